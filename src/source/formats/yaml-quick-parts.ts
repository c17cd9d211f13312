// The parts of the quick reader of YAML that do not depend on where in a document they stand.
import type { Mapping } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";
import { keysAsWritten, noteKeyOrder } from "../../base/written.ts";

/** Thrown at anything that is left to the library. */
export const UNSURE = Symbol("not for the quick reader");

const DEEPEST = 40;

const MOST_ALIASED_TEXT = 500_000;
const LIKE_A_NUMBER = /^[-+]?(?:\.?\d[\d.e+-]*|0[xo][\da-f]+|\.inf|\.nan)$/i;
const WORDS = new Map<string, unknown>([
  ...["null", "Null", "NULL", "~"].map((word) => [word, null] as const),
  ...["true", "True", "TRUE"].map((word) => [word, true] as const),
  ...["false", "False", "FALSE"].map((word) => [word, false] as const),
]);

export function plainValue(typed: string): unknown {
  if (!LIKE_A_NUMBER.test(typed)) return WORDS.has(typed) ? WORDS.get(typed) : typed;
  // The library's reader keeps how a number was typed, and the digits of a large one.
  if (typed.length > 15 || String(Number(typed)) !== typed) throw UNSURE;
  return Number(typed);
}

export function quotedValue([whole, double, single]: RegExpExecArray): string {
  return single?.replaceAll("''", "'") ?? (double?.includes("\\") ? JSON.parse(whole) : (double as string));
}

/** The text under a header such as `|` or `>-`. `start` is the line after the header, and `text` ends in a line break. */
export function blockText(text: string, start: number, header: string, outerIndent: number): [string, end: number] {
  const lines: string[] = [];
  let [at, end, indent] = [start, start, 0];
  while (at < text.length) {
    const lineEnd = text.indexOf("\n", at);
    let spaces = 0;
    while (text[at + spaces] === " ") spaces++;
    const isBlank = at + spaces === lineEnd;
    if (lines.length === 0) indent = spaces;
    if (lines.length === 0 && (isBlank || indent <= outerIndent)) throw UNSURE;
    if (!isBlank && spaces <= outerIndent) break;
    const keepsSpaces = header[0] === "|" && !isBlank;
    if ((spaces < indent && !isBlank) || (spaces > indent && !keepsSpaces)) throw UNSURE;
    lines.push(isBlank ? "" : text.slice(at + indent, lineEnd));
    at = lineEnd + 1;
    if (!isBlank) end = at;
  }
  if (lines.length === 0) throw UNSURE;
  while (lines.at(-1) === "") lines.pop();
  const literal = lines.join("\n");
  const value = header[0] === "|" ? literal : literal.replace(/\n(\n*)/g, (_all, blanks: string) => blanks || " ");
  return [header[1] === "-" ? value : `${value}\n`, end];
}

/** Ends a mapping whose own `keys` are read. What `<<` gave fills in the keys that it lacks. */
export function finishMapping(mapping: Mapping, keys: string[], merged: unknown[]): Mapping {
  for (const from of merged) {
    if (!isMapping(from)) throw UNSURE;
    for (const key of keysAsWritten(from)) {
      if (Object.hasOwn(mapping, key)) continue;
      mapping[key] = from[key];
      keys.push(key);
    }
  }
  noteKeyOrder(mapping, keys);
  return mapping;
}

/** One document's anchors. Aliases that might break the limits on size and depth are left to the library. */
export class Anchors {
  readonly #known = new Map<string, { value: unknown; length: number; height: number }>();
  #aliasedText = 0;
  #deepest = 0;

  /** Notes that a list or mapping stands at this depth. */
  reach(depth: number): void {
    if (depth > DEEPEST) throw UNSURE;
    if (depth > this.#deepest) this.#deepest = depth;
  }

  /** Reads an anchored value. `offset` tells how far the text has been read. */
  define(name: string, depth: number, offset: () => number, read: () => unknown): unknown {
    const [start, deepest] = [offset() + this.#aliasedText, this.#deepest];
    this.#known.delete(name);
    this.#deepest = depth;
    const value = read();
    if (this.#known.has(name)) throw UNSURE;
    this.#known.set(name, { value, length: offset() + this.#aliasedText - start, height: this.#deepest - depth });
    this.#deepest = Math.max(deepest, this.#deepest);
    return value;
  }

  use(name: string, depth: number): unknown {
    const anchored = this.#known.get(name);
    if (!anchored) throw UNSURE;
    this.#aliasedText += anchored.length;
    if (this.#aliasedText > MOST_ALIASED_TEXT) throw UNSURE;
    this.reach(depth + anchored.height);
    return anchored.value;
  }
}
