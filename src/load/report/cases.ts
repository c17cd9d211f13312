import type { CaseResult, RunInfo, RunSummary } from "../../plugin/results.ts";
import { runFailure } from "../../report/merge.ts";
import type { ReporterSet } from "../../report/reporters/set.ts";
import type { Measurement } from "../measurement.ts";
import type { Gate } from "../thresholds.ts";
import type { Verdict } from "../verdict.ts";

function asCase({ title, passed, outcome, position }: Gate): CaseResult {
  const status = passed ? "passed" : "failed";
  const failures = passed ? [] : [runFailure("LoadGate", [{ message: `${title}: ${outcome}`, position }])];
  const { file = "load", line = 1 } = position ?? {};
  const attempts: CaseResult["attempts"] = [{ status, durationMs: 0, steps: [], cleanup: [], failures }];
  return {
    id: `load: ${title}`,
    title,
    description: outcome,
    file,
    line,
    tags: [],
    params: {},
    status,
    durationMs: 0,
    attempts,
  };
}

/** For the reporters that know only cases, such as JUnit: each gate is one. */
export function reportGates(
  reporters: ReporterSet,
  measurement: Measurement,
  { status, gates, notices }: Verdict,
): void {
  const { seed, startedAt, warnings, measuredMs: durationMs, sections, failures } = measurement;
  const run: RunInfo = { seed, startedAt, total: gates.length, notices, warnings };
  const passed = gates.filter((gate) => gate.passed).length;
  const counts = { passed, failed: gates.length - passed, skipped: 0, flaky: 0 };
  const summary: RunSummary = { status, durationMs, counts, counters: {}, sections, failures };
  reporters.start(run);
  for (const gate of gates) reporters.caseEnded(asCase(gate));
  reporters.end(summary, run);
}
