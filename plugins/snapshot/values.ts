import { isMapping, type Mapping, REDACTED, ScenarioMistake } from "runsheet/kit";
import { exactInteger, maskData, setKey } from "#helpers";
import { shortHash } from "./stored.ts";

type Redact = (text: string) => string;

const DEEPEST = 200;
const HIDDEN = /\[redacted\](?: \(a number\))?|%5Bredacted%5D/i;

/** A value as JSON can hold it, with its keys in order, so that a file changes only when the value does. */
export function asPlainData(value: unknown, depth = 0): unknown {
  if (depth > DEEPEST) throw new ScenarioMistake("this value is nested too deeply for a snapshot, or refers to itself");
  if (typeof value === "bigint") return exactInteger(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "function" || value === undefined) return null;
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return `[${value.length} bytes, sha256 ${shortHash(value, 64)}]`;
  if (value instanceof Date) return value.toJSON();
  if (value instanceof URL || value instanceof RegExp) return String(value);
  if (Array.isArray(value) || value instanceof Set || value instanceof Map)
    return [...value].map((item) => asPlainData(item, depth + 1));
  const fields: Mapping =
    value instanceof Error ? { ...value, name: value.name, message: value.message } : { ...value };
  const plain: Mapping = {};
  for (const key of Object.keys(fields).sort()) {
    if (fields[key] !== undefined) setKey(plain, key, asPlainData(fields[key], depth + 1));
  }
  return plain;
}

/** Plain data as it may be written to a file. `name` is the field that holds it. */
export function withoutSecrets(value: unknown, name: string, redact: Redact): unknown {
  const hide = (data: unknown): unknown => {
    if (typeof data === "string") return redact(data);
    if (typeof data === "number" || typeof data === "bigint")
      return redact(String(data)) === String(data) ? data : REDACTED;
    if (Array.isArray(data)) return data.map(hide);
    return isMapping(data) ? Object.fromEntries(Object.keys(data).map((key) => [redact(key), hide(data[key])])) : data;
  };
  return hide(maskData(value, name));
}

/**
 * `actual`, with the stored text wherever that differs only by what was hidden in it. A token is new on each run, and
 * which values are known as secrets depends on which cases ran.
 */
export function alignedWith(stored: unknown, actual: unknown, redact: Redact): unknown {
  if (typeof stored === "string")
    return HIDDEN.test(stored) && fitsAround(stored.split(HIDDEN), actual) ? stored : actual;
  if (Array.isArray(stored) && Array.isArray(actual))
    return actual.map((item, index) => alignedWith(stored[index], item, redact));
  if (!isMapping(stored) || !isMapping(actual)) return actual;
  const aligned: Mapping = {};
  for (const key of Object.keys(actual)) {
    const storedKey = Object.hasOwn(stored, key) || !Object.hasOwn(stored, redact(key)) ? key : redact(key);
    setKey(aligned, storedKey, alignedWith(stored[storedKey], actual[key], redact));
  }
  return aligned;
}

/** Whether a value is these pieces of text, with something between each and the next. */
function fitsAround([first = "", ...others]: string[], actual: unknown): boolean {
  if (!["string", "number", "bigint"].includes(typeof actual)) return false;
  const text = String(actual);
  const last = others.at(-1) as string;
  let end = first.length;
  for (const piece of others.slice(0, -1)) {
    const start = text.indexOf(piece, end + 1);
    if (start < 0) return false;
    end = start + piece.length;
  }
  return text.startsWith(first) && text.endsWith(last) && end < text.length - last.length;
}
