import { parseDuration } from "../base/duration.ts";
import { ScenarioMistake } from "../base/errors.ts";
import { showValue } from "../base/json.ts";
import { didYouMean } from "../base/suggest.ts";
import type { Position } from "../base/types.ts";
import { type Measurement, shapeOf } from "./measurement.ts";
import { sumOf, type Tally } from "./tally.ts";
import { formatMs, formatPercent, formatRate, parsePercent, parseRate } from "./units.ts";

const COMPARISONS = {
  "<": (a: number, b: number) => a < b,
  "<=": (a: number, b: number) => a <= b,
  ">": (a: number, b: number) => a > b,
  ">=": (a: number, b: number) => a >= b,
};
const EXAMPLES = 'write "p95 < 200ms", "max < 2s", "errors < 1%" or "rate > 50/s"';

export interface Threshold {
  /** As written, with its subject in front. */
  text: string;
  /** An operation, or a scenario's title. */
  subject?: string;
  figure: { kind: "time"; percentile: number } | { kind: "error share" | "error count" | "rate" };
  comparison: keyof typeof COMPARISONS;
  limit: number;
  position?: Position;
}

/** One condition of a load test, and how it came out. */
export interface Gate {
  title: string;
  passed: boolean;
  /** What was measured, or why nothing could be. */
  outcome: string;
  position?: Position;
}

/** Throws `ScenarioMistake`. */
export function parseThreshold(written: string, under?: string): Threshold {
  const [, named, name, comparison, limit = ""] =
    /^(?:(.+):)?\s*([\w.()]+)\s*([<>]=?)\s*([^<>:]+)$/s.exec(written.trim()) ?? [];
  const refuse = (): never => {
    throw new ScenarioMistake(`${showValue(written)} is not a threshold`, { hint: EXAMPLES });
  };
  if (!name || (named && under)) return refuse();
  const subject = (under ?? named)?.trim();
  const common = {
    text: `${subject ? `${subject}: ` : ""}${name} ${comparison} ${limit}`,
    subject,
    comparison: comparison as Threshold["comparison"],
  };
  if (name === "rate") return { ...common, figure: { kind: "rate" }, limit: parseRate(limit) };
  if (name === "errors" && /^\d+$/.test(limit))
    return { ...common, figure: { kind: "error count" }, limit: Number(limit) };
  if (name === "errors" && parsePercent(limit) > 1)
    throw new ScenarioMistake(`${showValue(written)} checks nothing`, { hint: "errors are at most 100%" });
  if (name === "errors") return { ...common, figure: { kind: "error share" }, limit: parsePercent(limit) };
  const percentile = name === "max" ? 100 : Number(/^p(\d\d?(?:\.\d+)?)$/.exec(name)?.[1]);
  return percentile > 0 ? { ...common, figure: { kind: "time", percentile }, limit: parseDuration(limit) } : refuse();
}

export function isOnErrors({ figure }: Threshold): boolean {
  return figure.kind.startsWith("error");
}

/** With no subject, times are of all requests together, and errors and rates are of cases. */
export function tallyFor({ subject, figure }: Threshold, { operations, scenarios }: Measurement): Tally {
  if (subject === undefined)
    return sumOf((figure.kind === "time" && operations.size > 0 ? operations : scenarios).values());
  const same = [...operations].filter(([name]) => shapeOf(name) === shapeOf(subject));
  return scenarios.get(subject) ?? sumOf(same.map(([, tally]) => tally));
}

/** One shard alone has only its part of the rate that a threshold speaks of. */
function sharesOf({ runs }: Measurement): number {
  return runs.length === 1 ? Number(runs[0]?.shard?.split("/")[1] ?? 1) : 1;
}

export function judgeThreshold(threshold: Threshold, measurement: Measurement): Gate {
  const { text: title, subject, figure, comparison, limit, position } = threshold;
  const tally = tallyFor(threshold, measurement);
  if ((figure.kind === "time" ? tally.timed : tally.count) === 0) {
    const hint = subject && didYouMean(subject, [...measurement.operations.keys(), ...measurement.scenarios.keys()]);
    return { title, passed: false, outcome: `nothing of that name was measured${hint ? `; ${hint}` : ""}`, position };
  }
  const gate = (value: number, format: (value: number) => string): Gate => ({
    title,
    passed: COMPARISONS[comparison](value, limit),
    outcome: `was ${format(value)}`,
    position,
  });
  if (figure.kind === "time") return gate(tally.percentile(figure.percentile), formatMs);
  if (figure.kind === "rate")
    return gate((tally.timed * sharesOf(measurement) * 1000) / measurement.measuredMs, formatRate);
  return figure.kind === "error count" ? gate(tally.errors, String) : gate(tally.errors / tally.count, formatPercent);
}
