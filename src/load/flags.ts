import type { Flag } from "../plan/flags/definitions.ts";

/** These decide the verdict, so `runsheet report` takes them too. */
export const VERDICT_FLAGS: readonly Flag[] = [
  {
    name: "threshold",
    value: "rule",
    repeatable: true,
    addsUp: true,
    description: 'Fail unless this holds: "p95 < 200ms", "errors < 1%", "GET /users: p99 < 1s"',
  },
  { name: "baseline", value: "file", isPath: true, description: "Fail on a slowdown since the run saved in this file" },
  { name: "tolerance", value: "percent", default: "25%", description: "How much slower than the baseline is accepted" },
  { name: "save", value: "file", isPath: true, description: "Save what was measured, as a baseline or for merging" },
];

export const LOAD_FLAGS: readonly Flag[] = [
  { name: "users", value: "n", type: "integer", minimum: 1, description: "Keep n cases running, each after the last" },
  { name: "rate", value: "n/s", description: "Start cases on this schedule, whatever the service does" },
  { name: "duration", value: "duration", isDuration: true, default: "30s", description: "How long to measure" },
  { name: "ramp", value: "duration", description: "Rise from nothing to the full load in this time" },
  { name: "warmup", value: "duration", description: "Run for this long before measuring" },
  {
    name: "max-running",
    value: "n",
    type: "integer",
    minimum: 1,
    default: 1000,
    description: "Under --rate, the most cases at once; others wait",
  },
  { name: "allow-remote", description: "Put load on a service that is not on this machine" },
  ...VERDICT_FLAGS,
];

/** Flags of `runsheet run` whose work is the load's to decide, would grow with the duration, or would turn a check off. */
export const NOT_UNDER_LOAD: readonly string[] = [
  "concurrency",
  "repeats",
  "reruns",
  "fail-fast",
  "dry-run",
  "watch",
  "coverage",
  "record",
  "update-snapshots",
];
