import type { Validators } from "../../match/schema/validators.ts";
import type { JsonSchema, Validate } from "../../match/types.ts";
import { publishedSchema } from "../../plugin/published.ts";

export const STRUCTURES = ["scenario", "context", "model", "stepKeys", "row", "ownParams", "config"] as const;

export type Structure = (typeof STRUCTURES)[number];

/** The definitions that the build writes from the built-in plugins are named like `action:http.get`. */
export function isGenerated(definition: string): boolean {
  return definition.includes(":");
}

/**
 * One definition of a published schema, less the parts that depend on a project's plugins. Steps are checked one at
 * a time and arguments by their action's own schema, so a fault in one step hides nothing in the others.
 */
export function structureSchema(name: Structure): JsonSchema {
  if (name === "config") {
    const schema = publishedSchema("config");
    const plugins = {
      type: "object",
      additionalProperties: { type: "object", properties: { enabled: { type: "boolean" } } },
    };
    return {
      ...schema,
      definitions: { ...schema.definitions, run: { type: "object" }, load: { type: "object" }, plugins },
    };
  }
  const { $schema, definitions } = publishedSchema("scenario");
  const handWritten = Object.entries(definitions).filter(([key]) => !isGenerated(key));
  return {
    $schema,
    ...definitions[name],
    definitions: { ...Object.fromEntries(handWritten), step: true, matcher: true, paramsSource: true },
  };
}

export function structureValidator(validators: Validators, name: Structure): Validate {
  return validators.named(name, () => structureSchema(name));
}
