import { createHash } from "node:crypto";
import { plain } from "../../base/colors.ts";
import { counted } from "../../base/counted.ts";
import type { ReporterFactory } from "../../plugin/reporter.ts";
import type { CaseResult, ReportSection, RunInfo, RunSummary } from "../../plugin/results.ts";
import { formatDiagnostics } from "../../source/print.ts";
import { SCRIPT, STYLES } from "../html/assets.ts";
import { caseHtml, failureHtml, placeHtml } from "../html/cases.ts";
import { Markup, markup } from "../markup.ts";
import { formatCounts, sectionHeading } from "../text/summary.ts";

const ORDER = ["failed", "flaky", "passed", "skipped"] as const;
const LONG_CHECKLIST = 30;

function sectionHtml(section: ReportSection): Markup {
  const items = (section.checklist ?? []).map(
    ({ label, done }) =>
      markup`<li><span class="mark ${done ? "passed" : "failed"}">${done ? "✓" : "✗"}</span> ${label}</li>`,
  );
  const list = markup`<ul>${items}</ul>`;
  const folded =
    items.length > LONG_CHECKLIST
      ? markup`<details class="more"><summary>All ${items.length}</summary>${list}</details>`
      : list;
  return markup`<section><h2>${sectionHeading(section)}</h2>${folded}${section.lines?.map((line) => markup`<p>${line}</p>`)}</section>\n`;
}

function headHtml(summary: RunSummary, run: RunInfo): Markup {
  const { status, counts, counters, failures } = summary;
  // The page can fetch nothing, and runs no script but its own.
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${createHash("sha256").update(SCRIPT).digest("base64")}'`;
  const facts = [
    run.startedAt.replace("T", " ").replace(/\..*/, " UTC"),
    `seed ${run.seed}`,
    run.shard && `shard ${run.shard}`,
    ...Object.entries(counters).map(([name, count]) => `${name}: ${count}`),
    ...summary.sections.filter(({ checklist }) => checklist).map(sectionHeading),
  ];
  const buttons = ORDER.filter((kind) => counts[kind] > 0).map(
    (kind) => markup`<button value="${kind}" class="${kind}">${counts[kind]} ${kind}</button>`,
  );
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Runsheet: ${status}</title>
<style>${new Markup(STYLES)}</style>
<h1>Runsheet: <span class="${status}">${status}</span></h1>
<div class="bar">${ORDER.map((kind) => counts[kind] > 0 && markup`<i class="${kind}" style="flex: ${counts[kind]}"></i>`)}</div>
<p>${formatCounts(summary, plain)}${run.warnings.length > 0 && markup`, with <a href="#warnings">${counted(run.warnings.length, "warning")}</a>`}</p>
<p class="note">${facts.filter(Boolean).join(" · ")}</p>
${run.notices.map((notice) => markup`<p class="skipped">${notice}</p>`)}
${failures.length > 0 && markup`<section><h2>The run</h2>${failures.map(failureHtml)}</section>`}
<nav><input type="search" placeholder="Search titles, tags, files, steps and responses" aria-label="Search"><button value="all">all</button>${buttons}</nav>
<p id="none" hidden>No case matches.</p>
`;
}

/** One page that needs no other file. Failed cases come first, each as one row with its reason; a lone one is open. */
export const create: ReporterFactory = (sink) => {
  const cases: { status: CaseResult["status"]; html: ReturnType<typeof caseHtml> }[] = [];
  return {
    wantsDetails: true,
    caseEnded: (result) => void cases.push({ status: result.status, html: caseHtml(result) }),
    end(summary, run) {
      sink.write(headHtml(summary, run).text);
      for (const { status, html } of cases.sort((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status)))
        sink.write(html(status === "failed" && summary.counts.failed === 1).text);
      const warnings =
        run.warnings.length > 0 &&
        markup`<section id="warnings"><h2>Warnings</h2>${placeHtml(formatDiagnostics(run.warnings))}</section>\n`;
      sink.write(
        markup`${summary.sections.map(sectionHtml)}${warnings}<script>${new Markup(SCRIPT)}</script>\n</html>\n`.text,
      );
    },
  };
};
