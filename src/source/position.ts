import { InvalidInput } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import type { Position } from "../base/types.ts";

/** A file's decoded text, with every line break a single "\n". */
export interface SourceText {
  /** Absolute. */
  file: string;
  text: string;
  /** Someone else wrote it, so what only looks like an accident, such as `0123` or a repeated key, is let through. */
  isForeign?: boolean;
  /** Where each line starts. Found when the first position is asked for. */
  lineStarts?: number[];
}

// A file may be one line. Each position keeps far more of it than is shown, so that a long secret is whole when it is redacted.
const REACH = 16_384;

function lineStartsOf(source: SourceText): number[] {
  if (source.lineStarts) return source.lineStarts;
  const starts = [0];
  for (let next = source.text.indexOf("\n"); next >= 0; next = source.text.indexOf("\n", next + 1))
    starts.push(next + 1);
  source.lineStarts = starts;
  return starts;
}

/** The end of the text, for a line beyond it. */
export function offsetOfLine(source: SourceText, line: number): number {
  return line === 1 ? 0 : (lineStartsOf(source)[line - 1] ?? source.text.length);
}

/** The underline stops at the end of the first line. */
export function positionAt(source: SourceText, offset: number, length = 1): Position {
  const starts = lineStartsOf(source);
  let [line, beyond] = [1, starts.length + 1];
  while (beyond - line > 1) {
    const middle = (line + beyond) >> 1;
    if ((starts[middle - 1] as number) <= offset) line = middle;
    else beyond = middle;
  }
  const start = starts[line - 1] as number;
  const end = (starts[line] ?? source.text.length + 1) - 1;
  const from = Math.max(start, offset - REACH);
  return {
    file: displayPath(source.file),
    line,
    column: offset - start + 1,
    length: Math.max(1, Math.min(length, end - offset)),
    text: source.text.slice(from, Math.min(end, offset + REACH)),
    ...(from > start && { textStart: from - start }),
  };
}

export function invalidAt(
  source: SourceText,
  offset: number,
  message: string,
  hint?: string,
  length = 1,
): InvalidInput {
  return InvalidInput.of(message, { hint, position: positionAt(source, offset, length) });
}
