import type { Mapping } from "../base/types.ts";
import { exactInteger, isMapping } from "../base/values.ts";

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

const DECIMAL = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i;

/** The number that a text spells, if it spells nothing else. An integer stays exact at any size. */
export function numberIn(text: string): Numeric | undefined {
  if (/^\s*[+-]?\d+\s*$/.test(text)) return exactInteger(BigInt(text));
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** The same for a number and a bigint that are equal. Any other value is its own key. */
export function scalarKey(value: unknown): unknown {
  if (typeof value === "bigint") return exactInteger(value);
  return Number.isInteger(value) && !Number.isSafeInteger(value) ? BigInt(value as number) : value;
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
    if (visits > 1000) {
      if (met.get(left)?.has(right)) continue;
      met.set(left, (met.get(left) ?? new Set<object>()).add(right));
    }
    const sameShape = pairUp(left, right, pending);
    if (!sameShape) return false;
  }
  return true;
}

function sameScalar(a: unknown, b: unknown): boolean {
  return a === b || (typeof a !== typeof b && scalarKey(a) === scalarKey(b));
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
  const [keys, rightKeys] = [definedKeys(left as Mapping), definedKeys(right as Mapping)];
  if (keys.length !== rightKeys.length) return false;
  // Headers answer to any letter case, and either side may be the headers.
  const shared = [keys, rightKeys].find((each) =>
    each.every((key) => Object.hasOwn(left, key) && Object.hasOwn(right, key)),
  );
  for (const key of shared ?? []) pending.push((left as Mapping)[key], (right as Mapping)[key]);
  return shared !== undefined;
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
