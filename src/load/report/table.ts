import { counted } from "../../base/counted.ts";
import { formatDuration } from "../../base/duration.ts";
import type { Measurement } from "../measurement.ts";
import { sumOf, type Tally } from "../tally.ts";
import { formatMs, formatRate } from "../units.ts";

const COLUMNS = ["count", "rate", "errors", "p50", "p95", "p99", "max"];

/** The tables of operations and of scenarios, as rows of cells. Each starts with its heading. */
export function tablesOf({ operations, scenarios, measuredMs }: Measurement): string[][][] {
  const row = ([name, tally]: [string, Tally]): string[] => [
    name,
    String(tally.count),
    formatRate((tally.timed * 1000) / measuredMs),
    String(tally.errors),
    ...[50, 95, 99, 100].map((percent) => (tally.timed > 0 ? formatMs(tally.percentile(percent)) : "-")),
  ];
  const table = (heading: string, tallies: Map<string, Tally>, total: string): string[][] => [
    [heading, ...COLUMNS],
    ...[...tallies].map(row),
    ...(tallies.size > 1 ? [row([total, sumOf(tallies.values())])] : []),
  ];
  return [
    ...(operations.size > 0 ? [table("operation", operations, "all requests")] : []),
    table("scenario", scenarios, "all cases"),
  ];
}

/** "20 users for 30 s, after a warm-up of 5 s". */
export function describeLoad({ profile, runs }: Pick<Measurement, "profile" | "runs">): string {
  const { users, rate, durationMs, rampMs, warmupMs } = profile;
  const shard = runs.length === 1 ? runs[0]?.shard : undefined;
  return [
    `${rate === undefined ? counted(users ?? 1, "user") : formatRate(rate)} for ${formatDuration(durationMs)}`,
    rampMs > 0 && `with a ramp of ${formatDuration(rampMs)}`,
    warmupMs > 0 && `after a warm-up of ${formatDuration(warmupMs)}`,
    shard && `of which this is shard ${shard}`,
    runs.length > 1 && `merged from ${runs.length} runs`,
  ]
    .filter(Boolean)
    .join(", ");
}
