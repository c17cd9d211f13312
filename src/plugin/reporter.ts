import type { CaseInfo, CaseResult, RunInfo, RunSummary } from "./results.ts";

/**
 * Every method is synchronous, so that a report can still be finished while the process exits. What it is given is
 * already redacted. A method that throws fails the run.
 */
export interface Reporter {
  /** Wants the details and variables of passed cases too. */
  readonly wantsDetails?: boolean;
  /** Its reader sees the process's other output too, so it need not repeat why a run could not start. */
  readonly isForPeople?: boolean;
  start?(run: RunInfo): void;
  caseStarted?(scenario: CaseInfo): void;
  caseEnded(result: CaseResult): void;
  /** `run.warnings` now holds those of the cases too, one for each place. */
  end(summary: RunSummary, run: RunInfo): void;
}

/** Where a report goes. */
export interface Sink {
  write(text: string): void;
  isTTY?: boolean;
  columns?: number;
}

export interface ReporterOptions {
  verbose: boolean;
}

/** What a plugin's `reporters` hold, and what the module of `--reporter ./x.js` exports by default. */
export type ReporterFactory = (sink: Sink, options: ReporterOptions) => Reporter;
