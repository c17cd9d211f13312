import type { Mapping } from "../../base/types.ts";
import { asList, isMapping, mapValues } from "../../base/values.ts";
import type { JsonSchema } from "../../match/types.ts";

const TEMPLATE = { type: "string", pattern: "\\{[{%]" };
const ONE_SCHEMA = ["items", "additionalProperties", "additionalItems", "contains"];
const SCHEMA_LISTS = ["items", "prefixItems", "anyOf", "allOf"];
const SCHEMA_MAPS = ["properties", "patternProperties", "definitions", "$defs"];
// Whether these hold cannot be told until templates are filled, when the strict schema is applied.
const UNDECIDED = [
  "not",
  "if",
  "then",
  "else",
  "uniqueItems",
  "maxContains",
  "unevaluatedProperties",
  "unevaluatedItems",
  "dependentSchemas",
];

/** The schema that arguments must fit before the run, and in an editor: a template may stand for any value in it. */
export function allowTemplates(schema: JsonSchema, template: JsonSchema = TEMPLATE): JsonSchema {
  if (!isMapping(schema)) return schema;
  const loosen = (each: unknown): JsonSchema => allowTemplates(each as JsonSchema, template);
  const { description, definitions, $defs, $schema, $id, ...rest } = mapValues(schema, (value, keyword) => {
    if (SCHEMA_MAPS.includes(keyword)) return mapValues(value as Mapping, loosen);
    if (Array.isArray(value)) return SCHEMA_LISTS.includes(keyword) ? value.map(loosen) : value;
    return ONE_SCHEMA.includes(keyword) ? loosen(value) : value;
  });
  for (const keyword of UNDECIDED) delete rest[keyword];
  if (rest.additionalProperties === false)
    rest.patternProperties = { ...(rest.patternProperties as Mapping), [TEMPLATE.pattern]: true };
  if (Array.isArray(rest.oneOf)) {
    rest.allOf = [...asList(rest.allOf), { anyOf: rest.oneOf.map(loosen) }];
    delete rest.oneOf;
  }
  const outer = Object.fromEntries(
    Object.entries({ $schema, description, definitions, $defs }).filter(([, value]) => value),
  );
  return takesAnyText(rest) ? { ...outer, ...rest } : { ...outer, anyOf: [rest, template] };
}

function takesAnyText(schema: Mapping): boolean {
  const limits = ["enum", "const", "pattern", "format", "minLength", "maxLength", "anyOf", "allOf", "$ref"];
  return asList(schema.type ?? "string").includes("string") && !limits.some((keyword) => keyword in schema);
}
