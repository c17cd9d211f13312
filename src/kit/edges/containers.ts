import { isMapping, type JsonSchema, type Mapping, type Random } from "runsheet/kit";
import { counted, declaredKeys, schemasBelow } from "#helpers";
import type { Change, Site } from "./site.ts";
import { CLOSED, without } from "./variants.ts";

const MOST_PARTS = 1000;
const UNKNOWN_KEY = "unexpected";

/** The edges of `minItems` and `maxItems`, or of `minProperties` and `maxProperties`. */
function sizeChanges(site: Site, type: "array" | "object"): Change[] {
  const [noun, min, max] =
    type === "array" ? ["item", "minItems", "maxItems"] : ["key", "minProperties", "maxProperties"];
  const [least, most] = [site.bound(min), site.bound(max)];
  const at = (size: number, isValid: boolean, says: string, isExtra = false): Change[] => {
    const make = (random: Random): unknown => site.generate(random, { type, [min]: size, [max]: size }, [min, max]);
    return size <= MOST_PARTS + 1 ? [{ isValid, says, isExtra, make }] : [];
  };
  return [
    ...(least === undefined ? [] : at(least, true, `has ${counted(least, noun)}, the fewest allowed`)),
    ...(most === undefined || most === least ? [] : at(most, true, `has ${counted(most, noun)}, the most allowed`)),
    ...(least ? at(least - 1, false, `has fewer than ${counted(least, noun)}`) : []),
    ...(most === undefined ? [] : at(most + 1, false, `has more than ${counted(most, noun)}`)),
    ...(least === undefined && type === "array" ? at(0, true, "is empty", true) : []),
  ];
}

export function listChanges(site: Site): Change[] {
  const isUnique = site.has("uniqueItems");
  const repeated: Change = {
    isValid: !isUnique,
    says: "holds an item twice",
    isExtra: !isUnique,
    make(random, base) {
      const items = site.list(random, base, 1);
      return [items[0], items[0], ...items.slice(2)];
    },
  };
  const lacking = site.all<JsonSchema>("contains").map(
    (): Change => ({
      isValid: false,
      says: "lacks an item that it must contain",
      make: (random) => site.generate(random, { type: "array" }, ["contains", "minContains"]),
    }),
  );
  const tuple = Math.max(0, ...site.all<unknown[]>("prefixItems").map(({ length }) => length));
  const overlong: Change = {
    isValid: false,
    says: `has more than ${counted(tuple, "item")}`,
    make: (random, base) => [...site.list(random, base, tuple), "extra"],
  };
  return [
    ...sizeChanges(site, "array"),
    repeated,
    ...lacking,
    ...(site.all("items").includes(false) ? [overlong] : []),
  ];
}

/** The keys that a request may carry. */
export function writableKeys({ facets }: Site): string[] {
  const named = [...declaredKeys(facets), ...facets.flatMap(({ required = [] }) => required as string[])];
  const isWritable = (schema: JsonSchema): boolean => (isMapping(schema) ? schema.readOnly !== true : schema);
  return [...new Set(named)].filter((key) => schemasBelow(facets, key).every(isWritable));
}

export function mappingChanges(site: Site): Change[] {
  const required = site.all<string[]>("required").flat();
  const holding = (keys: string[], random: Random, base: unknown): Mapping => ({
    ...(site.generate(random, { type: "object", required: keys }) as Mapping),
    ...site.mapping(random, base, keys),
  });
  const keyChanges = writableKeys(site).map(
    (key): Change =>
      required.includes(key)
        ? {
            isValid: false,
            key,
            says: "is missing",
            make: (random, base) => without(site.mapping(random, base), [key]),
          }
        : { isValid: true, key, says: "is given", make: (random, base) => holding([key], random, base) },
  );
  const dependents = site
    .all<Record<string, string[]>>("dependentRequired")
    .flatMap((needs) => Object.entries(needs))
    .flatMap(([given, keys]) =>
      keys.map(
        (key): Change => ({
          isValid: false,
          key,
          says: `is missing, though ${given} is given`,
          make: (random, base) => without(holding([given], random, base), [key]),
        }),
      ),
    );
  const added = (key: string, says: string): Change => ({
    isValid: false,
    key,
    says,
    make(random, base) {
      const allOf = [{}, ...schemasBelow(site.facets, key).filter(isMapping)];
      return { ...site.mapping(random, base), [key]: site.generateFrom({ allOf }, random) };
    },
  });
  const isClosed = site.all("additionalProperties").includes(false) || site.has(CLOSED);
  return [
    ...keyChanges,
    ...dependents,
    ...(isClosed ? [added(UNKNOWN_KEY, "is not a known key")] : []),
    ...(site.has("propertyNames") && !isClosed ? [added("Not a name!", "is not an allowed name")] : []),
    ...sizeChanges(site, "object"),
  ];
}
