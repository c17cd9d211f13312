import type { Random } from "../../base/random.ts";
import type { Mapping } from "../../base/types.ts";
import { asList, copyData, isMapping } from "../../base/values.ts";
import { deepEqual } from "../../template/compare.ts";
import { facetsOf, schemasBelow } from "../models/facets.ts";
import type { Direction, GenerateOptions, JsonSchema } from "../types.ts";
import { between, DeadEnd, firstFitting, oneOf } from "./dice.ts";
import { makeMapping, setApart } from "./mappings.ts";
import type { PatternWriter } from "./patterns.ts";
import { boundOf, makeNumber, makeText } from "./scalars.ts";

const DEEPEST = 60;
const MOST_VALUES = 200_000;
const TRIES = 20;
/** In a large API everything leads to everything, so past this many values only the top gets its optional keys. */
const ENOUGH_VALUES = 2000;
/** Rules that a value is not built to meet, so it is checked where they stand, before more is built around it. */
const LEFT_TO_CHANCE = ["not", "oneOf", "anyOf", "if", "dependentSchemas", "maxContains", "unevaluatedProperties"];
const TYPE_SIGNS: [type: string, keywords: RegExp][] = [
  ["object", /[pP]roperties$|^required$|^propertyNames$/],
  ["array", /[iI]tems$|^contains$/],
  ["number", /imum$|^multipleOf$/],
];

/** The value that is wanted at one place. */
export interface Order extends GenerateOptions {
  pins?: unknown;
  /** The schemas of each value that holds this one, from the top. */
  above: readonly (readonly JsonSchema[])[];
}

interface Tools {
  random: Random;
  fits(schema: JsonSchema, value: unknown): boolean;
  direction: Direction | undefined;
}

const isNull = (schema: JsonSchema): boolean => (schema as Mapping).type === "null";

/** Builds values that are meant to satisfy a schema. The caller validates them. */
export class ValueMaker {
  readonly tools: Tools;
  readonly #writers = new Map<string, PatternWriter>();
  #made = 0;

  constructor(tools: Tools) {
    this.tools = tools;
  }

  get isSpent(): boolean {
    return this.#made > MOST_VALUES;
  }

