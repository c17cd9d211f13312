import { counted } from "../../base/counted.ts";
import { type Problem, ScenarioMistake, type Warning } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { nearest } from "../../base/suggest.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import { asList, formatPath } from "../../base/values.ts";
import { misspeltKey } from "../../template/absence.ts";
import { unequalByType } from "../../template/always-true.ts";
import { headerLines, type Reading } from "../../template/headers.ts";
import { fieldOf } from "../../template/operators.ts";
import type { MatchScope } from "../types.ts";
import { nestedSpelling } from "./habits.ts";
import { after, inTurn, type Later } from "./later.ts";

/** A value under test, and the way to it. `value` is undefined when its key is missing. */
export interface Subject extends Reading {
  parent?: Subject;
  key?: string | number;
}

/** Most are thrown away by `$contains`, `$not` and their kin, so the words are made only on demand. */
export interface Mismatch {
  /** The question could not be asked: the key is missing, or the value is of the wrong kind. `$not` does not turn this round. */
  moot: boolean;
  problem(): Problem;
  /** The key that is missing, where that is the cause. */
  missing?: { subject: Subject; at: DataPath };
  /** What is suspect, should `$not` turn this into a pass. */
  suspicions?(): Warning[];
}

/** A scalar that must stand at a path inside a value, if the value is to match. */
export type Pin = [path: DataPath, scalar: unknown];

/** One part of a matcher. */
export interface Check {
  (subject: Subject, scope: MatchScope): Later<Mismatch[]>;
  /** Some of what it demands, by which `$unordered` finds the items that are worth trying. */
  pins?(scope: MatchScope): Pin[];
}

type Words = string | (() => string);

const said = (words: Words): string => (typeof words === "string" ? words : words());

export function inside(parent: Subject, key: string | number): Subject {
  const value = typeof key === "number" ? (parent.value as unknown[]).at(key) : fieldOf(parent.value, key);
  return { value, parent, key, lines: value === undefined ? undefined : headerLines(parent.value, key) };
}

export function itemsOf(subject: Subject): Subject[] {
  return Array.from(subject.value as unknown[], (value, key) => ({ value, parent: subject, key }));
}

export function pathTo({ parent, key }: Subject): DataPath {
  return parent ? [...pathTo(parent), key as string | number] : [];
}

export function passes(found: readonly Mismatch[]): boolean {
  return found.length === 0;
}

/** The mismatches of all the items together. */
export function ofEach<Item>(
  items: readonly Item[],
  work: (item: Item, index: number) => Later<Mismatch[]>,
): Later<Mismatch[]> {
  return after(inTurn(items, work), (found) => (found.every(passes) ? [] : found.flat()));
}

interface More extends Omit<Mismatch, "problem" | "moot"> {
  moot?: boolean;
  details?(): Omit<Problem, "message">;
}

/** `at` is the path into the matcher. */
export function mismatch(subject: Subject, at: DataPath, text: Words, more: More = {}): Mismatch[] {
  const problem = (): Problem => {
    const path = pathTo(subject);
    const message = path.length > 0 ? `${formatPath(path)}: ${said(text)}` : said(text);
    return { message, path: at, target: "key", ...more.details?.() };
  };
  return [{ moot: more.moot ?? false, problem, missing: more.missing, suspicions: more.suspicions }];
}

/** The usual mismatch. `wanted` is worded to follow "expected". */
export function unexpected(subject: Subject, at: DataPath, wanted: Words, more: More = {}): Mismatch[] {
  const { value, parent, key } = subject;
  if (value !== undefined || !parent)
    return mismatch(subject, at, () => `expected ${said(wanted)}, got ${showValue(value)}`, more);
  const holder = parent.value;
  if (Array.isArray(holder)) {
    const text = (): string => `expected ${said(wanted)}, but the list has ${counted(holder.length, "item")}`;
    return mismatch(subject, at, text, { moot: true });
  }
  return mismatch(subject, at, () => `expected ${said(wanted)}, but the key is missing`, {
    moot: true,
    missing: { subject, at },
    suspicions: () => suspectKey(subject, at, true),
    details() {
      const keys = Object.keys(holder as Mapping);
      const nested = keys.includes(String(key).split(/[.[]/)[0] as string) && nestedSpelling(String(key));
      if (nested) return { hint: `a key is not a path: write ${nested}` };
      const near = nearest(String(key), keys);
      return { hint: near ? `did you mean "${near}"?` : undefined };
    },
  });
}

/** The value is of a kind that cannot be asked this. */
export function wrongKind(subject: Subject, at: DataPath, wanted: Words, hint?: () => string | undefined): Mismatch[] {
  return unexpected(subject, at, wanted, { moot: true, details: hint && (() => ({ hint: hint() })) });
}

/** A warning for each of the values that the subject would equal but for its type. */
export function suspectType(subject: Subject, at: DataPath, values: readonly unknown[]): Warning[] {
  return values.flatMap((value) => asList(unequalByType(subject, { value }))).map((each) => ({ ...each, path: at }));
}

/** For a mismatch that comes from how the check is written: a hint when it fails, and a warning when `$not` passes it. */
export function miswritten(at: DataPath, find: () => { message: string; hint: string } | undefined): More {
  return {
    details() {
      const found = find();
      return found ? { hint: `${found.message}: ${found.hint}` } : {};
    },
    suspicions: () => asList(find()).map((found) => ({ ...found, rule: "always-true", path: at })),
  };
}

/** A warning if the subject's key, which is missing, is nearly one that is there. It points at that key in the matcher. */
export function suspectKey({ parent, key }: Subject, at: DataPath, surelyMeant: boolean): Warning[] {
  const warning = misspeltKey(key, parent?.value, surelyMeant);
  const depth = at.lastIndexOf(key as string);
  return warning ? [{ ...warning, path: depth < 0 ? at : at.slice(0, depth + 1), target: "key" }] : [];
}

/** The same mismatches, with each problem changed. */
export function reworded(found: Mismatch[], change: (problem: Problem) => Problem): Mismatch[] {
  return found.map((each) => ({ ...each, problem: () => change(each.problem()) }));
}

/** Anything with fields: a mapping, an error, an instance of a class. */
export function hasFields(value: unknown): value is Mapping {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Uint8Array);
}

/** Does some work with the part of a matcher at `at`, and points its mistakes there. */
export function placedAt<Result>(at: DataPath, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw ScenarioMistake.is(error) ? error.under(at) : error;
  }
}
