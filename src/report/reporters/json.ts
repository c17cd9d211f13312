import { stringifyJson } from "../../base/json.ts";
import type { ReporterFactory } from "../../plugin/reporter.ts";
import type { CaseResult, RunInfo, RunSummary } from "../../plugin/results.ts";

export const RESULTS_VERSION = 1;

export type ResultLine =
  ({ type: "start"; version: number } & RunInfo) | ({ type: "case" } & CaseResult) | ({ type: "end" } & RunSummary);

/** One line for the start, one as each case ends, and one for the end. */
export const create: ReporterFactory = (sink) => {
  const write = (line: ResultLine): void => sink.write(`${stringifyJson(line)}\n`);
  return {
    // So that a report merged from these files shows as much as one written directly.
    wantsDetails: true,
    start: (run) => write({ type: "start", version: RESULTS_VERSION, ...run }),
    caseEnded: (result) => write({ type: "case", ...result }),
    end: (summary) => write({ type: "end", ...summary }),
  };
};
