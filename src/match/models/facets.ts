import { compilePattern } from "../../base/pattern.ts";
import type { Mapping } from "../../base/types.ts";
import { asList, isMapping, valueAt } from "../../base/values.ts";
import type { JsonSchema } from "../types.ts";

/** Picks among the branches of a union or a condition: one of them to generate from, or all of them to look through. */
export type Choose = (branches: JsonSchema[]) => JsonSchema[];

/** The plain schemas that one value must satisfy together, once branches are chosen. */
export function facetsOf(schemas: readonly JsonSchema[], choose: Choose): Mapping[] {
  return schemas.filter(isMapping).flatMap((schema) => {
    const condition =
      schema.if === undefined ? undefined : [{ allOf: [schema.if, schema.then ?? true] }, schema.else ?? true];
    const inner = [
      ...asList(schema.allOf as JsonSchema[]),
      ...[schema.anyOf, schema.oneOf, condition].flatMap((branches) =>
        branches ? choose(branches as JsonSchema[]) : [],
      ),
    ];
    return [schema, ...facetsOf(inner, choose)];
  });
}

/** What some facets say of one key or item. */
export function schemasBelow(facets: readonly Mapping[], key: string | number): JsonSchema[] {
  return facets.flatMap((facet) => {
    if (typeof key === "number") return asList((valueAt(facet, ["prefixItems", key]) ?? facet.items) as JsonSchema);
    const patterned = Object.entries((facet.patternProperties ?? {}) as Mapping).filter(([pattern]) =>
      compilePattern(pattern).test(key),
    );
    const declared = [...asList(valueAt(facet, ["properties", key])), ...patterned.map(([, schema]) => schema)];
    return (declared.length > 0 ? declared : asList(facet.additionalProperties)) as JsonSchema[];
  });
}

export function declaredKeys(facets: readonly Mapping[]): string[] {
  return [...new Set(facets.flatMap((facet) => Object.keys(facet.properties ?? {})))];
}
