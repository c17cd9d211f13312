import type { InvalidInput } from "../../base/errors.ts";
import { invalidAt, type SourceText } from "../position.ts";

const ENTRY = /^( *)(- +)?([\w$.-]+):(?: +([^\s#].*))?$/;
const LOOKED_BACK = 4000;

interface Entry {
  /** Where the key starts in the text, and in its line. */
  offset: number;
  column: number;
  /** Where the `-` stands, in a line that starts a list item. */
  dash?: number;
  key: string;
  value?: string;
}

function entryAt(text: string, start: number): Entry | undefined {
  const line = text.slice(start, start + 1000).split("\n", 1)[0] as string;
  const [, spaces, item, key, value] = ENTRY.exec(line.trimEnd()) ?? [];
  if (spaces === undefined || key === undefined) return undefined;
  const column = spaces.length + (item?.length ?? 0);
  return { offset: start + column, column, dash: item === undefined ? undefined : spaces.length, key, value };
}

/** Explains an error in the line at `start` that comes from a key being indented too much or too little. */
export function misplacedKey(source: SourceText, start: number): InvalidInput | undefined {
  const { text } = source;
  const from = Math.max(0, start - LOOKED_BACK);
  const above = [...text.slice(from, start).matchAll(/^.+/gm)].flatMap(
    ({ index }) => entryAt(text, from + index) ?? [],
  );
  const here = entryAt(text, start);
  const below = entryAt(text, text.indexOf("\n", start) + 1 || text.length);
  const refuse = ({ offset, key }: Entry, message: string, hint: string): InvalidInput =>
    invalidAt(source, offset, `"${key}" is ${message}`, hint, key.length);

  for (const [outer, inner] of [
    [here, below],
    [above.at(-1), here],
  ]) {
    if (!outer?.value || !inner || inner.dash !== undefined || inner.column <= outer.column) continue;
    if (/^[|>&!]|^[[{].*[^\]}]$|^[[{]$|^[^"'[{].*: |^["'].*[^"']$/.test(outer.value)) continue;
    const inside = outer.key.startsWith("http.") ? `url: ${outer.value}` : "...";
    const hint = `line it up with ${outer.key}, or make it an argument: ${outer.key}: { ${inside}, ${inner.key}: ... }`;
    return refuse(inner, `indented under "${outer.key}", which has a value already`, hint);
  }
  if (!here || here.dash !== undefined) return undefined;
  const item = above.findLast(({ column, dash }) => (dash ?? column) <= here.column);
  if (item?.dash === undefined || here.column >= item.column) return undefined;
  return refuse(
    here,
    "not indented enough to belong to the item above",
    `line it up with ${item.key}, or start a new item with -`,
  );
}
