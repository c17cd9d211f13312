import { InvalidInput, type Problem, ScenarioMistake } from "../../base/errors.ts";
import type { DataPath, Diagnostic, Mapping } from "../../base/types.ts";
import { isMapping, kindName, valueAt } from "../../base/values.ts";
import { positionOf } from "../../source/findings.ts";
import { withoutBigInts } from "../schema/validate.ts";
import type { Direction, JsonSchema } from "../types.ts";
import { mapSubschemas, modernised } from "./keywords.ts";
import { lintSchema } from "./lint.ts";
import type { References, Resource, Target } from "./references.ts";

const DROPPED = [
  "$schema",
  "$id",
  "id",
  "$anchor",
  "$dynamicAnchor",
  "$dynamicRef",
  "$vocabulary",
  "$async",
  "discriminator",
  "title",
];

/** A schema with everything that it refers to, all in JSON Schema 2020-12. Each `$ref` is `#/$defs/<index>`. */
export interface Bundle {
  root: JsonSchema;
  $defs: JsonSchema[];
  /** Faults in a schema that is written in a step. Their paths lead into it. */
  problems: Problem[];
  /** Faults in models and files. */
  diagnostics: Diagnostic[];
}

export function referred({ $defs }: Pick<Bundle, "$defs">, reference: unknown): JsonSchema {
  return $defs[Number((reference as string).slice("#/$defs/".length))] as JsonSchema;
}

export function bundle(start: Target, references: References, direction?: Direction): Bundle {
  const result: Bundle = { root: true, $defs: [], problems: [], diagnostics: [] };
  const indexes = new Map<unknown, number>();
  const waiting: Target[] = [];

  const report = ({ home }: Resource, path: DataPath, problems: readonly Problem[]): true => {
    for (const each of problems) {
      const problem = { ...each, path: [...path, ...(each.path ?? [])] };
      if (home)
        result.diagnostics.push({
          severity: "error",
          message: each.message,
          hint: each.hint,
          position: positionOf(home, problem),
        });
      else result.problems.push(problem);
    }
    return true;
  };

  const link = (reference: string, resource: Resource, path: DataPath): string | undefined => {
    try {
      const target = references.find(reference, resource);
      const schema = valueAt(target.resource.root, target.path);
      if (!indexes.has(schema)) indexes.set(schema, waiting.push(target) - 1);
      return `#/$defs/${indexes.get(schema)}`;
    } catch (error) {
      if (InvalidInput.is(error)) result.diagnostics.push(...error.diagnostics);
      else if (ScenarioMistake.is(error)) report(resource, [...path, "$ref"], error.problems);
      else throw error;
      return undefined;
    }
  };

  const convert = (resource: Resource, path: DataPath): JsonSchema => {
    const written = valueAt(resource.root, path);
    if (typeof written === "boolean") return written;
    if (!isMapping(written))
      return report(resource, path, [{ message: `a schema must be a mapping, and this is ${kindName(written)}` }]);
    const reference = written.$ref ?? written.$dynamicRef;
    const meant =
      reference !== undefined && ignoresSiblings(resource)
        ? { $ref: reference, nullable: written.nullable ?? false }
        : { ...written };
    // A file's definitions count only once something refers to them.
    if (resource.foreign) for (const keyword of ["$defs", "definitions"]) delete (meant as Mapping)[keyword];
    const problems = lintSchema(meant, resource.foreign);
    if (problems.length > 0) report(resource, path, problems);
    const schema = mapSubschemas(meant, (_inner, ...keys) => convert(resource, [...path, ...keys]));
    for (const keyword of [...DROPPED, "$defs", "definitions"]) delete schema[keyword];
    if (typeof reference === "string") schema.$ref = link(reference, resource, path);
    if (direction && Array.isArray(schema.required)) {
      schema.required = schema.required.filter(
        (name) => !valueAt(written, ["properties", name, direction === "request" ? "readOnly" : "writeOnly"]),
      );
    }
    return modernised(withoutBigInts(schema) as Mapping);
  };

  result.root = convert(start.resource, start.path);
  for (const { resource, path } of waiting) result.$defs.push(convert(resource, path));
  const endless = waiting.find((_target, index) => leadsTo(result, result.$defs[index], index, new Set()));
  if (endless)
    report(endless.resource, endless.path, [
      { message: "this schema refers to itself without ever describing a value" },
    ]);
  return result;
}

/** Before 2019, whatever stood beside `$ref` meant nothing. */
function ignoresSiblings({ root }: Resource): boolean {
  return (
    isMapping(root) &&
    (/draft-0\d/.test(String(root.$schema)) || /^(3\.0|2)/.test(String(root.openapi ?? root.swagger)))
  );
}

/** Whether a schema applies a definition to the very value that it is checking. */
function leadsTo(bundled: Bundle, schema: unknown, index: number, seen: Set<unknown>): boolean {
  if (!isMapping(schema) || seen.has(schema)) return false;
  seen.add(schema);
  if (schema.$ref === `#/$defs/${index}`) return true;
  const next = [
    schema.$ref && referred(bundled, schema.$ref),
    schema.allOf,
    schema.anyOf,
    schema.oneOf,
    schema.not,
  ].flat();
  return next.some((each) => leadsTo(bundled, each, index, seen));
}
