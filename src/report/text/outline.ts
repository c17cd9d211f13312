import { showValue } from "../../base/json.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";

const LONGEST_TEXT = 60;
const LONGEST_REASON = 200;
const DEEPEST = 6;
/** Where an API says what went wrong. */
const REASON = /^(errors?|error_?\w+|messages?|msg|details?|title|code|reason|description)$/i;

function listOutline(list: readonly unknown[], room: number, depth: number, key: string): string {
  const items: string[] = [];
  let left = room;
  for (const item of list) {
    const text = outline(item, left, undefined, depth + 1, key);
    // After the first, an item is shown only if it fits whole.
    if (items.length > 0 && (text.length > left || text.includes("…") || (items.length > 1 && text.length > 20))) break;
    items.push(text);
    left -= text.length + 2;
  }
  return `[${[...items, ...(items.length < list.length ? [`… ${list.length - items.length} more`] : [])].join(", ")}]`;
}

function mappingOutline(mapping: Mapping, room: number, depth: number, wanted: string | number | undefined): string {
  const keys = Object.keys(mapping);
  const rank = (key: string): number =>
    key === wanted ? 0 : REASON.test(key) ? 1 : typeof mapping[key] === "object" && mapping[key] !== null ? 3 : 2;
  const shown = new Map<string, string>();
  let left = room;
  for (const key of keys.toSorted((a, b) => rank(a) - rank(b))) {
    if (left <= 0 && rank(key) > 0) break;
    const value = outline(mapping[key], left, undefined, depth + 1, key === wanted ? "reason" : key);
    const entry = `${outline(key, LONGEST_TEXT)}: ${value}`;
    shown.set(key, entry);
    left -= entry.length + 2;
  }
  const rest = shown.size < keys.length ? [`… ${keys.length - shown.size} more`] : [];
  return `{${[...keys.flatMap((key) => shown.get(key) ?? []), ...rest].join(", ")}}`;
}

/** Data on one line of about `room` characters. The `wanted` key, and any that gives a reason, are the last to go. */
export function outline(value: unknown, room: number, wanted?: string | number, depth = 0, key = ""): string {
  const isSpent = room <= 0 || depth > DEEPEST;
  if (Array.isArray(value)) return isSpent && value.length > 0 ? "[…]" : listOutline(value, room, depth, key);
  if (isMapping(value)) return isSpent ? "{…}" : mappingOutline(value, room, depth, wanted);
  const most = REASON.test(key) ? LONGEST_REASON : LONGEST_TEXT;
  if (typeof value !== "string" || value.length <= most) return showValue(value);
  return showValue(`${value.slice(0, most).replace(/[\ud800-\udbff]$/, "")}…`);
}
