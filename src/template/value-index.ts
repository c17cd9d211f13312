import type { Mapping } from "../base/types.ts";
import { deepEqual, scalarKey } from "./compare.ts";

// Data that refers to itself has no end, so a fingerprint stops here. Those that then agree are still compared in full.
const DEEPEST = 50;
const MOST_PARTS = 5000;

/** Finds a value among many by `deepEqual`, without comparing it with each. */
export class ValueIndex<Entry> {
  readonly #buckets = new Map<unknown, { value: unknown; entry: Entry }[]>();

  get(value: unknown): Entry | undefined {
    return this.#buckets.get(keyOf(value))?.find((each) => deepEqual(each.value, value))?.entry;
  }

  /** Keeps `entry`, unless an equal value came before. Gives the entry of the first. */
  keep(value: unknown, entry: Entry): Entry {
    const key = keyOf(value);
    const bucket = this.#buckets.get(key);
    const earlier = bucket?.find((each) => deepEqual(each.value, value));
    if (earlier) return earlier.entry;
    if (bucket) bucket.push({ value, entry });
    else this.#buckets.set(key, [{ value, entry }]);
    return entry;
  }
}

/** The same for any two values that are equal. */
function keyOf(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return scalarKey(value);
  const parts: string[] = [];
  describe(value, 0, parts);
  return parts.join();
}

function describe(value: unknown, depth: number, parts: string[]): void {
  if (depth > DEEPEST || parts.length > MOST_PARTS) return;
  if (typeof value !== "object" || value === null) parts.push(String(scalarKey(value)));
  else if (value instanceof Uint8Array) parts.push(Buffer.from(value).toString("latin1"));
  else if (value instanceof Date) parts.push(String(value.getTime()));
  else if (Array.isArray(value)) {
    parts.push(`[${value.length}`);
    for (const item of value) describe(item, depth + 1, parts);
  } else {
    const keys = Object.keys(value).filter((key) => (value as Mapping)[key] !== undefined);
    parts.push(`{${keys.length}`);
    for (const key of keys.sort(inAnyCase)) {
      parts.push(key.toLowerCase());
      describe((value as Mapping)[key], depth + 1, parts);
    }
  }
}

/** Headers equal a mapping whose keys are in another letter case. */
function inAnyCase(a: string, b: string): number {
  const [first, second] = [a.toLowerCase(), b.toLowerCase()];
  return (first === second ? a < b : first < second) ? -1 : 1;
}
