import type { DataPath, Position, Span, Target, TypedNumber } from "../../base/types.ts";
import { positionAt, type SourceText } from "../position.ts";

export const DEEPEST = 100;
export const TOO_DEEP = `this is nested more than ${DEEPEST} levels deep`;

export interface Range {
  start: number;
  end: number;
}

/** Where a value and its parts stand in the text, whatever the file's format. */
export interface Outline extends Range {
  key?: Range;
  children?: Map<string | number, Outline>;
}

/** What each format's reader gives for one document. */
export interface Parsed {
  data: unknown;
  typedNumbers: TypedNumber[];
  /** Where the document starts. */
  start: number;
  /** Where each key of its top mapping starts. */
  keyStart(key: string): number | undefined;
  /** May read the text again, so that outlines need not be kept for files without an error. */
  outline(): Outline;
}

export function locateIn(source: SourceText, root: Outline, data: unknown, path: DataPath, target?: Target): Position {
  let [node, value] = [root, data];
  for (const key of path) {
    const child = node.children?.get(key) ?? node.children?.get(typeof key === "number" ? String(key) : Number(key));
    if (!child) return underline(source, rangeOf(source, node));
    [node, value] = [child, (value as Record<string | number, unknown> | undefined)?.[key]];
  }
  if (target === "key") return underline(source, node.key ?? node);
  const span = typeof target === "object" && typeof value === "string" && findSpan(source, node, value, target);
  return underline(source, span || rangeOf(source, node));
}

function underline(source: SourceText, { start, end }: Range): Position {
  return positionAt(source, start, end - start);
}

/** A value that is empty, or that starts on a later line, is easier to recognise by its key. */
function rangeOf({ text }: SourceText, node: Outline): Range {
  const isApart = node.key && (node.start === node.end || text.slice(node.key.end, node.start).includes("\n"));
  return isApart ? (node.key as Range) : node;
}

/** Quotes, escapes and folding shift offsets, so the span's text is looked for: the same occurrence as in the value. */
function findSpan({ text }: SourceText, node: Range, value: string, { offset, length }: Span): Range | undefined {
  const wanted = value.slice(offset, offset + length).split("\n")[0];
  if (!wanted) return undefined;
  let start = node.start - 1;
  for (let at = value.indexOf(wanted); at >= 0 && at <= offset; at = value.indexOf(wanted, at + 1)) {
    start = text.indexOf(wanted, start + 1);
    if (start < 0 || start >= node.end) return undefined;
  }
  return { start, end: start + wanted.length };
}
