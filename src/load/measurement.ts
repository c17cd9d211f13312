import type { Diagnostic } from "../base/types.ts";
import type { CaseResult, Failure, ReportSection } from "../plugin/results.ts";
import type { Profile } from "./schedule.ts";
import { Tally } from "./tally.ts";
import type { Timeline } from "./timeline.ts";

const MOST_CAUSES = 20;
const OTHER_CAUSES = "other causes";

/** The cases that failed in the same way. */
export interface Cause {
  /** Where, and what was said, less the numbers and ids that differ from one case to the next. */
  key: string;
  count: number;
  example: CaseResult;
}

/** What is stored as it is. Its text is redacted. */
export interface MeasurementFacts {
  /** One for each run that is part of it, so that none is merged twice. */
  runs: { id: string; shard?: string }[];
  /** Stands for the selected cases. */
  selection: string;
  seed: string;
  startedAt: string;
  /** Of all shards together. */
  profile: Profile;
  /** What rates are counted over. */
  measuredMs: number;
  /** Under a rate: how late half of the measured cases started. */
  medianWaitMs?: number;
  /** The p95 of how late Runsheet itself got to its work. */
  heldUpMs?: number;
  isInterrupted: boolean;
  causes: Cause[];
  /** Those that belong to no case. Each fails the run. */
  failures: Failure[];
  notices: string[];
  warnings: Diagnostic[];
  sections: ReportSection[];
}

/** What a load test found, on one machine or on several together. */
export interface Measurement extends MeasurementFacts {
  /** By method and URL template. */
  operations: Map<string, Tally>;
  scenarios: Map<string, Tally>;
  timeline: Timeline;
}

/** `/users/{id}` and `/users/{user_id}` are one operation. */
export function shapeOf(name: string): string {
  return name.replace(/\{[^{}]*\}/g, "{}");
}

/** Adds up the tallies whose names have the same key, under the first of those names. */
export function sumByName(tallies: Iterable<[string, Tally]>, keyOf = (name: string) => name): Map<string, Tally> {
  const sums = new Map<string, [string, Tally]>();
  for (const [name, tally] of tallies) {
    const sum = sums.get(keyOf(name)) ?? [name, new Tally()];
    sum[1].add(tally);
    sums.set(keyOf(name), sum);
  }
  return new Map(sums.values());
}

export function causeKey({ problems: [problem], code, name }: Failure): string {
  const { file, line, column } = problem?.position ?? {};
  const [said = ""] = (problem?.message ?? "").split("\n");
  // A status says what went wrong, where other numbers and quoted values only tell one case from another.
  const general = /^status\b/.test(said) ? said : said.replace(/"(?:[^"\\]|\\.)*"|[\w-]*\d[\w.-]*/g, "…");
  return `${file}:${line}:${column} ${code ?? name} ${general.slice(0, 200)}`;
}

export function addCause(causes: Cause[], key: string, count: number, example: () => CaseResult): void {
  const known = causes.find((cause) => cause.key === key) ?? (causes.length > MOST_CAUSES && causes.at(-1));
  if (known) known.count += count;
  else causes.push({ key: causes.length < MOST_CAUSES ? key : OTHER_CAUSES, count, example: example() });
}
