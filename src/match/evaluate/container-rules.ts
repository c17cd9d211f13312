import { cached } from "../../base/cached.ts";
import { compilePattern } from "../../base/pattern.ts";
import type { Mapping } from "../../base/types.ts";
import { asList } from "../../base/values.ts";
import { deepEqual, isNumeric } from "../../template/compare.ts";
import type { JsonSchema } from "../types.ts";
import { appliedWith } from "./branch-rules.ts";
import { simple } from "./value-rules.ts";
import { hasKey, holdsForAll, isObject, keysOf, type RuleMakers, type Visit } from "./visit.ts";

type Schemas = Record<string, JsonSchema>;

/** The same for equal values, and seldom for others, so that a long list is not compared pair by pair. */
function sketch(value: unknown, depth = 0): string {
  if (typeof value !== "object" || value === null) return String(isNumeric(value) ? Number(value) : value);
  if (depth > 3) return "";
  const keys = isObject(value) ? keysOf(value).sort() : Object.keys(value);
  return keys.map((key) => sketch((value as Mapping)[key], depth + 1)).join();
}

function firstRepeated(items: readonly unknown[]): number {
  const seen = new Map<string, unknown[]>();
  return items.findIndex((item) => {
    const key = sketch(item);
    const alike = seen.get(key) ?? [];
    seen.set(key, [...alike, item]);
    return alike.some((other) => deepEqual(other, item));
  });
}

export const LIST_RULES: RuleMakers = {
  maxItems: (limit: number, schema) =>
    simple(schema, "maxItems", (items: unknown[]) => items.length <= limit, { limit }),
  minItems: (limit: number, schema) =>
    simple(schema, "minItems", (items: unknown[]) => items.length >= limit, { limit }),
  prefixItems: (schemas: JsonSchema[]) => (items: unknown[], visit) =>
    holdsForAll(schemas, visit, (each, index) => index >= items.length || visit.apply(each, items[index], index)),
  items(each: JsonSchema, schema) {
    const limit = asList(schema.prefixItems).length;
    if (each === false && limit > 0)
      return simple(schema, "items", (items: unknown[]) => items.length <= limit, { limit });
    return (items: unknown[], visit) =>
      holdsForAll(items, visit, (item, index) => index < limit || visit.apply(each, item, index));
  },
  contains(wanted: JsonSchema, schema) {
    const { minContains = 1, maxContains = Number.POSITIVE_INFINITY } = schema as Record<string, number>;
    return (items: unknown[], visit) => {
      const count = items.filter((item) => visit.fits(wanted, item)).length;
      return (count >= minContains && count <= maxContains) || visit.breach(schema, "contains", items);
    };
  },
  uniqueItems: (isUnique: boolean, schema) => (items: unknown[], visit) => {
    const index = isUnique ? firstRepeated(items) : -1;
    return index < 0 || visit.breach(schema, "uniqueItems", items, { i: index });
  },
  unevaluatedItems: (rest: JsonSchema, schema) => (items: unknown[], visit) => {
    const applied = appliedWith(schema, items, visit);
    if (applied.some((each) => "items" in each || (each !== schema && "unevaluatedItems" in each))) return true;
    const limit = Math.max(...applied.map(({ prefixItems }) => asList(prefixItems).length));
    const contained = applied.flatMap(({ contains }) => asList(contains as JsonSchema));
    if (rest === false && contained.length === 0)
      return items.length <= limit || visit.breach(schema, "unevaluatedItems", items, { limit });
    return holdsForAll(
      items,
      visit,
      (item, index) =>
        index < limit || contained.some((each) => visit.fits(each, item)) || visit.apply(rest, item, index),
    );
  },
};

function declares(
  { properties, patternProperties }: Mapping,
  key: string,
  patternOf: (source: string) => RegExp,
): boolean {
  if (properties && Object.hasOwn(properties, key)) return true;
  return Object.keys(patternProperties ?? {}).some((source) => patternOf(source).test(key));
}

/** Applies `additionalProperties` or `unevaluatedProperties` to the keys that none of `declaring` names. */
function otherKeys(schema: Mapping, keyword: string): (value: Mapping, visit: Visit, declaring: Mapping[]) => boolean {
  const patternOf = cached(compilePattern);
  const rest = schema[keyword] as JsonSchema;
  return (value, visit, declaring) =>
    holdsForAll(keysOf(value), visit, (key) => {
      if (declaring.some((each) => declares(each, key, patternOf))) return true;
      return rest === false
        ? visit.breach(schema, keyword, value, { additionalProperty: key })
        : visit.apply(rest, value[key], key);
    });
}

export const MAPPING_RULES: RuleMakers = {
  maxProperties: (limit: number, schema) =>
    simple(schema, "maxProperties", (value: Mapping) => keysOf(value).length <= limit, { limit }),
  minProperties: (limit: number, schema) =>
    simple(schema, "minProperties", (value: Mapping) => keysOf(value).length >= limit, { limit }),
  required: (names: string[], schema) => (value: Mapping, visit) =>
    holdsForAll(
      names,
      visit,
      (name) => hasKey(value, name) || visit.breach(schema, "required", value, { missingProperty: name }),
    ),
  propertyNames: (naming: JsonSchema) => (value: Mapping, visit) =>
    holdsForAll(keysOf(value), visit, (key) => visit.applyToKey(naming, key)),
  additionalProperties(rest: JsonSchema, schema) {
    const check = otherKeys(schema, "additionalProperties");
    return rest === true ? undefined : (value: Mapping, visit) => check(value, visit, [schema]);
  },
  properties(fields: Schemas) {
    const names = Object.keys(fields);
    return (value: Mapping, visit) =>
      holdsForAll(
        names,
        visit,
        (name) => !hasKey(value, name) || visit.apply(fields[name] as JsonSchema, value[name], name),
      );
  },
  patternProperties(fields: Schemas) {
    const patterned = Object.entries(fields).map(([source, field]) => ({ pattern: compilePattern(source), field }));
    return (value: Mapping, visit) =>
      holdsForAll(patterned, visit, ({ pattern, field }) =>
        holdsForAll(keysOf(value), visit, (key) => !pattern.test(key) || visit.apply(field, value[key], key)),
      );
  },
  dependentRequired(needs: Record<string, string[]>, schema) {
    const pairs = Object.entries(needs).flatMap(([property, names]) =>
      names.map((missingProperty) => ({ property, missingProperty })),
    );
    return (value: Mapping, visit) =>
      holdsForAll(
        pairs,
        visit,
        (pair) =>
          !hasKey(value, pair.property) ||
          hasKey(value, pair.missingProperty) ||
          visit.breach(schema, "dependentRequired", value, pair),
      );
  },
  dependentSchemas: (dependents: Schemas) => (value: Mapping, visit) =>
    holdsForAll(
      Object.entries(dependents),
      visit,
      ([key, dependent]) => !hasKey(value, key) || visit.apply(dependent, value),
    ),
  unevaluatedProperties(_rest: JsonSchema, schema) {
    const check = otherKeys(schema, "unevaluatedProperties");
    return (value: Mapping, visit) => {
      const applied = appliedWith(schema, value, visit);
      const takesAll = (each: Mapping): boolean =>
        "additionalProperties" in each || (each !== schema && "unevaluatedProperties" in each);
      return applied.some(takesAll) || check(value, visit, applied);
    };
  },
};
