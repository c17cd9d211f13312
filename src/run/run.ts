import { ActionError } from "../base/errors.ts";
import { FailedCases } from "../plan/failed-cases.ts";
import type { Project } from "../plan/project.ts";
import type { Case, Plan } from "../plan/types.ts";
import type {
  AttemptResult,
  CaseInfo,
  CaseResult,
  Failure,
  ReportSection,
  RunInfo,
  RunSummary,
} from "../plugin/results.ts";
import { interruption } from "./abort.ts";
import { type AttemptOptions, runAttempt } from "./attempt.ts";
import type { CleanupLog, CleanupTask } from "./cleanup.ts";
import { failureOf, strictFailure } from "./failure.ts";
import { Locks } from "./locks.ts";
import { repeatCommand } from "./repeat-command.ts";
import { RunState } from "./session.ts";
import { StepError } from "./step-error.ts";
import { roundedMs, Trace } from "./trace.ts";

/** One run of a plan. Whoever owns it decides when each case starts. Everything that it gives out is redacted. */
export class Run {
  readonly info: RunInfo;
  readonly state: RunState;
  readonly #project: Project;
  readonly #plan: Plan;
  readonly #wantsDetails: boolean;
  readonly #wantsPassedSteps: AttemptOptions["wantsPassedSteps"];

  readonly #locks = new Locks();
  readonly #failedCases: FailedCases;
  readonly #started = performance.now();
  readonly #counts: RunSummary["counts"] = { passed: 0, failed: 0, skipped: 0, flaky: 0 };
  readonly #cases: CaseResult[] = [];
  readonly #sections: ReportSection[] = [];
  readonly #failures: Failure[] = [];
  #hasFailedCase = false;

  /** With no reporter, node:test is told only the notes of a case that passes. */
  constructor(project: Project, plan: Plan, wantsDetails: boolean, hasReporters = true) {
    this.#project = project;
    this.#plan = plan;
    this.#wantsDetails = wantsDetails;
    this.#wantsPassedSteps = hasReporters || project.bus.has("scenarioReported") || "notes";
    this.state = new RunState(project, (task, outcome) => this.#cleanUp(task, outcome));
    this.#failedCases = new FailedCases(project.config.root);
    const { cases, notices, warnings } = plan;
    const shown = project.output.publish({ notices, warnings });
    this.info = {
      seed: project.seed,
      startedAt: new Date().toISOString(),
      total: cases.length,
      shard: project.flags.values.shard,
      selection: plan.selection,
      ...shown,
    };
    project.bus.patienceMs = Math.max(this.state.cleanupLimit.milliseconds, 1000);
    this.#failedCases.handOver(plan.successions, (info) => project.output.publish(info));
    if (!plan.wholeSuite) return;
    project.artifacts.clearAll();
    this.#failedCases.keepOnly(cases.map(({ info }) => info));
  }

  get isInterrupted(): boolean {
    return this.state.abort.reason !== undefined;
  }

  get hasAbandonedWork(): boolean {
    return this.state.abandoned.size > 0;
  }

  /** Aborts the running steps. Their cleanup still runs, and the cases that have not started are skipped. */
  interrupt(): void {
    this.state.abort.abort(interruption());
  }

  /** Fails the run for something that belongs to no case. */
  fail(error: unknown, phase: Failure["phase"] = "run"): void {
    this.#failures.push(this.#project.output.publish(failureOf(StepError.of(error), phase)));
  }

  /** The same for failures that are redacted already. */
  addFailures(failures: readonly Failure[]): void {
    this.#failures.push(...failures);
  }

  /** Whether a result counts against the run. */
  fails({ status }: CaseResult): boolean {
    return status === "failed" || (status === "flaky" && this.#project.flags.values.fail_on_flaky);
  }

  runCase(each: Case, onStart?: (scenario: CaseInfo) => void): Promise<CaseResult> {
    return this.#locks.holding(each.locks, async () => {
      const { bus, output } = this.#project;
      const scenario = output.publish(each.info);
      const reason = this.#reasonNotToRun(each);
      const skipReason = reason && output.redact(reason);
      if (!skipReason) onStart?.(scenario);
      else for (const error of await bus.emit("scenarioSkipped", { scenario, reason: skipReason })) this.fail(error);
      const result: CaseResult = skipReason
        ? { ...scenario, status: "skipped", skipReason, durationMs: 0, attempts: [] }
        : await this.#attemptAll(each, scenario);
      this.#counts[result.status]++;
      this.#hasFailedCase ||= this.fails(result);
      if (bus.has("cleanup")) this.#cases.push(result.status === "passed" ? { ...result, attempts: [] } : result);
      if (bus.has("scenarioReported"))
        for (const error of await bus.emit("scenarioReported", { scenario, result })) this.fail(error);
      if (!skipReason) this.#store(result);
      return result;
    });
  }

