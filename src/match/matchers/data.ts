import { counted } from "../../base/counted.ts";
import type { Problem } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";
import { firstDifference, hidesDifferences } from "../../template/difference.ts";
import { readsAs } from "../../template/headers.ts";
import type { Scope } from "../../template/types.ts";
import {
  type Check,
  hasFields,
  inside,
  type Mismatch,
  mismatch,
  type Pin,
  reworded,
  type Subject,
  suspectType,
  unexpected,
  wrongKind,
} from "./check.ts";
import { emptyMatcher } from "./place.ts";

const WORTH_A_DIFF = 60;
const DEEPEST_PIN = 6;
/** In a longer list, the eye no longer finds the item that is missing. */
export const SHORT_LIST = 8;

/** A check against data, which may come from a template. What a template gives has no lines of its own to point at. */
export function dataCheck(
  expectedIn: (scope: Scope) => unknown,
  at: DataPath,
  options: { exact: boolean; hasLines: boolean },
): Check {
  const check: Check = (subject, scope) => {
    const found = matchData(expectedIn(scope), subject, at, options.exact, scope);
    return options.hasLines ? found : reworded(found, (problem) => ({ ...problem, path: at }));
  };
  check.pins = (scope) => pinsOf(expectedIn(scope), []);
  return check;
}

function pinsOf(data: unknown, path: DataPath): Pin[] {
  if (typeof data !== "object" || data === null) return data === undefined ? [] : [[path, data]];
  if (path.length >= DEEPEST_PIN || !(Array.isArray(data) || isMapping(data))) return [];
  return Object.entries(data).flatMap(([key, value]) => pinsOf(value, [...path, key]));
}

/** Nothing if the subject is a list of this length. `first` is the first mismatch of the items that both lists have. */
export function wrongLength(
  subject: Subject,
  at: DataPath,
  expected: { length: number; items?: unknown[]; first?: Mismatch },
): Mismatch[] | undefined {
  const { value } = subject;
  const { length, items, first } = expected;
  if (!Array.isArray(value)) {
    const isScalar = (each: unknown): boolean => typeof each !== "object";
    const meansChoice = isScalar(value) && length > 1 && items?.every(isScalar);
    const hint = meansChoice ? () => `for any one of these, write {$in: ${showValue(items)}}` : undefined;
    return wrongKind(subject, at, `a list of ${counted(length, "item")}`, hint);
  }
  if (value.length === length) return undefined;
  const shared = Math.min(length, value.length);
  const rest = (): string => {
    if (!items || Math.max(length, value.length) <= SHORT_LIST || shared === 0) return `: ${showValue(value)}`;
    if (first) return `; the first difference is ${first.problem().message}`;
    return shared < length
      ? `; the first that is missing is [${shared}]: ${showValue(items[shared])}`
      : `; the first that is extra is [${shared}]: ${showValue(value[shared])}`;
  };
  return mismatch(subject, at, () => `expected ${counted(length, "item")}, got ${value.length}${rest()}`, {
    details: () => (items ? sides(items, value) : {}),
  });
}

function sides(expected: unknown, actual: unknown): Omit<Problem, "message"> {
  const isLong = [expected, actual].some(
    (side) => showValue(side).length > WORTH_A_DIFF || /\n./.test(typeof side === "string" ? side : ""),
  );
  return isLong && typeof expected === typeof actual ? { expected, actual } : {};
}

/** Compares with data, in which no key is an operator. Unless `exact`, a mapping may have more keys. */
export function matchData(expected: unknown, subject: Subject, at: DataPath, exact: boolean, scope: Scope): Mismatch[] {
  const { value } = subject;
  if (value === expected && value !== undefined) return [];
  const below = (key: string | number): Mismatch[] =>
    matchData((expected as Mapping)[key], inside(subject, key), [...at, key], exact, scope);
  if (Array.isArray(expected) && Array.isArray(value)) {
    const { length } = expected;
    if (length === value.length) return expected.flatMap((_item, index) => below(index));
    const index = expected.findIndex((_item, each) => each < value.length && below(each).length > 0);
    return wrongLength(subject, at, { length, items: expected, first: index < 0 ? undefined : below(index)[0] }) ?? [];
  }
  const isPlain = isMapping(expected);
  if (isPlain && hasFields(value)) {
    const keys = Object.keys(expected).filter((key) => expected[key] !== undefined);
    const mismatches = keys.flatMap(below);
    // A written {} has had its warning before the run, so this one came from a template.
    if (!exact && keys.length === 0 && Object.keys(value).length > 0) scope.warn?.(emptyMatcher(at));
    if (!exact) return mismatches;
    const all = [...mismatches, ...extraKeys(keys, subject, at)];
    // Two values that differ are plainly unequal, whichever key one of them lacks.
    if (all.length > 0 || isMapping(value)) return all.map((each) => ({ ...each, moot: false }));
  }
  if (readsAs(subject, expected)) return [];
  const more = {
    moot: isPlain && !exact,
    details: () => sides(expected, value),
    suspicions: () => suspectType(subject, at, [expected]),
  };
  const areTexts = typeof expected === "string" && typeof value === "string";
  const areBytes = expected instanceof Uint8Array && value instanceof Uint8Array;
  if (!areTexts && !areBytes) return unexpected(subject, at, () => showValue(expected), more);
  return mismatch(subject, at, () => describeUnequal(expected, value, scope), more);
}

function extraKeys(wanted: string[], subject: Subject, at: DataPath): Mismatch[] {
  const value = subject.value as Mapping;
  const own = new Set(Object.keys(value));
  // Headers have a key in lower case, and answer to it in any.
  const known = new Set(wanted.map((key) => (!own.has(key) && Object.hasOwn(value, key) ? key.toLowerCase() : key)));
  return [...own]
    .filter((key) => !known.has(key) && value[key] !== undefined)
    .flatMap((key) => mismatch(inside(subject, key), at, () => `expected no such key, got ${showValue(value[key])}`));
}

function describeUnequal(expected: unknown, actual: unknown, { host }: Scope): string {
  if (!hidesDifferences(expected) && !hidesDifferences(actual))
    return `expected ${showValue(expected)}, got ${showValue(actual)}`;
  const { place, left, right } = firstDifference(expected, actual, host);
  return `${place ? `the first difference is at ${place}: ` : ""}expected ${left}, got ${right}`;
}
