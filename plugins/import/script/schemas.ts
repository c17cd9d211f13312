// JSON Schema, as tv4 and Ajv judge it.
import { schemaAsJudged } from "runsheet/kit/postman";
import { createModelLibrary } from "#helpers";
import { asValue, type Condition, checkOf } from "./conditions.ts";
import type { Machine } from "./machine.ts";
import { named } from "./stored.ts";
import { codeOf, knownText, refuse, UNDEFINED, type Value, written } from "./values.ts";

/** The formats that Ajv's options tell it to pass over. Any other option that changes a verdict is refused. */
export function ignoredFormats(options: Value | undefined): string[] {
  if (!options) return [];
  if (options.kind !== "object") return refuse("options of Ajv that are computed");
  const other = [...options.entries.keys()].find((key) => !/^(allErrors|logger|verbose|unknownFormats)$/.test(key));
  const formats = options.entries.get("unknownFormats") ?? { kind: "list", items: [] };
  if (other !== undefined || formats.kind !== "list") return refuse(`Ajv's option ${other ?? "unknownFormats"}`);
  return formats.items.map(knownText);
}

/** Throws unless Runsheet can use the schema as Postman's validator would. */
export function fitsSchema(
  machine: Machine,
  subject: Value,
  schema: Value,
  validator: "tv4" | "ajv",
  formats: readonly string[] = [],
): Condition {
  const value =
    subject.kind === "data" && (subject.optional || subject.variable) ? subject : named(machine, subject, "subject");
  if (schema.kind === "data" && validator === "tv4")
    return { check: checkOf(value, { $model: `{{ tv4_schema(${codeOf(schema)}) }}` }) };
  if (schema.kind !== "object") refuse("a schema that is computed");
  const model = schemaAsJudged(written(schema), validator, formats) as Record<string, unknown>;
  const isTemplated = JSON.stringify(model).includes("{{");
  if (!isTemplated && createModelLibrary([]).visibleFrom("schema").check(model).length > 0)
    refuse("a schema that Runsheet finds invalid");
  return { check: checkOf(value, { $model: model }), oppositeCheck: checkOf(value, { $not: { $model: model } }) };
}

/** The calls of the validators themselves. Nothing for any other call. */
export function schemaCall(machine: Machine, name: string, args: readonly Value[]): Value | undefined {
  const [first = UNDEFINED, second = UNDEFINED] = args;
  if (name === "new ajv" && ignoredFormats(args[0]).length === 0) return { kind: "api", name: "Ajv" };
  if (args.length !== 2) return undefined;
  if (name === "Ajv.validate") return asValue(fitsSchema(machine, second, first, "ajv"));
  if (!/^tv4\.validate(Result|Multiple)?$/.test(name)) return undefined;
  const valid = asValue(fitsSchema(machine, first, second, "tv4"));
  if (name === "tv4.validate") return valid;
  const details = ["error", "errors", "missing"].map((key): [string, Value] => [
    key,
    { kind: "unknown", why: `the ${key} of tv4's result` },
  ]);
  return { kind: "object", entries: new Map([["valid", valid], ...details]) };
}
