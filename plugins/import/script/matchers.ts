import { isMapping, type Mapping } from "runsheet/kit";
import { literal } from "../text.ts";
import type { Check } from "./conditions.ts";

function plainKey(key: string): string {
  return key.replace(/^\$/, "$$$$");
}

/** Data in which no key is read as an operator. */
export function withPlainKeys(data: unknown): unknown {
  if (Array.isArray(data)) return data.map(withPlainKeys);
  if (!isMapping(data)) return data;
  return Object.fromEntries(Object.entries(data).map(([key, each]) => [plainKey(key), withPlainKeys(each)]));
}

/** The matcher for the variable at the start of the check's path. */
export function nest({ path, matcher }: Check): unknown {
  return path
    .slice(1)
    .reduceRight(
      (inner, key) => (typeof key === "number" ? { $at: { [key]: inner } } : { [plainKey(literal(key))]: inner }),
      matcher,
    );
}

function isOperator(key: string): boolean {
  return /^\$(?!\$)/.test(key);
}

/** A matcher that passes when both do, in one mapping where that reads the same. */
export function both(a: unknown, b: unknown): unknown {
  const isJustThere = (each: unknown): boolean => JSON.stringify(each) === '{"$exists":true}';
  if (JSON.stringify(a) === JSON.stringify(b)) return a;
  if (isJustThere(a) && !JSON.stringify(b).startsWith('{"$exists"')) return b;
  if (isMapping(a) && isMapping(b)) {
    const keys = [...Object.keys(a), ...Object.keys(b)];
    const shared = Object.keys(a).filter((key) => Object.hasOwn(b, key));
    const isOneKind = keys.every(isOperator) || !keys.some(isOperator);
    const joinsInside = (key: string): boolean =>
      !isOperator(key) || key === "$at" || key === "$each" || JSON.stringify(a[key]) === JSON.stringify(b[key]);
    if (isOneKind && shared.every(joinsInside))
      return { ...a, ...b, ...Object.fromEntries(shared.map((key) => [key, both(a[key], b[key])])) };
  }
  const earlier = isMapping(a) && Object.keys(a).length === 1 && (a as Mapping).$all_of;
  return { $all_of: [...(Array.isArray(earlier) ? earlier : [a]), b] };
}
