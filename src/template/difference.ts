// Reports cut long values short, so a message about two of them says itself where they first differ.
import { counted } from "../base/counted.ts";
import { showValue } from "../base/json.ts";
import type { Mapping } from "../base/types.ts";
import { formatPath, isMapping } from "../base/values.ts";
import { deepEqual } from "./compare.ts";
import type { Host } from "./types.ts";

const LONG = 120;
const AROUND = 30;
const DEEPEST = 200;
/** Characters that print as nothing, or as a plain space. */
const UNSEEN = /[\p{Cf}\u007f-\u009f]|(?! )\p{Z}/u;

/** Where two values first differ, and what each has there. */
export interface Difference {
  /** Such as `[3].name, character 12`. Empty when they differ as wholes. */
  place: string;
  left: string;
  right: string;
}

/** Whether a difference could hide in what a message shows of this value. */
export function hidesDifferences(value: unknown): boolean {
  const shown = showValue(value);
  return value instanceof Uint8Array || shown.length > LONG || /\(\d+ bytes\)"/.test(shown) || isDeceptive(shown);
}

/** Whether other text could look just the same. */
function isDeceptive(text: string): boolean {
  return UNSEEN.test(text) || text !== text.normalize();
}

/** For two values that are not equal. */
export function firstDifference(a: unknown, b: unknown, host: Pick<Host, "redact">): Difference {
  const path: (string | number)[] = [];
  let [left, right] = [a, b];
  for (
    let key = differingKey(left, right);
    key !== undefined && path.length < DEEPEST;
    key = differingKey(left, right)
  ) {
    path.push(key);
    [left, right] = [ownValue(left, key), ownValue(right, key)];
  }
  const inner = differenceWithin(left, right, host);
  return { ...inner, place: [formatPath(path), inner.place].filter(Boolean).join(", ") };
}

function ownValue(holder: unknown, key: string | number): unknown {
  return Object.hasOwn(holder as Mapping, key) ? (holder as Mapping)[key] : undefined;
}

function differingKey(left: unknown, right: unknown): string | number | undefined {
  const differs = (key: string | number): boolean => !deepEqual(ownValue(left, key), ownValue(right, key));
  if (Array.isArray(left) && Array.isArray(right))
    return [...(left.length > right.length ? left : right).keys()].find(differs);
  return isMapping(left) && isMapping(right) ? [...Object.keys(left), ...Object.keys(right)].find(differs) : undefined;
}

function sharedLength(left: ArrayLike<unknown>, right: ArrayLike<unknown>): number {
  let length = 0;
  while (length < left.length && left[length] === right[length]) length++;
  return length;
}

function differenceWithin(left: unknown, right: unknown, host: Pick<Host, "redact">): Difference {
  // A secret that is cut in two could no longer be found, so it is hidden first.
  const hidden = (text: string): string => host.redact?.(text) ?? text;
  if (left instanceof Uint8Array && right instanceof Uint8Array) {
    const offset = sharedLength(left, right);
    const byteOf = (bytes: Uint8Array): string => {
      const byte = bytes[offset]?.toString(16).padStart(2, "0");
      return `${byte ? `0x${byte}` : "the end"} (of ${counted(bytes.length, "byte")})`;
    };
    return { place: `offset ${offset}`, left: byteOf(left), right: byteOf(right) };
  }
  const needsPlace = (text: string): boolean => text.length > 2 * AROUND || isDeceptive(text);
  if (typeof left === "string" && typeof right === "string" && [left, right].some(needsPlace)) {
    const [first, second] = [hidden(left), hidden(right)];
    const place = placeInText(left, sharedLength(left, right));
    if (first === second) return { place, left: "a secret", right: "another secret" };
    const offset = sharedLength(first, second);
    const needsCodes = [first, second].some((text) => isDeceptive(text.slice(offset, offset + 2)));
    const side = (text: string): string => excerpt(text, offset) + (needsCodes ? ` (${codeAt(text, offset)})` : "");
    return { place, left: side(first), right: side(second) };
  }
  const start = (value: unknown): string => {
    const shown = hidden(showValue(value));
    return shown.length > LONG ? `${shown.slice(0, LONG).replace(/[\ud800-\udbff]$/, "")}…` : shown;
  };
  return { place: "", left: start(left), right: start(right) };
}

function codeAt(text: string, offset: number): string {
  const code = text.codePointAt(offset);
  return code === undefined ? "the end" : `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
}

function placeInText(text: string, offset: number): string {
  const lines = text
    .slice(0, offset)
    .replace(/[\ud800-\udbff]$/, "")
    .split("\n");
  const character = `character ${[...(lines.at(-1) as string)].length + 1}`;
  return lines.length > 1 ? `line ${lines.length}, ${character}` : character;
}

function excerpt(text: string, offset: number): string {
  const [start, end] = [Math.max(0, offset - AROUND), offset + AROUND];
  const whole = text.slice(start, end).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, "");
  return `${start > 0 ? "…" : ""}${showValue(whole)}${end < text.length ? "…" : ""}`;
}
