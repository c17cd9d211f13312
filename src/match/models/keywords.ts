import type { Mapping } from "../../base/types.ts";
import { isMapping, mapValues } from "../../base/values.ts";
import type { JsonSchema } from "../types.ts";

const ONE = [
  "items",
  "additionalItems",
  "unevaluatedItems",
  "contains",
  "additionalProperties",
  "unevaluatedProperties",
  "propertyNames",
  "not",
  "if",
  "then",
  "else",
];
const LISTS = ["allOf", "anyOf", "oneOf", "prefixItems", "items"];
const MAPS = ["properties", "patternProperties", "dependentSchemas", "dependencies", "$defs", "definitions"];

/** These describe a value, and refuse none. */
export const ANNOTATIONS: readonly string[] = [
  ..."title description default example examples deprecated xml externalDocs".split(" "),
  ..."contentEncoding contentMediaType contentSchema".split(" "),
];

/** Every keyword that means something in JSON Schema or in OpenAPI. */
export const KEYWORDS: ReadonlySet<string> = new Set([
  ...ONE,
  ...LISTS,
  ...MAPS,
  ..."$schema $id $ref $anchor $dynamicRef $dynamicAnchor $comment $vocabulary type enum const format pattern".split(
    " ",
  ),
  ..."minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength minItems maxItems".split(" "),
  ..."uniqueItems minContains maxContains minProperties maxProperties required dependentRequired".split(" "),
  ..."$recursiveRef $recursiveAnchor readOnly writeOnly nullable discriminator".split(" "),
  ...ANNOTATIONS,
]);

/** The keywords whose schemas apply to the very value that their holder does. */
export const IN_PLACE: readonly string[] = ["allOf", "anyOf", "oneOf", "not", "if", "then", "else", "dependentSchemas"];

/** A copy of a schema with each schema directly inside it changed. `keys` lead from the one to the other. */
export function mapSubschemas(
  schema: Mapping,
  change: (inner: unknown, ...keys: (string | number)[]) => JsonSchema,
): Mapping {
  return mapValues(schema, (value, keyword) => {
    if (Array.isArray(value) && LISTS.includes(keyword))
      return value.map((each, index) => change(each, keyword, index));
    if (ONE.includes(keyword)) return change(value, keyword);
    if (!MAPS.includes(keyword) || !isMapping(value)) return value;
    return mapValues(value, (each, name) =>
      keyword === "dependencies" && Array.isArray(each) ? each : change(each, keyword, name),
    );
  });
}

/** Rewrites what draft-04, draft-07 and OpenAPI 3.0 spell differently from 2020-12, but for `nullable`. */
export function modernised(written: Mapping): Mapping {
  const { additionalItems, dependencies, ...schema } = written;
  if (Array.isArray(schema.items)) {
    schema.prefixItems = schema.items;
    schema.items = additionalItems ?? true;
  }
  for (const [exclusive, bound] of [
    ["exclusiveMinimum", "minimum"],
    ["exclusiveMaximum", "maximum"],
  ] as const) {
    if (schema[exclusive] === true && bound in schema) schema[exclusive] = schema[bound];
    else if (typeof schema[exclusive] === "boolean") delete schema[exclusive];
  }
  for (const [name, needs] of Object.entries(isMapping(dependencies) ? dependencies : {})) {
    const keyword = Array.isArray(needs) ? "dependentRequired" : "dependentSchemas";
    schema[keyword] = { ...(schema[keyword] as Mapping), [name]: needs };
  }
  return schema;
}
