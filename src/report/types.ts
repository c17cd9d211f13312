import type { CaseInfo, CaseResult, RunInfo, RunSummary } from "../plugin/results.ts";

/** Every method is synchronous, so that a report can still be finished while the process exits. */
export interface Reporter {
  /** Wants the details and variables of passed cases too. */
  readonly wantsDetails?: boolean;
  start?(run: RunInfo): void;
  caseStarted?(scenario: CaseInfo): void;
  caseEnded(result: CaseResult): void;
  end(summary: RunSummary): void;
}

/** `--reporter name[=file]`. With no file, the report goes to standard output. */
export interface ReporterChoice {
  name: string;
  file?: string;
}

export interface ReporterOptions {
  verbose: boolean;
}
