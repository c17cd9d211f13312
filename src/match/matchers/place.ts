// What can be told of a part of a matcher from where it stands, before the run.
import type { Warning } from "../../base/errors.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";
import { nestedSpelling } from "./habits.ts";

/** Under these, a part that matches does not make the whole match, nor one that fails make it fail. */
const TRYING = ["$not", "$any_of", "$contains", "$unordered"];

export const isOperator = (key: string): boolean => key.startsWith("$") && !key.startsWith("$$");
export const literalKey = (key: string): string => (key.startsWith("$$") ? key.slice(1) : key);

export function isTentative(at: DataPath): boolean {
  return at.some((key) => TRYING.includes(key as string));
}

export function isNegated(at: DataPath): boolean {
  return at.filter((key) => key === "$not").length % 2 === 1;
}

export function emptyMatcher(at: DataPath): Warning {
  return {
    rule: "empty-matcher",
    message: "{} matches any mapping, whatever it holds",
    hint: "name a key to check; or write {$empty: true} for an empty one, or {$type: object} for any",
    path: at,
  };
}

/** Most often the empty text comes from a variable that was never filled. */
export function emptyText(at: DataPath): Warning {
  return {
    rule: "always-true",
    message: "this looks for empty text, which all text holds",
    hint: "check the value that it is given; for any text, write {$type: string}",
    path: at,
  };
}

/** Warns of `user.password` in a check that passes when there is no such key, as there then never is. */
export function dottedKeys(data: Mapping, at: DataPath): Warning[] {
  const dotted = Object.keys(data).filter(nestedSpelling);
  const negative = dotted.filter((key) => isNegated(at) !== acceptsAbsence(data[key]));
  // One that must be there shows that the keys of this mapping really hold dots.
  if (negative.length < dotted.length) return [];
  return negative.map((key) => ({
    rule: "dotted-key",
    message: `"${key}" is one key and not a path, so this passes whatever the data holds there`,
    hint: `write ${nestedSpelling(key)}`,
    path: [...at, key],
    target: "key",
  }));
}

function acceptsAbsence(matcher: unknown): boolean {
  if (!isMapping(matcher)) return false;
  return matcher.$exists === false || (Array.isArray(matcher.$any_of) && matcher.$any_of.some(acceptsAbsence));
}
