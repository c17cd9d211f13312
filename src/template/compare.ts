import type { Mapping } from "../base/types.ts";
import { isMapping } from "../base/values.ts";

export type Numeric = number | bigint;

export function isNumeric(value: unknown): value is Numeric {
  return typeof value === "number" || typeof value === "bigint";
}

/** False for null, false, 0, and empty text, bytes, lists and mappings. */
export function isTruthy(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return Boolean(value);
  if (Array.isArray(value) || value instanceof Uint8Array) return value.length > 0;
  if (value instanceof Map || value instanceof Set) return value.size > 0;
  return !isMapping(value) || Object.keys(value).length > 0;
}

/**
 * Negative when `a` comes first, 0 when they are level, positive when `b` comes first. Numbers are ordered against
 * numbers, text against text (by UTF-16 code unit, whatever the locale), dates against dates, and nothing else at all.
 */
export function compareOrder(a: unknown, b: unknown): number | undefined {
  if (a instanceof Date && b instanceof Date) return compareOrder(a.getTime(), b.getTime());
  const sameKind = (isNumeric(a) && isNumeric(b)) || (typeof a === "string" && typeof b === "string");
  if (!sameKind) return undefined;
  // JavaScript orders a bigint against a number exactly, without rounding either. NaN fails all three tests.
  if (a < b) return -1;
  if (a > b) return 1;
  return a <= b ? 0 : undefined;
}

/** Strict and deep. Key order does not count, and a key that holds `undefined` is absent, as in JSON. */
export function deepEqual(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object") return sameScalar(a, b);
  // A work list rather than recursion, because a response may be nested deeper than the call stack.
  const pending: unknown[] = [a, b];
  const met = new Map<object, Set<object>>();
  for (let visits = 0; pending.length > 0; visits++) {
    const right = pending.pop();
    const left = pending.pop();
    if (left === right) continue;
    if (typeof left !== "object" || typeof right !== "object" || left === null || right === null) {
      if (sameScalar(left, right)) continue;
      return false;
    }
    // Only data that refers to itself needs the record, so small values do without it.
    if (visits > 1000 && metBefore(met, left, right)) continue;
    if (!pairUp(left, right, pending)) return false;
  }
  return true;
}

function sameScalar(a: unknown, b: unknown): boolean {
  return a === b || (typeof a !== typeof b && compareOrder(a, b) === 0);
}

function metBefore(met: Map<object, Set<object>>, left: object, right: object): boolean {
  const partners = met.get(left) ?? new Set();
  if (partners.has(right)) return true;
  met.set(left, partners.add(right));
  return false;
}

/** Adds the pairs that must be equal for these two to be. False when their shapes already differ. */
function pairUp(left: object, right: object, pending: unknown[]): boolean {
  if (Array.isArray(left) || Array.isArray(right)) {
    if (!Array.isArray(left) || !Array.isArray(right) || left.length !== right.length) return false;
    for (let index = 0; index < left.length; index++) pending.push(left[index], right[index]);
    return true;
  }
  if (left instanceof Uint8Array && right instanceof Uint8Array) return Buffer.compare(left, right) === 0;
  if (!isMapping(left) || !isMapping(right)) {
    const [leftContent, rightContent] = [hiddenContent(left), hiddenContent(right)];
    if (leftContent !== undefined || rightContent !== undefined) {
      pending.push(leftContent, rightContent);
      return left.constructor === right.constructor;
    }
    // An object with no visible fields may hold anything, so it equals only itself.
    if ([left, right].some((side) => !isMapping(side) && Object.keys(side).length === 0)) return false;
  }
  const keys = definedKeys(left as Mapping);
  if (keys.length !== definedKeys(right as Mapping).length) return false;
  for (const key of keys) {
    // Headers answer to any letter case, and either side may be the headers.
    if (!Object.hasOwn(right, key)) return pairByKeysOf(right as Mapping, left as Mapping, pending);
  }
  for (const key of keys) pending.push((left as Mapping)[key], (right as Mapping)[key]);
  return true;
}

function pairByKeysOf(first: Mapping, second: Mapping, pending: unknown[]): boolean {
  return definedKeys(first).every((key) => Object.hasOwn(second, key) && pending.push(first[key], second[key]));
}

function definedKeys(mapping: Mapping): string[] {
  return Object.keys(mapping).filter((key) => mapping[key] !== undefined);
}

/** What a built-in object holds outside its own keys, which alone would make any two of them look equal. */
function hiddenContent(value: object): unknown {
  if (value instanceof Date) return value.getTime();
  if (value instanceof Map || value instanceof Set || value instanceof Uint8Array) return [...value];
  if (value instanceof RegExp || value instanceof URL) return String(value);
  return value instanceof Error ? { ...value, name: value.name, message: value.message } : undefined;
}