  make(schemas: readonly JsonSchema[], order: Order): unknown {
    const { pins, above } = order;
    if (pins !== undefined && !isMapping(pins) && !Array.isArray(pins)) return pins;
    if (above.length > DEEPEST) throw new DeadEnd("it requires itself without end");
    const isRecursive = above.some((outer) => outer.some((schema) => isMapping(schema) && schemas.includes(schema)));
    const isDeep = isRecursive || above.length > 4;
    const inner = [...above, schemas];
    let value: unknown;
    for (let attempt = 1; attempt <= TRIES; attempt++) {
      this.#made++;
      if (this.isSpent) throw new DeadEnd("it needs too many values");
      const facets = facetsOf(schemas, (branches) => [this.#branch(branches, isDeep, attempt)]);
      const isEnough = isRecursive || (above.length > 0 && this.#made > ENOUGH_VALUES);
      const wanted = { ...order, optional: isEnough ? undefined : order.optional, above: inner };
      value = this.#build(facets, wanted, isDeep, attempt);
      const needsCheck = facets.some(
        (facet) => LEFT_TO_CHANCE.some((keyword) => keyword in facet) || (facets.length > 1 && facet.enum),
      );
      if (!needsCheck || this.fitsAll(schemas, value)) break;
      if (attempt > TRIES / 2 && isMapping(value)) value = setApart(value, schemas, facets, this);
      if (attempt > TRIES / 2 && this.fitsAll(schemas, value)) break;
    }
    return value;
  }

  fitsAll(schemas: readonly JsonSchema[], value: unknown): boolean {
    return schemas.every((schema) => this.tools.fits(schema, value));
  }

  /** Null says little, so it is chosen only to end a recursion, or in case nothing else fits. */
  #branch(branches: JsonSchema[], isDeep: boolean, attempt: number): JsonSchema {
    const others = branches.filter((branch) => !isNull(branch));
    const shapes = others.map((branch) => facetsOf([branch], () => []));
    // By OpenAPI 3.0.3, `nullable` does not add null to an `enum`.
    const isListed = shapes.length === 1 && shapes[0]?.some((facet) => facet.enum);
    if (isListed) return others[0] as JsonSchema;
    const plain = others.filter((_branch, index) =>
      shapes[index]?.some(({ type }) => typeof type === "string" && type !== "object" && type !== "array"),
    );
    const ending = plain.length > 0 ? plain : branches.filter(isNull);
    const preferred = isDeep ? ending : others;
    return oneOf(this.tools.random, preferred.length > 0 && attempt <= TRIES - 4 ? preferred : branches);
  }

  #build(facets: Mapping[], order: Order, isDeep: boolean, attempt: number): unknown {
    const { random } = this.tools;
    const { pins, name } = order;
    const listed = facets.find((facet) => "const" in facet) ?? facets.find((facet) => facet.enum);
    if (listed && pins === undefined) {
      const all = "const" in listed ? [listed.const] : (listed.enum as unknown[]);
      if (all.length === 0) throw new DeadEnd("its enum is empty");
      const fitting = all.filter((value) => this.fitsAll(facets, value));
      return copyData(oneOf(random, fitting.length > 0 ? fitting : all));
    }
    const type = pins === undefined ? this.#type(facets, isDeep) : Array.isArray(pins) ? "array" : "object";
    if (type === "object") return makeMapping(facets, order, attempt, this);
    if (type === "array") return this.#list(facets, order, isDeep, attempt);
    if (type === "integer" || type === "number") {
      const isInteger = type === "integer" || facets.some(({ format }) => /^u?int\d/.test(String(format)));
      return makeNumber(facets, random, isInteger, attempt === 1 ? name : undefined);
    }
    if (type === "boolean") return random() < 0.5;
    if (boundOf(facets, "minLength", 0) > MOST_VALUES * 10) throw new DeadEnd("its text is too long");
    return type === "null" ? null : makeText(facets, random, this.#writers, attempt === 1 ? name : undefined);
  }

  #type(facets: Mapping[], isDeep: boolean): string {
    const { random } = this.tools;
    const lists = facets.flatMap(({ type }) => (type === undefined ? [] : [asList(type as string)]));
    const allowed = lists
      .flat()
      .filter((type) => lists.every((list) => list.includes(type) || (type === "integer" && list.includes("number"))));
    const endsHere = isDeep && allowed.some((type) => type === "object" || type === "array");
    const preferred = allowed.filter((type) => (type === "null") === endsHere);
    if (lists.length > 0)
      return oneOf(random, preferred.length > 0 ? preferred : allowed.length > 0 ? allowed : lists.flat());
    const keywords = facets.flatMap(Object.keys);
    const signed = TYPE_SIGNS.find(([, signs]) => keywords.some((keyword) => signs.test(keyword)))?.[0];
    return signed ?? (keywords.includes("not") ? oneOf(random, ["string", "integer", "boolean"]) : "string");
  }

  #list(facets: Mapping[], order: Order, isDeep: boolean, attempt: number): unknown[] {
    const pins = order.pins as unknown[] | undefined;
    const contained = facets.flatMap(({ contains, minContains = 1 }) =>
      contains === undefined ? [] : Array<JsonSchema>(minContains as number).fill(contains as JsonSchema),
    );
    const tuple = Math.max(0, ...facets.map(({ prefixItems }) => asList(prefixItems).length));
    const fewest = Math.max(boundOf(facets, "minItems", 0), contained.length);
    const isShort = (isDeep || order.above.length > 4) && !order.optional && attempt % 2 === 1;
    const some = isShort ? 0 : between(this.tools.random, 1, order.above.length > 2 && order.optional ? 1 : 3);
    const usual = Math.max(fewest, tuple + contained.length || some);
    const length = pins?.length ?? Math.min(usual, boundOf(facets, "maxItems", usual));
    const isUnique = facets.some(({ uniqueItems }) => uniqueItems);
    const items: unknown[] = [];
    const isNew = (item: unknown): boolean => !isUnique || !items.some((each) => deepEqual(each, item));
    while (items.length < length) {
      const index = items.length;
      const schemas = [...schemasBelow(facets, index), ...(pins ? [] : asList(contained[length - 1 - index]))];
      // A name has few believable values, and a unique list may need more.
      const orderAt = (tries: number): Order => ({
        ...order,
        pins: pins?.[index],
        name: tries < 5 ? order.name?.replace(/s$/, "") : undefined,
      });
      const isNeeded = pins !== undefined || index < fewest;
      const make = (tries: number): unknown =>
        isNeeded ? this.make(schemas, orderAt(tries)) : this.makeIfPossible(schemas, orderAt(tries));
      const item = firstFitting(20 + 10 * length, make, isNew);
      if (!isNeeded && (item === undefined || !isNew(item))) break;
      items.push(item);
    }
    return items;
  }

  /** For a part that may be left out. Nothing when no valid one is found. */
  makeIfPossible(schemas: readonly JsonSchema[], order: Order): unknown {
    if (schemas.includes(false)) return undefined;
    try {
      const value = this.make(schemas, order);
      return this.fitsAll(schemas, value) ? value : undefined;
    } catch (error) {
      if (error instanceof DeadEnd && !this.isSpent) return undefined;
      throw error;
    }
  }
}
