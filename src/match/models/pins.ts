import type { Problem } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import { asList, formatPath, isMapping } from "../../base/values.ts";
import type { JsonSchema } from "../types.ts";
import { declaredKeys, facetsOf, schemasBelow } from "./facets.ts";
import { mapSubschemas } from "./keywords.ts";

// Pins are only part of a value, so these cannot be judged by them.
const OF_THE_WHOLE = [
  "required",
  "minProperties",
  "dependentRequired",
  "dependentSchemas",
  "if",
  "then",
  "else",
  "contains",
  "uniqueItems",
  "oneOf",
];

/** What any part of a valid value must satisfy. */
export function forParts(root: JsonSchema): JsonSchema {
  const copies = new Map<Mapping, Mapping>();
  const copyOf = (schema: unknown): JsonSchema => {
    if (!isMapping(schema)) return schema as JsonSchema;
    if (!copies.has(schema)) copies.set(schema, {});
    return copies.get(schema) as Mapping;
  };
  const result = copyOf(root);
  // The loop also visits the copies that it adds, so a long chain of references costs no stack.
  for (const [schema, copy] of copies) {
    Object.assign(
      copy,
      mapSubschemas(schema, (inner, keyword) => (keyword === "not" ? (inner as JsonSchema) : copyOf(inner))),
    );
    if (copy.oneOf) copy.allOf = [...asList(copy.allOf), { anyOf: copy.oneOf, discriminator: copy.discriminator }];
    if (isMapping(copy.not) && !("const" in copy.not || "enum" in copy.not || "pattern" in copy.not)) delete copy.not;
    for (const keyword of OF_THE_WHOLE) delete copy[keyword];
  }
  return result;
}

/** The pinned keys that the model does not declare. A mapping that declares none at all takes any. */
export function undeclaredPins(schemas: readonly JsonSchema[], pins: unknown, path: DataPath = []): Problem[] {
  if (!isMapping(pins) && !Array.isArray(pins)) return [];
  const facets = facetsOf(schemas, (branches) => branches);
  const known = [...declaredKeys(facets), ...facets.flatMap((facet) => asList(facet.required as string[]))];
  return Object.keys(pins).flatMap((name) => {
    const key = Array.isArray(pins) ? Number(name) : name;
    const below = schemasBelow(facets, key).filter((schema) => schema !== false);
    if (typeof key === "number" || known.length === 0 || known.includes(key) || below.some(isMapping)) {
      return undeclaredPins(below, (pins as Mapping)[key], [...path, key]);
    }
    return {
      message: `the model does not declare ${formatPath([...path, key])}`,
      hint: didYouMean(key, known),
      path: [...path, key],
      target: "key",
    };
  });
}
