import type { Paint } from "../../base/colors.ts";
import { formatDuration } from "../../base/duration.ts";
import type { ReportSection, RunInfo, RunSummary } from "../../plugin/results.ts";
import { formatDiagnostics, visible } from "../../source/print.ts";
import { indented, MARKS, type TextStyle } from "./layout.ts";

const MOST_UNREACHED = 20;

/** Starts the error that node:test is given for failures outside any case. */
export const RUN_FAILED = "the run failed";

/** Such as "API coverage: 9 of 12 (75%)". The share is rounded down, so that 100% means all. */
export function sectionHeading({ title, checklist }: ReportSection): string {
  if (!checklist) return title;
  const done = checklist.filter((item) => item.done).length;
  return `${title}: ${done} of ${checklist.length} (${checklist.length === 0 ? 100 : Math.floor((done * 100) / checklist.length)}%)`;
}

/** `most` caps the items not reached. */
export function formatSection(
  section: ReportSection,
  { most = Number.POSITIVE_INFINITY }: { most?: number } = {},
): string {
  const left = (section.checklist ?? []).filter(({ done }) => !done);
  const more = (left.length - most).toLocaleString("en-US");
  const lines = [
    ...left.slice(0, most).map(({ label }) => `not reached: ${label}`),
    ...(left.length > most ? [`… and ${more} more; --verbose and the JSON and HTML reports list them all`] : []),
    ...(section.lines ?? []),
  ];
  return visible([sectionHeading(section), ...lines.map((line) => indented(line))].join("\n"));
}

export function formatCounts({ counts, durationMs, status }: RunSummary, paint: Paint): string {
  const parts = (["passed", "failed", "flaky", "skipped"] as const)
    .filter((kind) => counts[kind] > 0 || kind === "passed")
    .map((kind) => paint(MARKS[kind][0], `${counts[kind]} ${kind}`));
  const verdict =
    status === "interrupted" ? "; interrupted" : status === "failed" && counts.failed === 0 ? "; the run failed" : "";
  return `${parts.join(", ")} in ${formatDuration(durationMs)}${verdict && paint("red", verdict)}`;
}

/** What Node's own reporters know nothing of: warnings, plugins' sections, counters and notices. */
export function formatExtras(
  run: RunInfo,
  { sections, counters }: RunSummary,
  { paint, verbose }: TextStyle,
): string[] {
  const lines = [
    ...Object.entries(counters).map(([name, count]) => visible(`${name}: ${count}`)),
    ...run.notices.map((notice) => paint("yellow", visible(notice))),
  ];
  return [
    formatDiagnostics(run.warnings, paint),
    ...sections.map((section) => formatSection(section, verbose ? {} : { most: MOST_UNREACHED })),
    lines.join("\n"),
  ].filter(Boolean);
}
