// The entry point `runsheet/reporter`. It runs in the parent process of `node --test`, where a case is only a name and an
// error, so each suite is told through the environment where to write its whole results.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestEvent } from "node:test/reporters";
import { displayPath } from "../base/paths.ts";
import type { CaseResult } from "../plugin/results.ts";
import { emptyRun, mergeInfo, mergeSummaries, runFailure } from "./merge.ts";
import { RESULTS_FOLDER } from "./reporters/choices.ts";
import { create } from "./reporters/terminal.ts";
import { ResultsFolder } from "./results-folder.ts";
import { RUN_FAILED } from "./text/summary.ts";

const folder = mkdtempSync(join(tmpdir(), "runsheet-results-"));
process.env[RESULTS_FOLDER] = folder;
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

type EndEvent = TestEvent & { type: "test:pass" | "test:fail" };

/** A test that is no scenario, or the one that stands for invalid files. */
function resultOf({ type, data }: EndEvent): CaseResult {
  const { name: title, file, line = 1, skip, todo, details } = data;
  const error = type === "test:fail" ? data.details.error : undefined;
  const cause = error?.cause instanceof Error ? error.cause : error;
  const status = skip !== undefined || todo !== undefined ? "skipped" : error ? "failed" : "passed";
  const failures = cause
    ? [
        {
          ...runFailure(cause.name, [{ message: cause.message }]),
          stack: cause.stack?.match(/(?<=^\s+)at (?!.*node:).*/gm)?.join("\n"),
        },
      ]
    : [];
  const attempts =
    status === "failed" ? [{ status, durationMs: details.duration_ms, steps: [], cleanup: [], failures } as const] : [];
  const skipReason = [skip, todo].find((reason) => typeof reason === "string") ?? "skipped by node:test";
  return {
    id: `${file}:${line}`,
    title,
    file: displayPath(file ?? "."),
    line,
    tags: [],
    params: {},
    status,
    skipReason,
    durationMs: details.duration_ms,
    attempts: attempts as never,
  };
}

/** Whether an event only repeats what the results say, or what the tests inside it have said. */
function isEcho({ type, data }: EndEvent, results: ResultsFolder): boolean {
  const error =
    type === "test:fail" ? (data.details.error as Error & { failureType?: string; exitCode?: number }) : undefined;
  if (results.titles.has(data.name) && /\.(ya?ml|toml)$/i.test(data.file ?? "")) return true;
  if (String(data.skip).includes("does not match pattern") || error?.failureType === "subtestsFailed") return true;
  if (!error) return data.details.type === "suite";
  const hasRunFailure = results.records.some(({ summary }) => summary?.status !== "passed");
  return (
    hasRunFailure &&
    (error.exitCode !== undefined || String((error.cause as Error | undefined)?.message).startsWith(RUN_FAILED))
  );
}

export default async function* report(events: AsyncIterable<TestEvent>): AsyncGenerator<string> {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(" ");
  const isTTY = process.stdout.isTTY && !/--test-reporter-destination[= ](?!stdout)/.test(flags);
  const pending: string[] = [];
  const verbose = /(^|\s)(-v|--verbose)(\s|$)/.test(process.env.RUNSHEET_ARGS ?? "");
  const terminal = create({ write: (text) => pending.push(text), isTTY, columns: process.stdout.columns }, { verbose });
  const statuses: CaseResult["status"][] = [];
  const show = (result: CaseResult): void => {
    statuses.push(result.status);
    terminal.caseEnded(result);
  };
  const results = new ResultsFolder(folder, (run) => terminal.start?.(run), show);
  const started = performance.now();
  for await (const event of events) {
    if (event.type === "test:stdout" || event.type === "test:stderr")
      pending.push(event.data.message.replace(/\n?$/, "\n"));
    if (event.type === "test:pass" || event.type === "test:fail") {
      if (event.type === "test:fail" || !results.titles.has(event.data.name)) results.readMore();
      if (!isEcho(event, results)) show(resultOf(event));
    }
    if (pending.length > 0) yield pending.splice(0).join("");
  }
  results.readMore();
  const summary = { ...mergeSummaries(results.records, statuses, false), durationMs: performance.now() - started };
  terminal.end(summary, results.records.length > 0 ? mergeInfo(results.records) : emptyRun());
  yield pending.join("");
}
