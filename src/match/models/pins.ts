import type { Problem } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import { asList, formatPath, isMapping } from "../../base/values.ts";
import type { JsonSchema } from "../types.ts";
import type { Bundle } from "./bundle.ts";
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
export function forParts(schema: JsonSchema): JsonSchema {
  if (!isMapping(schema)) return schema;
  const loosened = mapSubschemas(schema, (inner, keyword) =>
    keyword === "not" ? (inner as JsonSchema) : forParts(inner as JsonSchema),
  );
  if (loosened.oneOf) loosened.allOf = [...asList(loosened.allOf), { anyOf: loosened.oneOf }];
  if (isMapping(loosened.not) && !("const" in loosened.not || "enum" in loosened.not || "pattern" in loosened.not))
    delete loosened.not;
  for (const keyword of OF_THE_WHOLE) delete loosened[keyword];
  return loosened;
}

/** The pinned keys that the model does not declare. A mapping that declares none at all takes any. */
export function undeclaredPins(
  bundled: Bundle,
  schemas: readonly JsonSchema[],
  pins: unknown,
  path: DataPath = [],
): Problem[] {
  if (!isMapping(pins) && !Array.isArray(pins)) return [];
  const facets = facetsOf(bundled, schemas, (branches) => branches);
  const known = [...declaredKeys(facets), ...facets.flatMap((facet) => asList(facet.required as string[]))];
  return Object.keys(pins).flatMap((name) => {
    const key = Array.isArray(pins) ? Number(name) : name;
    const below = schemasBelow(facets, key).filter((schema) => schema !== false);
    if (typeof key === "number" || known.length === 0 || known.includes(key) || below.some(isMapping)) {
      return undeclaredPins(bundled, below, (pins as Mapping)[key], [...path, key]);
    }
    return {
      message: `the model does not declare ${formatPath([...path, key])}`,
      hint: didYouMean(key, known),
      path: [...path, key],
      target: "key",
    };
  });
}
