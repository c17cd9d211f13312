import type { InvalidInput } from "../../base/errors.ts";
import { invalidAt, type SourceText } from "../position.ts";

/** What word processors, chat tools and merges leave in a file, which parsers report as something else. */
const STRAY_MARKS: [pattern: RegExp, message: string, hint: string][] = [
  [/^(<{7}|={7}|>{7})/, "this is a merge conflict marker", "finish the merge"],
  [/^```/, "this line belongs to the Markdown that the text was copied from", "delete it"],
  [/[“”‘’„]/, "curly quotes do not quote text", "write straight quotes: \" or '"],
  [/[\u00a0\u2007\u202f\u3000]/, "this is a non-breaking space", "write an ordinary space"],
  [/[\u200b\u2060\ufeff]/, "there is an invisible character here", "delete it"],
  [/(?<=^\s*)[–—•]/, "this is not the dash that starts a list item", "write -"],
];

/** An error that names the mark in a stretch of text, if it has one. */
export function strayMarkIn(source: SourceText, start: number, end: number): InvalidInput | undefined {
  for (const [pattern, message, hint] of STRAY_MARKS) {
    const found = pattern.exec(source.text.slice(start, end));
    if (found) return invalidAt(source, start + found.index, message, hint, found[0].length);
  }
  return undefined;
}

/** A parser's complaint, or the mark on that line which explains it. What stands in straight quotes is only text. */
export function invalidSyntax(source: SourceText, offset: number, message: string, hint?: string): InvalidInput {
  const start = offset === 0 ? 0 : source.text.lastIndexOf("\n", offset - 1) + 1;
  const line = source.text.slice(start, start + 1000).split("\n", 1)[0] as string;
  const unquoted = line.replace(/"[^"]*"|'[^']*'|#.*/g, (quoted) => " ".repeat(quoted.length));
  const mark = STRAY_MARKS.map(([pattern]) => pattern.exec(unquoted)).find(Boolean);
  return (
    (mark && strayMarkIn(source, start + mark.index, start + mark.index + mark[0].length)) ||
    invalidAt(source, offset, message, hint)
  );
}
