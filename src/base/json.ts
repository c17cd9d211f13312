import { loadLibrary } from "./lazy.ts";
import { isMapping, mapValues } from "./values.ts";

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

/** Like `JSON.parse`, but an integer beyond 2^53 becomes a bigint. */
export function parseJson(text: string): unknown {
  const plain: unknown = JSON.parse(text);
  if (!/\d{16}/.test(text)) return plain;
  const mark = unusedMark();
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${mark}${token}"` : token,
  );
  if (marked.length === text.length) return plain;
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === "string" && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value,
  );
}

/** Like `JSON.stringify`, but a bigint is written digit for digit, and nothing at all as `null`. */
export function stringifyJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, undefined, indent) ?? "null";
  } catch {
    const mark = unusedMark();
    const marked = JSON.stringify(value, (_key, each) => (typeof each === "bigint" ? mark + each : each), indent);
    return marked.replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), "$1");
  }
}

function unusedMark(): string {
  return `${loadLibrary<typeof import("node:crypto")>("node:crypto").randomUUID()}:`;
}

/** As JSON, bytes would be a long list of numbers, which nobody can read and in which no credential is recognised. */
function withBytesCounted(value: unknown): unknown {
  if (value instanceof Uint8Array) return `(${value.length} bytes)`;
  if (Array.isArray(value)) return value.map(withBytesCounted);
  return isMapping(value) ? mapValues(value, withBytesCounted) : value;
}

/** JSON for people to read, in which bytes are only counted. */
export function showJson(value: unknown, indent?: number): string {
  return stringifyJson(withBytesCounted(value), indent);
}

/** Any value as messages show it: whole, on one line, with text in quotes. Never throws. */
export function showValue(value: unknown): string {
  if (value === undefined) return "nothing";
  if (typeof value === "number") return String(value);
  if (typeof value === "function") return "a function";
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  try {
    return showJson(value);
  } catch {
    const { inspect } = loadLibrary<typeof import("node:util")>("node:util");
    return inspect(value, { breakLength: Number.POSITIVE_INFINITY, maxStringLength: null });
  }
}

/** A value as it is written into longer text: text as it is, anything else as JSON. */
export function toText(value: unknown): string {
  if (typeof value === "string") return value;
  return typeof value === "number" ? String(value) : stringifyJson(value);
}
