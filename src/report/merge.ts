import type { CaseResult, Failure, ReportSection, RunInfo, RunSummary } from "../plugin/results.ts";
import { type Gap, gapsInShards } from "./shards.ts";
import { WarningSet } from "./warnings.ts";

/** The results of one process. `summary` is absent if it never finished. */
export interface RunRecord {
  /** Names it in messages. */
  source: string;
  info: RunInfo;
  summary?: RunSummary;
  caseIds?: string[];
}

export function runFailure(name: string, problems: Failure["problems"]): Failure {
  return { kind: "error", phase: "run", name, problems, related: [], details: [], causes: [] };
}

/** Takes in the last line of a run's results. */
export function closeRecord(record: RunRecord, { warnings, ...summary }: RunSummary & Partial<RunInfo>): void {
  record.summary = summary;
  record.info = { ...record.info, warnings: warnings ?? record.info.warnings };
}

export function emptyRun(): RunInfo {
  return { seed: "", startedAt: new Date().toISOString(), total: 0, notices: [], warnings: [] };
}

function distinct<Item>(items: readonly Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

export function mergeInfo(records: readonly RunRecord[]): RunInfo {
  const infos = records.map(({ info }) => info);
  return {
    seed: distinct(infos.map(({ seed }) => seed)).join(", "),
    startedAt: infos.map(({ startedAt }) => startedAt).sort()[0] ?? emptyRun().startedAt,
    total: infos.reduce((sum, { total }) => sum + total, 0),
    notices: distinct(infos.flatMap(({ notices }) => notices)),
    warnings: new WarningSet().add(infos.flatMap(({ warnings }) => warnings)),
  };
}

function mergeSections(sections: readonly ReportSection[]): ReportSection[] {
  return distinct(sections.map(({ title }) => title)).map((title) => {
    const parts = sections.filter((section) => section.title === title);
    const done = new Map<string, boolean>();
    for (const item of parts.flatMap(({ checklist = [] }) => checklist))
      done.set(item.label, item.done || (done.get(item.label) ?? false));
    const checklist = parts.some((part) => part.checklist)
      ? [...done].map(([label, isDone]) => ({ label, done: isDone }))
      : undefined;
    return { title, lines: distinct(parts.flatMap(({ lines = [] }) => lines)), checklist };
  });
}

/** A report that lacks a shard, or the end of one, must not look like a pass. */
function gapsIn(records: readonly RunRecord[], expectsAllShards: boolean): Gap[] {
  const unfinished = records.filter(({ summary }) => !summary);
  return [
    ...unfinished.map(({ source }) => ({ message: `${source} stops before the end of its run` })),
    ...(expectsAllShards ? gapsInShards(records) : []),
  ];
}

export function mergeSummaries(
  records: readonly RunRecord[],
  statuses: readonly CaseResult["status"][],
  expectsAllShards: boolean,
): RunSummary {
  const summaries = records.flatMap(({ summary }) => summary ?? []);
  const counts = { passed: 0, failed: 0, skipped: 0, flaky: 0 };
  for (const status of statuses) counts[status]++;
  const counters: RunSummary["counters"] = {};
  for (const [name, count] of summaries.flatMap((summary) => Object.entries(summary.counters)))
    counters[name] = (counters[name] ?? 0) + count;
  const failures = [
    ...summaries.flatMap((summary) => summary.failures),
    ...gapsIn(records, expectsAllShards).map((gap) => runFailure("IncompleteResults", [gap])),
  ];
  const has = (status: RunSummary["status"]): boolean => summaries.some((summary) => summary.status === status);
  return {
    status: has("interrupted")
      ? "interrupted"
      : has("failed") || counts.failed + failures.length > 0
        ? "failed"
        : "passed",
    durationMs: Math.max(0, ...summaries.map(({ durationMs }) => durationMs)),
    counts,
    counters,
    sections: mergeSections(summaries.flatMap(({ sections }) => sections)),
    failures,
  };
}
