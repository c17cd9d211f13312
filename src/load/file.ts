import { InvalidInput, messageOf } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import { writeOutput } from "../base/write.ts";
import { readText } from "../source/text.ts";
import { flawIn } from "./file-shape.ts";
import type { Measurement, MeasurementFacts } from "./measurement.ts";
import { type StoredTally, Tally } from "./tally.ts";
import { Timeline } from "./timeline.ts";

const FORMAT = "runsheet-load";
const VERSION = 1;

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
    const stored = JSON.parse(text) as LoadFile;
    if (stored?.format !== FORMAT) refuse("is not a saved load test");
    const { format: _format, version, thresholds, operations, scenarios, timeline, ...facts } = stored;
    if (version > VERSION) refuse(`has format version ${version}, from a newer Runsheet`, "upgrade to read it");
    const flaw = version === VERSION ? flawIn(stored) : `version must be the number ${VERSION}`;
    if (flaw) refuse(`is not whole: ${flaw}`);
    const named = (list: NamedTally[]): Map<string, Tally> =>
      new Map(list.map((each) => [each.name, Tally.from(each)]));
    const slices = timeline.slices.map((slice) => Tally.from(slice, 2));
    const tallies = { operations: named(operations), scenarios: named(scenarios) };
    return { measurement: { ...facts, ...tallies, timeline: new Timeline(timeline.sliceMs, slices) }, thresholds };
  } catch (error) {
    if (InvalidInput.is(error)) throw error;
    return refuse(`cannot be read as a saved load test: ${messageOf(error)}`);
  }
}
