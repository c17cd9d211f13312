import { showValue } from "../base/json.ts";
import type { Mapping, Position } from "../base/types.ts";
import { isMapping, setKey } from "../base/values.ts";
import { REDACTED } from "../plugin/output.ts";
import { narrowed } from "../source/print.ts";
import type { Redactor } from "./secrets/redactor.ts";

const LONGEST_TEXT = 20_000;
const DEEPEST_DATA = 100;
/** Runsheet's own words and paths, which must stay usable even when a password is "failed". */
const STRUCTURE = new Set(["id", "file", "path", "status", "kind", "phase", "severity", "mediaType", "action"]);

/** Keeps both ends, since a message's last words are often what was found. Only for text that is already redacted. */
export function shortened(text: string, most: number): string {
  if (text.length <= most) return text;
  const head = text.slice(0, Math.floor(most * 0.75)).replace(/[\ud800-\udbff]$/, "");
  const tail = text.slice(-Math.floor(most * 0.25)).replace(/^[\udc00-\udfff]/, "");
  // A copy, since a slice would keep all of a large response alive.
  return Buffer.from(`${head} … (${text.length - head.length - tail.length} more characters) … ${tail}`).toString();
}

/** A copy of a result that is safe to show and to store: redacted first, and only then cut. */
export function publish(result: unknown, redactor: Redactor): unknown {
  if (typeof result === "string") return shortened(redactor.redact(result), LONGEST_TEXT);
  if (typeof result !== "object" || result === null) return result;
  if (Array.isArray(result)) return result.map((item) => publish(item, redactor));
  const copy: Mapping = {};
  for (const key of Object.keys(result)) {
    const value = (result as Mapping)[key];
    if (value === undefined) continue;
    if (key === "params" || key === "vars" || key === "counters") copy[key] = publishData(value, redactor, 0);
    else if (key === "position") copy[key] = publishPosition(value as Position, redactor);
    else copy[key] = STRUCTURE.has(key) ? value : publish(value, redactor);
  }
  if (typeof copy.expected === "string" && typeof copy.actual === "string")
    Object.assign(copy, aroundDifference(result as never, redactor));
  return copy;
}

/** The user's own data, where a key or a number may be a secret too. */
function publishData(data: unknown, redactor: Redactor, depth: number): unknown {
  if (data === null || data === undefined || typeof data === "boolean") return data ?? null;
  if (typeof data === "number") return redactor.redact(String(data)).includes(REDACTED) ? REDACTED : data;
  if (Array.isArray(data) && depth < DEEPEST_DATA) return data.map((item) => publishData(item, redactor, depth + 1));
  if (!isMapping(data) || depth >= DEEPEST_DATA)
    return publish(typeof data === "string" ? data : showValue(data), redactor);
  const copy: Mapping = {};
  for (const key of Object.keys(data)) setKey(copy, redactor.redact(key), publishData(data[key], redactor, depth + 1));
  return copy;
}

/** Stars keep the line's length, so that the underline stays in place. */
function publishPosition(position: Position, redactor: Redactor): Position {
  return narrowed({ ...position, text: redactor.replaceKnown(position.text, (hidden) => "*".repeat(hidden.length)) });
}

/** Cutting the middle of two long texts could cut away the one place where they differ. */
function aroundDifference(sides: { expected: string; actual: string }, redactor: Redactor): typeof sides {
  const [expected, actual] = [redactor.redact(sides.expected), redactor.redact(sides.actual)];
  let same = 0;
  while (same < expected.length && expected[same] === actual[same]) same++;
  const start = Math.max(expected.length, actual.length) > LONGEST_TEXT ? Math.max(0, same - 500) : 0;
  const cut = (text: string): string =>
    Buffer.from(
      `${start > 0 ? "…" : ""}${text.slice(start, start + LONGEST_TEXT)}${text.length > start + LONGEST_TEXT ? "…" : ""}`,
    ).toString();
  return { expected: cut(expected), actual: cut(actual) };
}
