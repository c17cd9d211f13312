import type { Mapping } from "../base/types.ts";

// Short ways to write the schemas of the built-in actions.

export function table(properties: Mapping, required: string[] = []): Mapping {
  return { type: "object", additionalProperties: false, properties, ...(required.length > 0 && { required }) };
}

export function text(description: string): Mapping {
  return { type: "string", description };
}

export function duration(description: string): Mapping {
  return { type: "string", format: "duration", description };
}

export function flag(description: string): Mapping {
  return { type: "boolean", description };
}
