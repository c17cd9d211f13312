import { stringifyJson } from "../../base/json.ts";
import type { ReporterFactory } from "../../plugin/reporter.ts";
import type { CaseResult, RunInfo, RunSummary } from "../../plugin/results.ts";

export const RESULTS_VERSION = 1;

export type ResultLine =
  | ({ type: "start"; version: number } & RunInfo)
  | ({ type: "case" } & CaseResult)
  | ({ type: "end"; warnings?: RunInfo["warnings"] } & RunSummary);

/** What a terminal or a CI server would obey, if the report is written to a log. Escaped, it reads as the same JSON. */
const OBEYED = /[\x7f-\x9f\u2028\u2029]|#(?=#(?:vso|teamcity)?\[)|\[(?=\[(?:ATTACHMENT|PROPERTY)\|)/gi;
const escapeOf = (letter: string): string => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** One line for the start, one as each case ends, and one for the end. */
export const create: ReporterFactory = (sink) => {
  const write = (line: ResultLine): void => sink.write(`${stringifyJson(line).replace(OBEYED, escapeOf)}\n`);
  return {
    // So that a report merged from these files shows as much as one written directly.
    wantsDetails: true,
    start: (run) => write({ type: "start", version: RESULTS_VERSION, ...run }),
    caseEnded: (result) => write({ type: "case", ...result }),
    end: (summary, { warnings }) => write({ type: "end", ...summary, warnings }),
  };
};
