/** Text with one layer of escapes undone, and the way back to the offsets of the original. */
export interface Unescaped {
  text: string;
  originOf(offset: number): number;
}

const LETTERS: Record<string, string> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f" };
const ENTITIES: Record<string, string> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
  plus: "+",
  sol: "/",
  equals: "=",
  nbsp: "\u00a0",
};

function character(code: number, otherwise: string): string {
  return code <= 0x10ffff ? String.fromCodePoint(code) : otherwise;
}

/** Each kind is undone apart from the others, since a secret may hold what looks like an escape of another kind. */
const KINDS: [pattern: RegExp, read: (written: string) => string][] = [
  [
    /'\\''|\\(?:u[\da-fA-F]{4}|u\{[\da-fA-F]{1,6}\}|U[\da-fA-F]{8}|x[\da-fA-F]{2}|[nrtbf]|[^\w\s])/g,
    (written) => {
      if (written.startsWith("'")) return "'";
      if (written.length > 2) return character(Number.parseInt(written.slice(2).replace("{", ""), 16), written);
      return LETTERS[written.charAt(1)] ?? written.charAt(1);
    },
  ],
  [
    /%[0-7][\da-f]|%[c-f][\da-f](?:%[89ab][\da-f]){1,3}/gi,
    (written) => Buffer.from(written.replaceAll("%", ""), "hex").toString(),
  ],
  [
    /&(?:#\d{1,7}|#[xX][\da-fA-F]{1,6}|amp|lt|gt|quot|apos|plus|sol|equals|nbsp);/g,
    (written) => {
      const name = written.slice(1, -1);
      return name.startsWith("#") ? character(Number(name.replace("#", "0")), written) : (ENTITIES[name] as string);
    },
  ],
];

function undo(text: string, [pattern, read]: (typeof KINDS)[number]): Unescaped | undefined {
  /** Where each escape ends in the new text, and how much shorter the text has become by then. */
  const ends: number[] = [];
  const shifts: number[] = [];
  let shift = 0;
  const undone = text.replace(pattern, (written: string, offset: number) => {
    const meaning = read(written);
    shift += written.length - meaning.length;
    ends.push(offset + written.length - shift);
    shifts.push(shift);
    return meaning;
  });
  if (shift === 0) return undefined;
  const originOf = (offset: number): number => {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((ends[middle] as number) <= offset) low = middle + 1;
      else high = middle;
    }
    return offset + (shifts[low - 1] ?? 0);
  };
  return { text: undone, originOf };
}

const MOST_READINGS = 16;

/**
 * The text as it is, and then as it reads with the escapes of JSON, shells, URLs and HTML undone, layer by layer. Servers
 * differ in which characters they escape, so the spellings of a secret cannot be listed beforehand.
 */
export function readingsOf(text: string): Unescaped[] {
  const readings: Unescaped[] = [{ text, originOf: (offset) => offset }];
  if (!/[\\%&]/.test(text)) return readings;
  // The list grows as it is walked.
  for (const outer of readings) {
    for (const kind of KINDS) {
      const inner = readings.length < MOST_READINGS ? undo(outer.text, kind) : undefined;
      if (inner && !readings.some((other) => other.text === inner.text))
        readings.push({ text: inner.text, originOf: (offset) => outer.originOf(inner.originOf(offset)) });
    }
  }
  return readings;
}