  #reasonNotToRun({ skipReason }: Case): string | undefined {
    const { dry_run: isDry, fail_fast: limit, fail_on_flaky: isStrict } = this.#project.flags.values;
    if (skipReason !== undefined) return skipReason || "skipped";
    if (isDry) return "dry run";
    if (this.isInterrupted) return "the run was interrupted";
    return limit && this.#counts.failed + (isStrict ? this.#counts.flaky : 0) >= limit
      ? "--fail-fast stopped the run"
      : undefined;
  }

  async #attemptAll(each: Case, scenario: CaseInfo): Promise<CaseResult> {
    const { repeats, reruns } = this.#project.flags.values;
    const options = {
      prelude: this.#plan.prelude,
      wantsDetails: this.#wantsDetails,
      wantsPassedSteps: this.#wantsPassedSteps,
    };
    const attempts: AttemptResult[] = [];
    // Another try could only hide a mistake in the scenario, or something that a cleanup has left behind.
    const isWorthRerun = ({ failures }: AttemptResult): boolean =>
      failures.length > 0 && failures.every(({ kind, phase }) => kind !== "mistake" && phase === "step");
    let hasFailed = false;
    if (!this.#plan.wholeSuite) this.#project.artifacts.clear(scenario);
    for (let repeat = 0; repeat < repeats && (repeat === 0 || !this.isInterrupted); repeat++) {
      let last: AttemptResult;
      const mostAttempts = attempts.length + 1 + reruns;
      do {
        try {
          last = await runAttempt(this.state, each, { scenario, attempt: attempts.length + 1 }, options);
        } catch (error) {
          last = this.#unreportable(each, error);
        }
        attempts.push(last);
      } while (isWorthRerun(last) && attempts.length < mostAttempts && !this.isInterrupted);
      hasFailed ||= last.status === "failed";
    }
    const isClean = attempts.every(({ status }) => status === "passed");
    return {
      // The case may have named a secret since it began.
      ...(isClean && !this.#wantsDetails ? scenario : this.#project.output.publish(each.info)),
      status: hasFailed ? "failed" : isClean ? "passed" : "flaky",
      durationMs: roundedMs(attempts.reduce((total, { durationMs }) => total + durationMs, 0)),
      attempts,
      repeat: isClean ? undefined : repeatCommand(each, this.#project, this.#plan.command),
    };
  }

  /** What a plugin threw or attached may be too odd to read. The case must still be counted, and as failed. */
  #unreportable({ scenario }: Case, cause: unknown): AttemptResult {
    const hint = "a plugin or a called function may have thrown or attached something of the wrong shape";
    const error = new ActionError("the outcome of this case could not be read", { code: "PLUGIN_ERROR", hint, cause });
    const failure = this.#project.output.publish(failureOf(new StepError(error, scenario.title.place), "run"));
    return { status: "failed", durationMs: 0, steps: [], cleanup: [], failures: [failure] };
  }

  #store(result: CaseResult): void {
    try {
      this.#project.artifacts.seal(result);
      if (this.fails(result)) this.#failedCases.add(result);
      else this.#failedCases.remove(result);
    } catch (error) {
      if (!this.#failures.some(({ code }) => code === "STATE_NOT_SAVED"))
        this.fail(new ActionError("cannot write under .runsheet", { code: "STATE_NOT_SAVED", cause: error }));
    }
  }

  /** Runs the global cleanup, closes what was shared, and tells the plugins. Never throws. */
  async finish(): Promise<void> {
    const { bus, artifacts } = this.#project;
    const state = this.state;
    while (state.creating.size > 0) await Promise.allSettled(state.creating);
    await this.#cleanUp((log) => state.cleanup.drain(log));
    await this.#cleanUp((log) => state.closing.drain(log));
    for (const warning of this.#project.output.publish(state.warnings)) {
      if (this.#project.flags.values.strict) this.#failures.push(strictFailure(warning, "run"));
      else this.info.warnings.push(warning);
    }
    const errors = await bus.emit("cleanup", {
      report: { ...this.info, ...this.summary(), cases: this.#cases },
      addSection: (section) => void this.#sections.push(section),
      fail: (message) => this.fail(new ActionError(message, { code: "RUN_FAILED" })),
    });
    for (const error of errors) this.fail(error);
    artifacts.seal(undefined);
  }

  async #cleanUp(work: CleanupTask, outcome?: "failed"): Promise<void> {
    const log: CleanupLog = {
      outcome: outcome ?? (this.summary().status === "passed" ? "passed" : "failed"),
      trace: new Trace("cleanup"),
      errors: [],
    };
    await work(log);
    for (const stopped of log.errors) this.fail(stopped, "cleanup");
  }

  /** How the run stands now. */
  summary(): RunSummary {
    return {
      status: this.isInterrupted
        ? "interrupted"
        : this.#hasFailedCase || this.#failures.length > 0
          ? "failed"
          : "passed",
      durationMs: roundedMs(performance.now() - this.#started),
      counts: { ...this.#counts },
      failures: [...this.#failures],
      ...this.#project.output.publish({ counters: this.state.counters, sections: this.#sections }),
    };
  }
}
