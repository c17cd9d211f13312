import { counted } from "../../base/counted.ts";
import { STYLES } from "../../report/html/assets.ts";
import { caseHtml, failureHtml } from "../../report/html/cases.ts";
import { Markup, markup } from "../../report/markup.ts";
import { formatDiagnostics } from "../../source/print.ts";
import type { Measurement } from "../measurement.ts";
import { formatMs, formatRate } from "../units.ts";
import type { Verdict } from "../verdict.ts";
import { chartHtml } from "./chart.ts";
import { describeLoad, tablesOf } from "./table.ts";

const TABLE_STYLES = `
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 0 3px 14px; text-align: right; white-space: nowrap; }
th { color: var(--soft); font-size: 13px; }
td { border-top: 1px solid var(--rule); }
tr > :first-child { padding-left: 0; width: 40%; text-align: left; white-space: normal; overflow-wrap: anywhere; }
`;
const PERCENTILES = [
  { percent: 50, color: "#2f81f7" },
  { percent: 95, color: "#d18616" },
  { percent: 99, color: "#a371f7" },
];

function charts({ timeline: { slices, sliceMs }, profile: { warmupMs } }: Measurement): Markup[] {
  if (slices.length === 0) return [];
  const latency = PERCENTILES.map(({ percent, color }) => ({
    name: `p${percent}`,
    color,
    values: slices.map((slice) => (slice.timed > 0 ? slice.percentile(percent) : undefined)),
  }));
  const perSecond = (key: "count" | "errors"): number[] => slices.map((slice) => (slice[key] * 1000) / sliceMs);
  const rates = [
    { name: "requests", color: "#2f81f7", values: perSecond("count") },
    { name: "errors", color: "var(--failed)", values: perSecond("errors") },
  ];
  return [
    chartHtml({ title: "Latency over time", series: latency, sliceMs, warmupMs, format: formatMs }),
    chartHtml({ title: "Rate over time", series: rates, sliceMs, warmupMs, format: formatRate }),
  ];
}

/** One page that needs no other file, and runs no script. */
export function loadHtml(measurement: Measurement, { status, gates, notices }: Verdict): string {
  const { causes, failures, warnings, startedAt, seed } = measurement;
  const tables = tablesOf(measurement).map(
    ([heading = [], ...rows]) =>
      markup`<section><table><tr>${heading.map((cell) => markup`<th>${cell}</th>`)}</tr>${rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>`)}</table></section>\n`,
  );
  const gateLines = gates.map(
    ({ title, passed, outcome }) =>
      markup`<p><span class="mark ${passed ? "passed" : "failed"}">${passed ? "✓" : "✗"}</span> ${title}: ${outcome}</p>`,
  );
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Runsheet load: ${status}</title>
<style>${new Markup(STYLES + TABLE_STYLES)}</style>
<h1>Runsheet load: <span class="${status}">${status}</span></h1>
<p class="note">${describeLoad(measurement)} · ${startedAt.replace("T", " ").replace(/\..*/, " UTC")} · seed ${seed}</p>
${notices.map((notice) => markup`<p class="skipped">${notice}</p>`)}
<section>${gateLines}${failures.map((failure) => failureHtml(failure))}</section>
${tables}${charts(measurement)}
${causes.map(({ count, example }) => markup`<h3>${counted(count, "case")} failed like this</h3>${caseHtml(example)(false)}`)}
${warnings.length > 0 && markup`<section><h2>Warnings</h2><pre>${formatDiagnostics(warnings)}</pre></section>`}
</html>
`.text;
}
