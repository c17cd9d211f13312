import type { Paint } from "../../base/colors.ts";
import { visible } from "../../source/print.ts";
import { shortenedLines } from "./cut.ts";

export interface TextStyle {
  paint: Paint;
  /** Shows every step, and cuts less. */
  verbose?: boolean;
  /** Shows all of a failure's evidence, as a report in a file can. */
  withAllEvidence?: boolean;
}

export const MARKS = {
  passed: ["green", "✓"],
  failed: ["red", "✗"],
  skipped: ["yellow", "-"],
  flaky: ["yellow", "~"],
} as const;

export function mark(status: keyof typeof MARKS, paint: Paint): string {
  const [style, sign] = MARKS[status];
  return paint(style, sign);
}

export function indented(text: string, margin = "  "): string {
  return text.replace(/^(?=.)/gm, margin);
}

/** Text from outside, made fit for a terminal. */
export function clipped(text: string, most: number, { verbose }: TextStyle): string {
  return visible((verbose ? text : shortenedLines(text, most)).replaceAll("\r\n", "\n"));
}

export function oneLine(text: string, most: number): string {
  const line = visible(text.replace(/\s+/g, (space) => (/[\r\n]/.test(space) ? " " : space)));
  return line.length > most ? `${line.slice(0, most - 1)}…` : line;
}
