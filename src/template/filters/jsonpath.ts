import { ScenarioMistake } from "../../base/errors.ts";
import { loadLibrary } from "../../base/lazy.ts";
import {
  canHold,
  emptyBecause,
  fieldOfText,
  isTextOrBytes,
  looksLikeJson,
  missingParent,
  misspeltKey,
} from "../absence.ts";
import type { FilterDefinition, FilterUse } from "./types.ts";

const TOKEN = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\.\.\[?|./gs;
const ONE_KEY = /^(?:\.([^.*[]+)|\[\s*(?:'([^'\\]*)'|"([^"\\]*)"|(-?\d+))\s*\])$/;

function query(value: unknown, path: string): unknown[] {
  return loadLibrary<typeof import("jsonpath-rfc9535")>("jsonpath-rfc9535").query(value as never, path);
}

/** The steps of a valid path after its `$`: `.items`, `[*]`, `..id`. */
function segmentsOf(path: string): string[] {
  const segments: string[] = [];
  let depth = 0;
  for (const [token] of path.slice(1).matchAll(TOKEN)) {
    if (depth === 0 && /^[.[]/.test(token)) segments.push("");
    if (segments.length > 0) segments[segments.length - 1] += token;
    if (token === "[" || token === "..[") depth++;
    if (token === "]") depth--;
  }
  return segments.map((segment) => segment.trim());
}

/** The name or index that a segment asks for, if it asks for just one. */
function keyOf(segment: string): string | number | undefined {
  const [, dotted, single, double, index] = ONE_KEY.exec(segment) ?? [];
  return index === undefined ? (dotted ?? single ?? double) : Number(index);
}

/** For a path that found nothing: why it could not have, if the cause lies before its last step. */
function whyNothing(root: unknown, path: string, use: FilterUse): string | undefined {
  const segments = segmentsOf(path);
  let parent = "$";
  for (const [index, segment] of segments.entries()) {
    const key = keyOf(segment);
    const holders = query(root, parent);
    const unfit = holders.filter((each) => isTextOrBytes(each) || !canHold(each, key ?? 0));
    // After a wildcard there may well be values of other kinds among those that are meant.
    if (unfit.length > 0 && unfit.length === holders.length) {
      const [holder] = unfit;
      if (!isTextOrBytes(holder)) return missingParent(parent, holder, key ?? segment);
      if (use.isCheck || looksLikeJson(holder)) use.warn(fieldOfText(parent, holder, key ?? segment));
      return undefined;
    }
    if (segment.startsWith("..")) return undefined;
    const next = segments[index + 1];
    if (next === undefined && use.isCheck) use.warn(misspeltKey(key, holders[0]));
    parent += segment;
    if (next !== undefined && key !== undefined && query(root, parent).length < holders.length - unfit.length)
      return missingParent(parent, undefined, keyOf(next) ?? next);
  }
  return undefined;
}

export const jsonpath: FilterDefinition = {
  description: "A list of all that an RFC 9535 JSONPath finds.",
  example: ["{items: [{id: 4}, {id: 5}]} | jsonpath('$.items[*].id')", [4, 5]],
  parameters: ["path"],
  apply(value: unknown, path: unknown) {
    if (typeof path !== "string") throw new ScenarioMistake("jsonpath takes a path as text, such as '$.items[*].id'");
    const found = query(value, path);
    const reason = found.length === 0 ? whyNothing(value, path, this) : undefined;
    if (reason === undefined) return found;
    this.couldNotAsk(reason);
    return emptyBecause(reason);
  },
};
