import type { Mapping } from "../../base/types.ts";
import type { JsonSchema } from "../types.ts";

/** What a keyword's rule can ask and say. One kind only decides, and stops early; the other collects what is wrong. */
export interface Visit {
  /** Whether to go on after a breach. */
  readonly isThorough: boolean;
  /** Reports nothing. */
  fits(schema: JsonSchema, value: unknown): boolean;
  /** Applies a schema to the value at hand or, with `key`, to a part of it. */
  apply(schema: JsonSchema, value: unknown, key?: string | number): boolean;
  /** Applies a schema to a key itself. */
  applyToKey(schema: JsonSchema, key: string): boolean;
  /** Reports that a keyword is broken. `branches` are those of a union, none of which fits. */
  breach(holder: Mapping, keyword: string, value: unknown, params?: Mapping, branches?: JsonSchema[]): false;
}

export type Rule = (value: never, visit: Visit) => boolean;

/** Makes the rule for a keyword, from its value and the schema that holds it. */
export type RuleMakers = Record<string, (argument: never, schema: Mapping) => Rule | undefined>;

/** Like `every`, but goes on to the end for a visit that collects. */
export function holdsForAll<Item>(
  items: readonly Item[],
  visit: Visit,
  holds: (item: Item, index: number) => boolean,
): boolean {
  let isValid = true;
  for (let index = 0; index < items.length; index++) {
    if (holds(items[index] as Item, index)) continue;
    if (!visit.isThorough) return false;
    isValid = false;
  }
  return isValid;
}

export function isObject(value: unknown): value is Mapping {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** As in JSON, a key that holds `undefined` is absent. */
export function hasKey(mapping: Mapping, key: string): boolean {
  return Object.hasOwn(mapping, key) && mapping[key] !== undefined;
}

export function keysOf(mapping: Mapping): string[] {
  return Object.keys(mapping).filter((key) => mapping[key] !== undefined);
}
