import { InvalidInput } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import type { Position } from "../base/types.ts";

/** A file's decoded text, with every line break a single "\n". */
export interface SourceText {
  /** Absolute. */
  file: string;
  text: string;
}

export function lineAt(text: string, offset: number, from = { offset: 0, line: 1 }): number {
  let { line } = from;
  for (let next = text.indexOf("\n", from.offset); next >= 0 && next < offset; next = text.indexOf("\n", next + 1))
    line++;
  return line;
}

/** The underline stops at the end of the first line. */
export function positionAt({ file, text }: SourceText, offset: number, length = 1): Position {
  const start = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
  const found = text.indexOf("\n", offset);
  const end = found < 0 ? text.length : found;
  return {
    file: displayPath(file),
    line: lineAt(text, offset),
    column: offset - start + 1,
    length: Math.max(1, Math.min(length, end - offset)),
    text: text.slice(start, end),
  };
}

export function faultAt(source: SourceText, offset: number, message: string, hint?: string, length = 1): InvalidInput {
  return InvalidInput.of(message, { hint, position: positionAt(source, offset, length) });
}
