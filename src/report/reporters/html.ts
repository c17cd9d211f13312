import { createHash } from "node:crypto";
import { plain } from "../../base/colors.ts";
import type { ReporterFactory } from "../../plugin/reporter.ts";
import type { CaseResult, ReportSection, RunInfo, RunSummary } from "../../plugin/results.ts";
import { formatDiagnostics } from "../../source/print.ts";
import { SCRIPT, STYLES } from "../html/assets.ts";
import { caseHtml, failureHtml } from "../html/cases.ts";
import { Markup, markup } from "../markup.ts";
import { formatCounts, sectionHeading } from "../text/summary.ts";

const ORDER = ["failed", "flaky", "passed", "skipped"] as const;

function sectionHtml(section: ReportSection): Markup {
  const items = (section.checklist ?? []).map(
    ({ label, done }) =>
      markup`<li><span class="mark ${done ? "passed" : "failed"}">${done ? "✓" : "✗"}</span> ${label}</li>`,
  );
  return markup`<section><h2>${sectionHeading(section)}</h2><ul>${items}</ul>${section.lines?.map((line) => markup`<p>${line}</p>`)}</section>\n`;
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
<p>${formatCounts(summary, plain)}</p>
<p class="note">${facts.filter(Boolean).join(" · ")}</p>
${run.notices.map((notice) => markup`<p class="skipped">${notice}</p>`)}
${failures.length > 0 && markup`<section><h2>The run</h2>${failures.map(failureHtml)}</section>`}
<nav><input type="search" placeholder="Search titles, tags, files, steps and responses" aria-label="Search"><button value="all">all</button>${buttons}</nav>
<p id="none" hidden>No case matches.</p>
`;
}

/** One page that needs no other file. Failed cases come first. */
export const create: ReporterFactory = (sink) => {
  const cases: { status: CaseResult["status"]; html: Markup }[] = [];
  return {
    wantsDetails: true,
    caseEnded: (result) => void cases.push({ status: result.status, html: caseHtml(result) }),
    end(summary, run) {
      sink.write(headHtml(summary, run).text);
      for (const { html } of cases.sort((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status)))
        sink.write(html.text);
      const warnings =
        run.warnings.length > 0 &&
        markup`<section><h2>Warnings</h2><pre class="place">${formatDiagnostics(run.warnings)}</pre></section>\n`;
      sink.write(
        markup`${summary.sections.map(sectionHtml)}${warnings}<script>${new Markup(SCRIPT)}</script>\n</html>\n`.text,
      );
    },
  };
};
