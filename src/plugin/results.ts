import type { Diagnostic, Mapping, Position, RelatedPlace } from "../base/types.ts";

// Results are plain JSON data, with secrets already redacted and long text already cut.

/** One expanded scenario. */
export interface CaseInfo {
  /** The same on every machine, and under every seed and selection. */
  id: string;
  /** Unique in the run. */
  title: string;
  description?: string;
  /** Relative to the working directory, with forward slashes. */
  file: string;
  line: number;
  tags: string[];
  params: Mapping;
}

/** Evidence that an action left for the report, such as a request or a response. */
export interface Detail {
  title: string;
  text: string;
  /** Of a failure's long evidence: the part that bears on it, for a reader with little room. */
  excerpt?: string;
}

export interface Attachment {
  name: string;
  mediaType: string;
  /** Relative to the working directory, with forward slashes. */
  path: string;
}

export interface StepResult {
  /** With its keyword: "given a new user". A step with no label is named after its action. */
  label: string;
  action?: string;
  status: "passed" | "failed" | "skipped";
  durationMs: number;
  /** One line on what happened: "POST /auth/register → 400 (12 ms)". */
  summary?: string;
  /** Logs, skip reasons, caught errors, retries. */
  notes: string[];
  /** Kept for passed cases only when a reporter asks for details. */
  details: Detail[];
  attachments: Attachment[];
  /** Of a group, context or phrase; or one for each item of `for_each`, or each attempt of `ensure`. */
  steps: StepResult[];
}

export interface FailureProblem {
  message: string;
  hint?: string;
  position?: Position;
  /** Both as indented JSON or as plain text, given when a line diff of them would help. */
  expected?: string;
  actual?: string;
}

export interface Failure {
  kind: "check" | "error" | "mistake" | "timeout" | "interrupted";
  /** "run" is for what belongs to no step, such as a listener's error or an unhandled rejection. */
  phase: "step" | "cleanup" | "run";
  name: string;
  code?: string;
  /** At least one. */
  problems: FailureProblem[];
  /** Further places, printed after the problems: the line that used a context, the line of a phrase's pattern. */
  related: RelatedPlace[];
  /** Of the action that failed, or whose result failed the check. */
  details: Detail[];
  /** The `cause` chain, outermost first, each as "Name: message". */
  causes: string[];
  /** Frames in the user's code only, one a line. */
  stack?: string;
}

/** One run through a case. There are several under `--repeats` and `--reruns`. */
export interface AttemptResult {
  status: "passed" | "failed";
  durationMs: number;
  steps: StepResult[];
  /** In the order they ran. */
  cleanup: StepResult[];
  /** Those of soft steps and the error that ended it, in order; then any from cleanup. */
  failures: Failure[];
  /** What was suspicious. In a strict run each is a failure instead. */
  warnings?: Diagnostic[];
  /** Each variable at the end, as one line of JSON. Only when a reporter asks for details. */
  vars?: Record<string, string>;
}

export interface CaseResult extends CaseInfo {
  /** "flaky" failed first and passed on a rerun. */
  status: "passed" | "failed" | "skipped" | "flaky";
  skipReason?: string;
  durationMs: number;
  /** None when skipped. */
  attempts: AttemptResult[];
  /** A command that runs this case again with the same data. Given when an attempt failed. */
  repeat?: string;
}

/** A block that a plugin adds to the summary. */
export interface ReportSection {
  title: string;
  lines?: string[];
  /** Printed as a share and the items not done. When shards are merged, an item done in any of them is done. */
  checklist?: { label: string; done: boolean }[];
}

export interface RunInfo {
  seed: string;
  /** ISO 8601. */
  startedAt: string;
  /** How many cases were selected. */
  total: number;
  /** Such as "2/4". */
  shard?: string;
  /** Of a shard: identifies the scenarios and cases that were dealt out, which all its fellows must share. */
  selection?: string;
  /** What a reader must know to trust the result, such as that `only` left cases out. */
  notices: string[];
  /** Those found before the run. When a reporter ends, those of the run and its cases too, one for each place. */
  warnings: Diagnostic[];
}

export interface RunSummary {
  status: "passed" | "failed" | "interrupted";
  durationMs: number;
  counts: Record<CaseResult["status"], number>;
  /** Totals of `step.count`, by name: "HTTP retries". */
  counters: Record<string, number>;
  sections: ReportSection[];
  /** Those that belong to no case, such as a failed global cleanup. */
  failures: Failure[];
}

export interface RunReport extends RunInfo, RunSummary {
  /** A passed case has no `attempts` here, so that memory does not grow with the suite. */
  cases: CaseResult[];
}
