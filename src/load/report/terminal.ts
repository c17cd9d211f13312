import { counted } from "../../base/counted.ts";
import { formatFailure, formatTitledFailure } from "../../report/text/failure.ts";
import { mark, oneLine, type TextStyle } from "../../report/text/layout.ts";
import { formatSection } from "../../report/text/summary.ts";
import { formatDiagnostics } from "../../source/print.ts";
import type { Measurement } from "../measurement.ts";
import type { Verdict } from "../verdict.ts";
import { describeLoad, tablesOf } from "./table.ts";

const LONGEST_NAME = 70;

/** Failures come first, so that the figures and the verdict are what stays on the screen. */
export function formatLoad(measurement: Measurement, { status, gates, notices }: Verdict, style: TextStyle): string {
  const { causes, failures, warnings, sections, seed } = measurement;
  const { paint } = style;
  const tables = tablesOf(measurement).map((rows) =>
    rows.map(([name = "", ...cells]) => [oneLine(name, LONGEST_NAME), ...cells]),
  );
  const widths = (tables[0]?.[0] ?? []).map((_cell, column) =>
    Math.max(...tables.flat().map((row) => row[column]?.length ?? 0)),
  );
  const line = (row: string[]): string =>
    row
      .map((cell, column) => (column === 0 ? cell.padEnd(widths[0] ?? 0) : cell.padStart(widths[column] ?? 0)))
      .join("  ");
  const gateLines = gates.map(({ title, passed, outcome, position }) => {
    const where = position && !passed ? paint("dim", `  ${position.file}:${position.line}`) : "";
    return `${mark(passed ? "passed" : "failed", paint)} ${oneLine(`${title}: ${outcome}`, 400)}${where}`;
  });
  const blocks = [
    ...causes
      .toSorted((a, b) => b.count - a.count)
      .map(
        ({ count, example }) =>
          `${paint("bold", `${counted(count, "case")} failed like this:`)}\n${formatTitledFailure(example, style)}`,
      ),
    ...failures.map((failure) => formatFailure(failure, style)),
    formatDiagnostics(warnings, paint),
    ...sections.map((section) => formatSection(section)),
    ...tables.map((rows) => rows.map((row, index) => (index === 0 ? paint("dim", line(row)) : line(row))).join("\n")),
    notices.map((notice) => paint("yellow", oneLine(notice, 400))).join("\n"),
    gateLines.join("\n"),
    `${paint(status === "passed" ? "green" : "red", status)}: ${describeLoad(measurement)} (seed ${seed})`,
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}
