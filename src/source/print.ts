import { type Paint, plain } from "../base/colors.ts";
import type { Diagnostic, Position, RelatedPlace } from "../base/types.ts";

const WIDEST_LINE = 160;
const KEPT_BEFORE = 60;
const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uff01-\uff60\u3000-\u303f]/gu;

/** GitHub's `::name::`; `##[`, Azure's `##vso[` and `##teamcity[`; `[[ATTACHMENT|` and `[[PROPERTY|` in JUnit. */
const COMMAND_START =
  /^[^\S\n]*:(?=:(?:[A-Za-z_]|.*::))|#(?=#(?:vso|teamcity)?\[)|\[(?=\[(?:ATTACHMENT|PROPERTY)\|)/gim;

export function formatPosition({ file, line, column }: Position): string {
  return visible(`${file}:${line}:${column}`);
}

function escapeOf(letter: string): string {
  const code = letter.charCodeAt(0).toString(16);
  return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
}

/** Shows the characters that a terminal would obey or reorder a line for, but for tabs and line breaks. */
export function withoutControls(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]|[\u2028-\u202e\u2066-\u2069]/gu, escapeOf);
}

/** Breaks what a CI server would obey in a log or a report, by writing its first character as an escape. */
function withoutCommands(text: string): string {
  return text.replace(COMMAND_START, (start) => start.slice(0, -1) + escapeOf(start.slice(-1)));
}

/** Text from outside, in which nothing is a command to a terminal or a CI server. */
export function visible(text: string): string {
  return withoutCommands(withoutControls(text));
}

/** The position with only the stretch of a long line that lies around it. */
export function narrowed(position: Position): Position {
  const { text, column, textStart: cut = 0 } = position;
  if (text.length <= WIDEST_LINE + (position.textStart === undefined ? 0 : 1)) return position;
  const start = Math.max(0, column - 1 - KEPT_BEFORE - cut);
  const rest = text.length > start + WIDEST_LINE ? "…" : "";
  return { ...position, textStart: cut + start, text: text.slice(start, start + WIDEST_LINE) + rest };
}

/** How many columns a terminal gives to a text. */
function widthOf(text: string): number {
  return [...text.replace(/\p{M}/gu, "").replace(WIDE, "..")].length;
}

/** The source line, and under it an underline with a note. */
export function formatExcerpt(position: Position, note = "", paint: Paint = plain): string {
  const { line, column, length, text, textStart = 0 } = narrowed(position);
  const shown = (part: string): string => withoutControls(part).replaceAll("\t", "  ");
  const start = column - 1 - textStart;
  const before = (textStart > 0 ? "…" : "") + shown(text.slice(0, start));
  const underline = "^".repeat(Math.max(1, widthOf(shown(text.slice(start, start + length)))));
  const gutter = paint("dim", `${" ".repeat(String(line).length)} |`);
  const [first, ...rest] = visible(note).split("\n");
  const lines = [
    `${paint("dim", `${line} |`)} ${before}${shown(text.slice(start))}`.trimEnd(),
    `${gutter} ${" ".repeat(widthOf(before))}${paint("red", `${underline} ${first}`.trimEnd())}`,
    ...rest.map((more) => `${gutter} ${more}`),
  ];
  return withoutCommands(lines.join("\n"));
}

export function formatRelated({ message, position }: RelatedPlace, paint: Paint = plain): string {
  return `${paint("cyan", formatPosition(position))} ${visible(message)}\n${formatExcerpt(position, "", paint)}`;
}

function formatDiagnostic(diagnostic: Diagnostic, paint: Paint = plain): string {
  const { severity, position, hint, related = [] } = diagnostic;
  const message = `${severity === "warning" ? paint("yellow", "warning: ") : ""}${paint("bold", visible(diagnostic.message))}`;
  const main = position
    ? `${paint("cyan", formatPosition(position))} ${message}\n${formatExcerpt(position, hint, paint)}`
    : [message, hint && visible(hint)].filter(Boolean).join("\n  ");
  return [main, ...related.map((place) => formatRelated(place, paint))].join("\n");
}

export function formatDiagnostics(diagnostics: readonly Diagnostic[], paint: Paint = plain): string {
  return diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, paint)).join("\n\n");
}
