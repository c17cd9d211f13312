// "It is not there" proves nothing when the place that was searched is the wrong one.
import type { Warning } from "../base/errors.ts";
import { showValue } from "../base/json.ts";
import { loadLibrary } from "../base/lazy.ts";
import { kindName } from "../base/values.ts";

const UNASKED: unique symbol = Symbol.for("runsheet.unasked");

/** An empty list that remembers why its search could not be made, so that a later check of it does not pass. */
export function emptyBecause(reason: string): unknown[] {
  return Object.defineProperty([], UNASKED, { value: reason });
}

export function whyEmpty(value: unknown): string | undefined {
  return Array.isArray(value) ? (value as { [UNASKED]?: string })[UNASKED] : undefined;
}

export function isTextOrBytes(value: unknown): value is string | Uint8Array {
  return typeof value === "string" || value instanceof Uint8Array;
}

/** Whether a value is of the kind that has such a key: a list for an index, and a mapping for a name. */
export function canHold(holder: unknown, key: unknown): boolean {
  const isIndex = typeof key === "number" || /^\d+$/.test(String(key));
  if (Array.isArray(holder) || isTextOrBytes(holder)) return isIndex;
  return typeof holder === "object" && holder !== null;
}

export function missingParent(parent: string, holder: unknown, key: unknown): string {
  return `${parent} is ${holder === undefined ? "missing" : kindName(holder)}, so it cannot be asked for ${showValue(key)}`;
}

export function fieldOfText(parent: string, holder: string | Uint8Array, key: unknown): Warning {
  return {
    rule: "field-of-text",
    message: `${parent} is ${kindName(holder)}, so it never has a field ${showValue(key)}`,
    hint: "if it holds JSON, read it with | from_json, and check the Content-Type that it came with",
  };
}

export function looksLikeJson(value: string | Uint8Array): boolean {
  return /^\s*(\{\s*"|\[\s*[{"])/.test(Buffer.from(value.slice(0, 40)).toString());
}

/**
 * A warning if the absent `key` is one slip of the fingers from a key that is there. `next` beside `text`, `error` beside
 * `errors` and `line1` beside `line2` are ordinary, so they count only where the key was `surelyMeant` to be found.
 */
export function misspeltKey(key: unknown, holder: unknown, surelyMeant = false): Warning | undefined {
  if (typeof key !== "string" || kindName(holder) !== "a mapping") return undefined;
  const meant = Object.keys(holder as object).find((each) => isSlipOf(key, each, surelyMeant));
  if (meant === undefined) return undefined;
  return {
    rule: "unknown-key",
    message: `there is no key "${key}", so this passes whatever "${meant}" holds`,
    hint: `did you mean "${meant}"?`,
  };
}

function isSlipOf(typed: string, real: string, surelyMeant: boolean): boolean {
  const plain = (word: string): string => word.toLowerCase().replace(/[-_ ]/g, "");
  const [a, b] = [plain(typed), plain(real)];
  if (a === b) return typed !== real;
  const longest = Math.max(a.length, b.length);
  if (longest < 4 || Math.abs(a.length - b.length) > 1 || a.replace(/\d/g, "") === b.replace(/\d/g, "")) return false;
  const edits = loadLibrary<typeof import("fastest-levenshtein")>("fastest-levenshtein").distance(a, b);
  if (edits === 2) return [...a].sort().join("") === [...b].sort().join("");
  if (edits !== 1) return false;
  const isAnotherWord = a === `${b}s` || b === `${a}s` || (a.length === b.length && longest < 7);
  return surelyMeant || !isAnotherWord;
}
