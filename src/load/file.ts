import { InvalidInput, messageOf } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import { writeOutput } from "../base/write.ts";
import { readText } from "../source/text.ts";
import type { Measurement, MeasurementFacts } from "./measurement.ts";
import { type StoredTally, Tally } from "./tally.ts";
import { Timeline } from "./timeline.ts";

const FORMAT = "runsheet-load";
const VERSION = 1;
const LISTS = [
  "runs",
  "causes",
  "failures",
  "notices",
  "warnings",
  "sections",
  "operations",
  "scenarios",
  "thresholds",
] as const;

/** Beside what was measured, the thresholds that it was held to, so that a merge holds the whole to them too. */
export interface SavedLoad {
  measurement: Measurement;
  thresholds: string[];
}

type NamedTally = StoredTally & { name: string };

interface LoadFile extends MeasurementFacts {
  format: typeof FORMAT;
  version: number;
  thresholds: string[];
  operations: NamedTally[];
  scenarios: NamedTally[];
  timeline: { sliceMs: number; slices: StoredTally[] };
}

export function saveLoad(file: string, { measurement, thresholds }: SavedLoad): void {
  const { operations, scenarios, timeline, ...facts } = measurement;
  const named = (tallies: Map<string, Tally>): object[] =>
    [...tallies].map(([name, tally]) => {
      // For readers with no HdrHistogram. Runsheet reads only the histogram.
      const [p50, p95, p99, max] = [50, 95, 99, 100].map((percent) => tally.percentile(percent));
      return { name, ...tally.stored(), milliseconds: { p50, p95, p99, max } };
    });
  const stored = {
    format: FORMAT,
    version: VERSION,
    ...facts,
    thresholds,
    operations: named(operations),
    scenarios: named(scenarios),
    timeline: { sliceMs: timeline.sliceMs, slices: timeline.slices.map((slice) => slice.stored()) },
  };
  writeOutput(file, `${JSON.stringify(stored, undefined, 2)}\n`);
}

export function isLoadFile(file: string): boolean {
  try {
    return new RegExp(`"format"\\s*:\\s*"${FORMAT}"`).test(readText(file).text);
  } catch {
    return false;
  }
}

/** Throws `InvalidInput`. */
export function readLoad(file: string): SavedLoad {
  const { text } = readText(file);
  const refuse = (why: string, hint = "name a file that runsheet load --save wrote"): never => {
    throw InvalidInput.of(`${displayPath(file)} ${why}`, { hint });
  };
  try {
    const { format, version, thresholds, operations, scenarios, timeline, ...facts } = JSON.parse(text) as LoadFile;
    if (format !== FORMAT) refuse("is not a saved load test");
    if (version !== VERSION) refuse(`is of version ${version}, and this Runsheet reads ${VERSION}`, "upgrade Runsheet");
    const lists = { ...facts, thresholds, operations, scenarios };
    const lacking = LISTS.find((key) => !Array.isArray(lists[key]));
    if (lacking || !(facts.measuredMs > 0) || !(timeline?.sliceMs > 0) || !facts.profile)
      refuse(`is not whole: it lacks ${lacking ?? "its times"}`);
    const named = (stored: NamedTally[]): Map<string, Tally> =>
      new Map(stored.map((each) => [each.name, Tally.from(each)]));
    const slices = timeline.slices.map((slice) => Tally.from(slice, 2));
    const tallies = { operations: named(operations), scenarios: named(scenarios) };
    return { measurement: { ...facts, ...tallies, timeline: new Timeline(timeline.sliceMs, slices) }, thresholds };
  } catch (error) {
    if (InvalidInput.is(error)) throw error;
    return refuse(`cannot be read as a saved load test: ${messageOf(error)}`);
  }
}
