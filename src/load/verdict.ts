import { counted } from "../base/counted.ts";
import { compareWithBaseline } from "./baseline.ts";
import { type Measurement, shapeOf } from "./measurement.ts";
import { sumOf, type Tally } from "./tally.ts";
import { type Gate, isOnErrors, judgeThreshold, type Threshold, tallyFor } from "./thresholds.ts";

export interface Verdict {
  status: "passed" | "failed" | "interrupted";
  gates: Gate[];
  notices: string[];
}

export interface Criteria {
  thresholds: readonly Threshold[];
  baseline?: Measurement;
  tolerance: number;
}

/** How many failed cases the thresholds on single scenarios and operations answer for, with none counted twice. */
function failuresUnder(thresholds: readonly Threshold[], measurement: Measurement): number {
  const distinct = [...new Map(thresholds.map((each) => [shapeOf(each.subject as string), each])).values()];
  const sum = (isScenario: boolean): Tally =>
    sumOf(
      distinct
        .filter(({ subject }) => measurement.scenarios.has(subject as string) === isScenario)
        .map((each) => tallyFor(each, measurement)),
    );
  return Math.max(sum(true).errors, sum(false).failedCases);
}

export function judge(measurement: Measurement, { thresholds, baseline, tolerance }: Criteria): Verdict {
  const { scenarios, failures, isInterrupted } = measurement;
  const gates = thresholds.map((threshold) => judgeThreshold(threshold, measurement));
  const { errors, count } = sumOf(scenarios.values());
  // Only a threshold on all cases speaks for the failures of every one.
  if (!thresholds.some((threshold) => isOnErrors(threshold) && threshold.subject === undefined)) {
    const failed = errors - failuresUnder(thresholds.filter(isOnErrors), measurement);
    gates.push({
      title: failed < errors ? "no other case fails" : "no case fails",
      passed: failed === 0,
      outcome: `${failed} of ${counted(count, "case")} failed`,
    });
  }
  for (const [name, tally] of isInterrupted || failures.length > 0 ? [] : scenarios) {
    if (tally.count === 0) gates.push({ title: name, passed: false, outcome: "was never measured; run for longer" });
  }
  const compared = baseline && compareWithBaseline(baseline, measurement, tolerance);
  gates.push(...(compared?.gates ?? []));
  const hasFailed = failures.length > 0 || gates.some(({ passed }) => !passed);
  return {
    status: isInterrupted ? "interrupted" : hasFailed ? "failed" : "passed",
    gates,
    notices: [...measurement.notices, ...(compared?.notices ?? [])],
  };
}
