import type { Random } from "../../base/random.ts";
import type { Mapping } from "../../base/types.ts";
import { asList, copyData, isMapping, setKey } from "../../base/values.ts";
import { deepEqual } from "../../template/compare.ts";
import type { Bundle } from "../models/bundle.ts";
import { declaredKeys, facetsOf, schemasBelow } from "../models/facets.ts";
import type { JsonSchema } from "../types.ts";
import { between, firstFitting, oneOf } from "./dice.ts";
import type { PatternWriter } from "./patterns.ts";
import { boundOf, makeNumber, makeText } from "./scalars.ts";

const DEEPEST = 60;
const MOST_VALUES = 200_000;
/** Rules that a value is not built to meet, so it is checked where they stand, before more is built around it. */
const LEFT_TO_CHANCE = ["not", "oneOf", "anyOf", "if", "dependentSchemas", "maxContains"];
const TYPE_SIGNS: [type: string, keywords: RegExp][] = [
  ["object", /[pP]roperties$|^required$|^propertyNames$/],
  ["array", /[iI]tems$|^contains$/],
  ["number", /imum$|^multipleOf$/],
];

/** This try cannot be finished. Another, with other choices, might. */
export class DeadEnd extends Error {}

/** Builds values that are meant to satisfy a schema, with required keys only. The caller validates them. */
export class ValueMaker {
  readonly #bundle: Bundle;
  readonly #random: Random;
  readonly #fits: (schema: JsonSchema, value: unknown) => boolean;
  readonly #writers = new Map<string, PatternWriter>();
  #made = 0;

  constructor(bundle: Bundle, random: Random, fits: (schema: JsonSchema, value: unknown) => boolean) {
    this.#bundle = bundle;
    this.#random = random;
    this.#fits = fits;
  }

  get isSpent(): boolean {
    return this.#made > MOST_VALUES;
  }

