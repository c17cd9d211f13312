import { messageOf } from "../../base/errors.ts";
import { copyData } from "../../base/values.ts";
import type { Reporter } from "../../plugin/reporter.ts";
import type { CaseInfo, CaseResult, Failure, RunInfo, RunSummary } from "../../plugin/results.ts";
import { runFailure } from "../merge.ts";
import { WarningSet } from "../warnings.ts";

export interface NamedReporter {
  name: string;
  reporter: Reporter;
  /** From a plugin or a module of the user's. */
  isCustom: boolean;
}

type Method = "start" | "caseStarted" | "caseEnded" | "end";

/** Tells several reporters of one run. One that throws hears no more, and fails the run in the reports of the others. */
export class ReporterSet {
  /** Of reporters that threw. */
  readonly failures: Failure[] = [];
  readonly #working: Set<NamedReporter>;
  readonly #onFailure: (failure: Failure) => Failure;
  readonly #warnings = new WarningSet();
  readonly #pending = new Set<Promise<unknown>>();

  /** `onFailure` hears of each at once, and gives it back redacted. */
  constructor(reporters: readonly NamedReporter[], onFailure: (failure: Failure) => Failure) {
    this.#working = new Set(reporters);
    this.#onFailure = onFailure;
  }

  get wantsDetails(): boolean {
    return [...this.#working].some(({ reporter }) => reporter.wantsDetails);
  }

  start(run: RunInfo): void {
    this.#warnings.add(run.warnings);
    for (const each of this.#working) this.#tell(each, "start", run);
  }

  caseStarted(scenario: CaseInfo): void {
    for (const each of this.#working) this.#tell(each, "caseStarted", scenario);
  }

  caseEnded(result: CaseResult): void {
    this.#warnings.addCase(result);
    for (const each of this.#working) this.#tell(each, "caseEnded", result);
  }

  /** Gives the run as the reporters were told it, with every warning. */
  end(summary: RunSummary, run: RunInfo): RunInfo {
    this.#warnings.add(run.warnings);
    const whole = { ...run, warnings: this.#warnings.all };
    // Those that may throw come first, so that the built-in reports can still say so.
    for (const each of [...this.#working].sort((a, b) => Number(b.isCustom) - Number(a.isCustom))) {
      const status = summary.status === "passed" && this.failures.length > 0 ? "failed" : summary.status;
      this.#tell(each, "end", { ...summary, status, failures: [...summary.failures, ...this.failures] }, whole);
    }
    return whole;
  }

  /** Waits for methods that gave a promise. */
  async settle(): Promise<void> {
    await Promise.all(this.#pending);
  }

  #tell<Name extends Method>(each: NamedReporter, name: Name, ...args: Parameters<Required<Reporter>[Name]>): void {
    const method = each.reporter[name] as ((...args: unknown[]) => unknown) | undefined;
    try {
      // A copy, so that no reporter can change a verdict.
      const given = method?.apply(each.reporter, each.isCustom ? copyData(args) : args);
      if (!(given instanceof Promise)) return;
      const watched: Promise<unknown> = given
        .catch((error: unknown) => this.#fail(each, name, error))
        .finally(() => this.#pending.delete(watched));
      this.#pending.add(watched);
    } catch (error) {
      this.#fail(each, name, error);
    }
  }

  #fail(each: NamedReporter, method: Method, error: unknown): void {
    if (!this.#working.has(each)) return;
    this.#working.delete(each);
    const message = `the reporter "${each.name}" failed in ${method}: ${messageOf(error)}`;
    const frame = each.isCustom && error instanceof Error ? /^\s+(at .*)/m.exec(error.stack ?? "")?.[1] : undefined;
    const failure = runFailure("ReporterError", [{ message, hint: "its report is not whole" }]);
    this.failures.push(this.#onFailure({ ...failure, code: "REPORTER_ERROR", stack: frame }));
  }
}
