import type { Paint } from "../../base/colors.ts";
import { formatDuration } from "../../base/duration.ts";
import type { ReportSection, RunInfo, RunSummary } from "../../plugin/results.ts";
import { formatDiagnostics, visible } from "../../source/print.ts";
import { indented, MARKS } from "./layout.ts";

/** Starts the error that node:test is given for failures outside any case. */
export const RUN_FAILED = "the run failed";

/** Such as "API coverage: 9 of 12 (75%)". The share is rounded down, so that 100% means all. */
export function sectionHeading({ title, checklist }: ReportSection): string {
  if (!checklist) return title;
  const done = checklist.filter((item) => item.done).length;
  return `${title}: ${done} of ${checklist.length} (${checklist.length === 0 ? 100 : Math.floor((done * 100) / checklist.length)}%)`;
}

export function formatSection(section: ReportSection): string {
  const left = (section.checklist ?? []).filter(({ done }) => !done).map(({ label }) => `not reached: ${label}`);
  return visible(
    [sectionHeading(section), ...[...left, ...(section.lines ?? [])].map((line) => indented(line))].join("\n"),
  );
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
export function formatExtras(run: RunInfo, { sections, counters }: RunSummary, paint: Paint): string[] {
  const lines = [
    ...Object.entries(counters).map(([name, count]) => `${name}: ${count}`),
    ...run.notices.map((notice) => paint("yellow", visible(notice))),
  ];
  return [formatDiagnostics(run.warnings, paint), ...sections.map(formatSection), lines.join("\n")].filter(Boolean);
}
