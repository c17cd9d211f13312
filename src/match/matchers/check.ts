import { counted } from "../../base/counted.ts";
import { type Problem, ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { nearest } from "../../base/suggest.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import { formatPath, isMapping } from "../../base/values.ts";
import { deepEqual } from "../../template/compare.ts";
import { fieldOf } from "../../template/operators.ts";
import type { Scope } from "../../template/types.ts";

const WORTH_A_DIFF = 60;

/** A value under test, and the way to it. `value` is undefined when its key is missing. */
export interface Subject {
  value: unknown;
  parent?: Subject;
  key?: string | number;
}

export interface Mismatch extends Problem {
  /** The question could not be asked: the key is missing, or the value is of the wrong kind. `$not` does not turn this round. */
  moot?: boolean;
}

/** One part of a matcher. */
export type Check = (subject: Subject, scope: Scope) => Mismatch[];

export function inside(parent: Subject, key: string | number): Subject {
  return {
    value: typeof key === "number" ? (parent.value as unknown[])[key] : fieldOf(parent.value, key),
    parent,
    key,
  };
}

export function pathTo({ parent, key }: Subject): DataPath {
  return parent ? [...pathTo(parent), key as string | number] : [];
}

/** `at` is the path into the matcher. */
export function mismatch(subject: Subject, at: DataPath, text: string, more?: Partial<Mismatch>): Mismatch[] {
  const path = pathTo(subject);
  return [{ message: path.length > 0 ? `${formatPath(path)}: ${text}` : text, path: at, target: "key", ...more }];
}

/** The usual mismatch. `wanted` is worded to follow "expected". */
export function unexpected(subject: Subject, at: DataPath, wanted: string, moot = false): Mismatch[] {
  const { value, parent, key } = subject;
  if (value !== undefined || !parent)
    return mismatch(subject, at, `expected ${wanted}, got ${showValue(value)}`, { moot });
  const near = typeof key === "string" && nearest(key, Object.keys(parent.value as Mapping));
  return mismatch(subject, at, `expected ${wanted}, but the key is missing`, {
    moot: true,
    hint: near ? `did you mean "${near}"?` : undefined,
  });
}

/** Anything with fields: a mapping, an error, an instance of a class. */
export function hasFields(value: unknown): value is Mapping {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Uint8Array);
}

export function wrongLength(
  subject: Subject,
  at: DataPath,
  length: number,
  expected?: unknown[],
): Mismatch[] | undefined {
  const { value } = subject;
  if (!Array.isArray(value)) return unexpected(subject, at, `a list of ${counted(length, "item")}`, true);
  if (value.length === length) return undefined;
  return mismatch(
    subject,
    at,
    `expected ${counted(length, "item")}, got ${value.length}: ${showValue(value)}`,
    expected && sides(expected, value),
  );
}

function sides(expected: unknown, actual: unknown): Partial<Mismatch> {
  const isLong = [expected, actual].some(
    (side) => showValue(side).length > WORTH_A_DIFF || /\n./.test(typeof side === "string" ? side : ""),
  );
  return isLong && typeof expected === typeof actual ? { expected, actual } : {};
}

/** Compares with data, in which no key is an operator. Unless `exact`, a mapping may have more keys. */
export function matchData(expected: unknown, subject: Subject, at: DataPath, exact: boolean): Mismatch[] {
  const { value } = subject;
  if (value === expected && value !== undefined) return [];
  const below = (key: string | number): Mismatch[] =>
    matchData((expected as Mapping)[key], inside(subject, key), [...at, key], exact);
  if (Array.isArray(expected) && Array.isArray(value)) {
    return wrongLength(subject, at, expected.length, expected) ?? expected.flatMap((_item, index) => below(index));
  }
  const isPlain = isMapping(expected);
  if (isPlain && hasFields(value)) {
    const mismatches = Object.keys(expected)
      .filter((key) => expected[key] !== undefined)
      .flatMap(below);
    if (!exact || deepEqual(expected, value)) return mismatches;
    const extra = Object.keys(value).filter((key) => !Object.hasOwn(expected, key) && value[key] !== undefined);
    const all = [
      ...mismatches,
      ...extra.flatMap((key) =>
        mismatch(inside(subject, key), at, `expected no such key, got ${showValue(value[key])}`),
      ),
    ];
    // Two values that differ are plainly unequal, whichever key one of them lacks.
    if (all.length > 0) return all.map((each) => ({ ...each, moot: false }));
  }
  if (value !== undefined && deepEqual(expected, value)) return [];
  return unexpected(subject, at, showValue(expected), isPlain && !exact).map((each) => ({
    ...each,
    ...sides(expected, value),
  }));
}

/** Does some work with the part of a matcher at `at`, and points its mistakes there. */
export function placedAt<Result>(at: DataPath, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw ScenarioMistake.is(error) ? error.under(at) : error;
  }
}