  make(schemas: readonly JsonSchema[], pins?: unknown, depth = 0): unknown {
    if (pins !== undefined && !isMapping(pins) && !Array.isArray(pins)) return pins;
    if (depth > DEEPEST) throw new DeadEnd("it requires itself without end");
    let needsCheck = false;
    const attempt = (): unknown => {
      if (++this.#made > MOST_VALUES) throw new DeadEnd("it needs too many values");
      const facets = facetsOf(this.#bundle, schemas, (branches) => [this.#branch(branches, depth)]);
      needsCheck = facets.some(
        (facet) => LEFT_TO_CHANCE.some((keyword) => keyword in facet) || (facets.length > 1 && facet.enum),
      );
      return this.#build(facets, pins, depth);
    };
    return firstFitting(20, attempt, (value) => !needsCheck || schemas.every((schema) => this.#fits(schema, value)));
  }

  /** Null says little, so it is chosen only to end a recursion, or now and then in case nothing else fits. */
  #branch(branches: JsonSchema[], depth: number): JsonSchema {
    const isPlain = (branch: JsonSchema): boolean =>
      isMapping(branch) && typeof branch.type === "string" && !["object", "array"].includes(branch.type);
    const preferred = branches.filter((branch) => (depth > 4 ? isPlain(branch) : (branch as Mapping).type !== "null"));
    return oneOf(this.#random, preferred.length > 0 && this.#made < 1000 ? preferred : branches);
  }

  #build(facets: Mapping[], pins: unknown, depth: number): unknown {
    const listed = facets.find((facet) => "const" in facet) ?? facets.find((facet) => facet.enum);
    if (listed && pins === undefined) {
      const choices = "const" in listed ? [listed.const] : (listed.enum as unknown[]);
      return copyData(
        firstFitting(
          20,
          () => oneOf(this.#random, choices),
          (value) => Object.keys(listed).length === 1 || choices.length === 1 || this.#fits(listed, value),
        ),
      );
    }
    const type = pins === undefined ? this.#type(facets, depth) : Array.isArray(pins) ? "array" : "object";
    if (type === "object") return this.#mapping(facets, (pins ?? {}) as Mapping, depth);
    if (type === "array") return this.#list(facets, pins as unknown[] | undefined, depth);
    if (type === "integer" || type === "number")
      return makeNumber(
        facets,
        this.#random,
        type === "integer" || facets.some(({ format }) => /^int\d/.test(String(format))),
      );
    if (type === "boolean") return this.#random() < 0.5;
    if (boundOf(facets, "minLength", 0) > MOST_VALUES * 10) throw new DeadEnd("its text is too long");
    return type === "null" ? null : makeText(facets, this.#random, this.#writers);
  }

  #type(facets: Mapping[], depth: number): string {
    const lists = facets.flatMap(({ type }) => (type === undefined ? [] : [asList(type as string)]));
    const allowed = lists
      .flat()
      .filter((type) => lists.every((list) => list.includes(type) || (type === "integer" && list.includes("number"))));
    const preferred = allowed.filter((type) => (type === "null") === depth > 4);
    if (lists.length > 0)
      return oneOf(this.#random, preferred.length > 0 ? preferred : allowed.length > 0 ? allowed : lists.flat());
    const keywords = facets.flatMap(Object.keys);
    const signed = TYPE_SIGNS.find(([, signs]) => keywords.some((keyword) => signs.test(keyword)))?.[0];
    return signed ?? (keywords.includes("not") ? oneOf(this.#random, ["string", "integer", "boolean"]) : "string");
  }

  #mapping(facets: Mapping[], pins: Mapping, depth: number): Mapping {
    const all = [...facets];
    const keys = new Set<string>();
    const add = (key: string): void => {
      if (keys.size === keys.add(key).size) return;
      for (const facet of facets) {
        const more = facetsOf(
          this.#bundle,
          asList((facet.dependentSchemas as Record<string, JsonSchema>)?.[key]),
          (branches) => [oneOf(this.#random, branches)],
        );
        all.push(...more);
        const needed = [(facet.dependentRequired as Mapping)?.[key], ...more.map(({ required }) => required)];
        for (const names of needed) if (Array.isArray(names)) names.forEach(add);
      }
    };
    [...facets.flatMap(({ required }) => asList(required as string[])), ...Object.keys(pins)].forEach(add);
    const fewest = Math.min(boundOf(facets, "minProperties", 0), 1000);
    for (const key of declaredKeys(facets)) if (keys.size < fewest) add(key);
    const naming = facets.flatMap((facet) => [
      ...asList(facet.propertyNames as JsonSchema),
      ...Object.keys(facet.patternProperties ?? {})
        .slice(0, 1)
        .map((pattern) => ({ pattern })),
    ]);
    for (let tries = 0; keys.size < fewest && tries < fewest * 10; tries++)
      add(String(this.make([{ type: "string" }, ...naming])));
    const mapping: Mapping = {};
    for (const key of keys)
      setKey(
        mapping,
        key,
        this.make(schemasBelow(all, key), Object.hasOwn(pins, key) ? pins[key] : undefined, depth + 1),
      );
    return mapping;
  }

  #list(facets: Mapping[], pins: unknown[] | undefined, depth: number): unknown[] {
    const contained = facets.flatMap(({ contains, minContains = 1 }) =>
      contains === undefined ? [] : Array<JsonSchema>(minContains as number).fill(contains as JsonSchema),
    );
    const tuple = Math.max(0, ...facets.map(({ prefixItems }) => asList(prefixItems).length));
    const fewest = Math.max(boundOf(facets, "minItems", 0), contained.length);
    const usual = Math.max(fewest, tuple + contained.length || (depth > 3 ? 0 : between(this.#random, 1, 3)));
    const length = pins?.length ?? Math.min(usual, boundOf(facets, "maxItems", usual));
    const isUnique = facets.some(({ uniqueItems }) => uniqueItems);
    const items: unknown[] = [];
    const isNew = (item: unknown): boolean => !isUnique || !items.some((each) => deepEqual(each, item));
    while (items.length < length) {
      const index = items.length;
      const schemas = [...schemasBelow(facets, index), ...(pins ? [] : asList(contained[length - 1 - index]))];
      const item = firstFitting(20 + 10 * length, () => this.make(schemas, pins?.[index], depth + 1), isNew);
      if (!pins && index >= fewest && (!isNew(item) || schemas.includes(false))) break;
      items.push(item);
    }
    return items;
  }
}
