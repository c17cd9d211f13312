import { counted } from "../base/counted.ts";
import { type Measurement, shapeOf, sumByName } from "./measurement.ts";
import { sumOf, type Tally } from "./tally.ts";
import type { Gate } from "./thresholds.ts";
import { formatMs } from "./units.ts";

/** Each with the least difference that counts, since a busy machine alone moves a quick operation by this much. */
const COMPARED = [
  { percentile: 50, noiseMs: 5, holdUps: 0 },
  // A busy machine holds a request up as it starts, in a local service, and as it is read. That shows in the tail first.
  { percentile: 95, noiseMs: 15, holdUps: 3 },
];
const FEWEST_SAMPLES = 5;
// Requests that run side by side are slow together, so a great many say no more than this many apart would.
const MOST_INDEPENDENT_SAMPLES = 400;
const STANDARD_ERRORS = 3;
/** A baseline whose cases mostly waited longer than this holds the times of a queue, which hide any slowdown. */
const LONGEST_MEDIAN_WAIT_MS = 250;

/** The least (-1) or the most (1) that a percentile may truly be, from the binomial spread of its rank. */
function bound(tally: Tally, percentile: number, side: -1 | 1): number {
  const share = percentile / 100;
  const spread = Math.sqrt((share * (1 - share)) / Math.min(tally.timed, MOST_INDEPENDENT_SAMPLES));
  return tally.percentile(100 * (share + side * STANDARD_ERRORS * spread));
}

/** How `now` is slower than `before`, beyond the tolerance and beyond noise, if it is. */
export function slowdown(before: Tally, now: Tally, tolerance: number, heldUpMs = 0): string | undefined {
  for (const { percentile, noiseMs, holdUps } of COMPARED) {
    const [was, is] = [before.percentile(percentile), now.percentile(percentile)];
    // The slowest few of a small sample are chance.
    const isWellSampled = percentile === 50 || Math.min(before.timed, now.timed) >= 100;
    const isBeyondNoise = bound(now, percentile, -1) - bound(before, percentile, 1) > noiseMs + holdUps * heldUpMs;
    if (isWellSampled && isBeyondNoise && is > was * (1 + tolerance))
      return `p${percentile} went from ${formatMs(was)} to ${formatMs(is)}`;
  }
  return undefined;
}

function byShape({ operations, scenarios }: Measurement): Map<string, { name: string; tally: Tally }> {
  const tallies = sumByName(operations.size > 0 ? operations : scenarios, shapeOf);
  return new Map([...tallies].map(([name, tally]) => [shapeOf(name), { name, tally }]));
}

/** What makes a baseline a poor measure, though it can still be compared with. */
function doubtsAbout({ profile, isInterrupted, scenarios }: Measurement, now: Measurement): string[] {
  const { errors, count } = sumOf(scenarios.values());
  const isSameLoad = profile.users === now.profile.users && profile.rate === now.profile.rate;
  return [
    ...(isSameLoad ? [] : ["the baseline was measured under another load"]),
    ...(isInterrupted ? ["the baseline's run was interrupted"] : []),
    ...(errors > 0 ? [`in the baseline, ${errors} of ${counted(count, "case")} failed`] : []),
  ];
}

export function compareWithBaseline(
  baseline: Measurement,
  measurement: Measurement,
  tolerance: number,
): { gates: Gate[]; notices: string[] } {
  const [before, now] = [byShape(baseline), byShape(measurement)];
  const gates: Gate[] = [];
  const notices: string[] = [];
  // With no requests, what holds Runsheet up may be the very code under test.
  const heldUpMs =
    measurement.operations.size > 0 ? Math.max(0, (measurement.heldUpMs ?? 0) - (baseline.heldUpMs ?? 0)) : 0;
  let compared = 0;
  for (const [shape, { name, tally }] of now) {
    const earlier = before.get(shape)?.tally;
    if (!earlier) notices.push(`${name} is not in the baseline`);
    else if (Math.min(earlier.timed, tally.timed) < FEWEST_SAMPLES) notices.push(`${name} ran too seldom to compare`);
    else {
      compared++;
      const outcome = slowdown(earlier, tally, tolerance, heldUpMs);
      const excused = slowdown(earlier, tally, tolerance);
      if (outcome) gates.push({ title: `${name} is slower than the baseline`, passed: false, outcome });
      else if (excused)
        notices.push(
          `${name}: ${excused}, which counts as noise, since Runsheet itself was held up ${formatMs(heldUpMs)} longer than in the baseline`,
        );
      else if (slowdown(tally, earlier, tolerance))
        notices.push(`${name} is faster than the baseline, which would now hide a slowdown; save a new one`);
    }
  }
  for (const [shape, { name }] of before)
    if (!now.has(shape)) notices.push(`${name} is in the baseline, and did not run`);
  notices.push(...doubtsAbout(baseline, measurement));
  const { medianWaitMs = 0 } = baseline;
  if (medianWaitMs > LONGEST_MEDIAN_WAIT_MS) {
    const outcome = `half of its cases started ${formatMs(medianWaitMs)} late or more; delete it, and save one at a lower rate or on a quieter machine`;
    gates.push({ title: "the baseline cannot show a slowdown", passed: false, outcome });
  }
  if (gates.length === 0) {
    const outcome = compared > 0 ? `${counted(compared, "operation")} compared` : "no operation could be compared";
    gates.push({ title: "no slower than the baseline", passed: compared > 0, outcome });
  }
  return { gates, notices };
}
