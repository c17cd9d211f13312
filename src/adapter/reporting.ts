import { join } from "node:path";
import { paintFor, plain } from "../base/colors.ts";
import type { Diagnostic } from "../base/types.ts";
import type { Project } from "../plan/project.ts";
import type { Output } from "../plugin/output.ts";
import type { Sink } from "../plugin/reporter.ts";
import type { CaseInfo, CaseResult, Failure, RunInfo, RunSummary } from "../plugin/results.ts";
import { emptyRun, mergeSummaries, runFailure } from "../report/merge.ts";
import { NODE_REPORTERS, RESULTS_FOLDER, type ReporterChoice, withTerminal } from "../report/reporters/choices.ts";
import { annotateCase, annotateDiagnostic, annotateRunFailure } from "../report/reporters/github.ts";
import {
  chosenReporters,
  createReporters,
  fileSink,
  isCustom,
  type ReporterSources,
} from "../report/reporters/index.ts";
import { create as createJson } from "../report/reporters/json.ts";
import { type NamedReporter, ReporterSet } from "../report/reporters/set.ts";
import { formatClosingList, type Gist, gistOf } from "../report/text/closing.ts";
import { formatFailure } from "../report/text/failure.ts";
import { formatExtras, RUN_FAILED } from "../report/text/summary.ts";
import { WarningSet } from "../report/warnings.ts";
import { formatDiagnostics } from "../source/print.ts";
import { redactWrites } from "./printing.ts";

/** Hands results to Runsheet's reporters, and prints what Node's reporters have no place for. */
export class Reporting {
  readonly notices: string[] = [];
  readonly #output: Output;
  readonly #isCommand: boolean;
  readonly #stdout: Sink;
  readonly #stderr: Sink;
  readonly #gists: Gist[] = [];
  readonly #annotatedWarnings = new WarningSet();
  #reporters: NamedReporter[] = [];
  #set = this.#setOf([]);
  #verbose = false;
  /** The user reads a report of Node's, and none of Runsheet's. */
  #readsNode = true;
  /** GitHub's annotations that no error has carried yet, when they go through Node's reporter. */
  #annotations: string[] | undefined;

  constructor(output: Output, isCommand: boolean) {
    this.#output = output;
    this.#isCommand = isCommand;
    this.#stdout = redactWrites(process.stdout, output);
    this.#stderr = redactWrites(process.stderr, output);
  }

  get wantsDetails(): boolean {
    return this.#set.wantsDetails;
  }

  get hasReporters(): boolean {
    return this.#reporters.length > 0;
  }

  /** Throws `InvalidInput`. */
  async open(project: Project): Promise<void> {
    const { flags } = project;
    const { choices: asked, sources } = chosenReporters(project);
    this.#verbose = flags.values.verbose;
    if (flags.values.no_redact) this.notices.push("--no-redact is on: this output and every report may hold secrets");
    if (this.#isCommand) this.#readsNode = asked.some(({ name, file }) => !file && NODE_REPORTERS.includes(name));
    const choices = this.#isCommand ? withTerminal(asked) : this.#underNode(asked, flags.values, sources);
    this.#reporters.push(...(await createReporters(choices, sources, this.#stdout, { verbose: this.#verbose })));
    this.#set = this.#setOf(this.#reporters);
  }

  #underNode(asked: ReporterChoice[], flags: Project["flags"]["values"], sources: ReporterSources): ReporterChoice[] {
    if (flags.watch) this.notices.push("watch works only under `runsheet run`");
    if (flags.coverage) this.notices.push("coverage works only under `runsheet run`; here, use `npx c8 node --test`");
    // Node's reporter owns standard output, and passes on lines of text.
    const kept = asked.filter(
      ({ name, file }) => !NODE_REPORTERS.includes(name) && (file || name === "github" || isCustom(name, sources)),
    );
    for (const { name } of asked.filter((choice) => !kept.includes(choice) && choice.name !== "terminal")) {
      this.notices.push(
        `the ${name} report was not written: under node --test, give Runsheet's reporters a file, and Node's --test-reporter`,
      );
    }
    const folder = process.env[RESULTS_FOLDER];
    // A suite that this one starts must not report there too.
    delete process.env[RESULTS_FOLDER];
    this.#readsNode = folder === undefined;
    if (folder !== undefined) {
      const reporter = createJson(fileSink(join(folder, `${process.pid}.jsonl`)), { verbose: false });
      this.#reporters.push({ name: "runsheet/reporter", reporter, isCustom: false });
    }
    const annotates = kept.some(({ name, file }) => name === "github" && !file && !isCustom(name, sources));
    if (annotates && this.#readsNode && process.env.NODE_TEST_CONTEXT) this.#annotations = [];
    return kept;
  }

  #setOf(reporters: readonly NamedReporter[]): ReporterSet {
    return new ReporterSet(reporters, (failure) => {
      const shown = this.#output.publish(failure);
      // At once, since it may be the very reporter that the user reads.
      this.say(formatFailure(shown, { paint: plain }));
      process.exitCode ||= 1;
      return shown;
    });
  }

  start(run: RunInfo): void {
    this.#set.start(run);
    this.#annotations?.push(...this.#annotatedWarnings.add(run.warnings).map(annotateDiagnostic));
  }

  readonly caseStarted = (scenario: CaseInfo): void => this.#set.caseStarted(scenario);

  caseEnded(result: CaseResult): void {
    this.#set.caseEnded(result);
    if (this.#readsNode && result.status === "failed") this.#gists.push(gistOf(result));
    this.#annotations?.push(annotateCase(result), ...this.#annotatedWarnings.addCase(result).map(annotateDiagnostic));
  }

  /**
   * Adds GitHub's annotations to an error for node:test. Its TAP reporter turns what is printed into comments, which
   * GitHub does not read, but shows an error's message line by line. Its spec reporter shows what is printed, and an
   * error's stack but not its message. So each shows them once.
   */
  annotated(error: Error, ofTheRun: readonly Failure[] = []): Error {
    if (!this.#annotations) return error;
    error.message += `\n${[...this.#annotations.splice(0), ...ofTheRun.map(annotateRunFailure)].join("")}`.trimEnd();
    return error;
  }

  say(text: string): void {
    this.#stderr.write(`${text}\n`);
  }

  /** `untold` are the failures that came too late for node:test to hear. */
  end(summary: RunSummary, run: RunInfo, untold: readonly Failure[]): void {
    const whole = this.#set.end(summary, run);
    if (!this.#readsNode) return;
    const blocks = [
      ...formatExtras(whole, summary, { paint: plain, verbose: this.#verbose }),
      ...(this.#gists.length > 1 ? [formatClosingList(this.#gists, plain)] : []),
    ];
    // The parent process shows a test file's standard output in its report. Without one, that stream is the report itself.
    if (blocks.length > 0)
      (process.env.NODE_TEST_CONTEXT ? this.#stdout : this.#stderr).write(`${blocks.join("\n\n")}\n`);
    if (untold.length > 0) this.say(formatRunFailures(untold));
  }

  /** Reports a run that could not start, so that no report file is left empty or green. Gives the diagnostics as text. */
  refuse(found: readonly Diagnostic[]): string {
    const diagnostics = this.#output.publish(found);
    const errors = diagnostics.filter(({ severity }) => severity === "error");
    const failures = errors.map(({ message, hint, position, related = [] }) => ({
      ...runFailure("InvalidInput", [{ message, hint, position }]),
      related,
    }));
    const run = { ...emptyRun(), warnings: diagnostics.filter(({ severity }) => severity === "warning") };
    // `runsheet/reporter` shows the diagnostics as node:test's error.
    const told = this.#isCommand || this.#readsNode ? run : emptyRun();
    const set = this.#setOf(this.#reporters.filter(({ reporter }) => !reporter.isForPeople));
    set.start(told);
    set.end({ ...mergeSummaries([], [], false), status: "failed", failures }, told);
    this.#annotations?.push(...diagnostics.map(annotateDiagnostic));
    if (this.#isCommand) this.say(formatDiagnostics(diagnostics, paintFor(process.stderr)));
    return formatDiagnostics(diagnostics);
  }
}

export function formatRunFailures(failures: readonly Failure[]): string {
  return [RUN_FAILED, ...failures.map((failure) => formatFailure(failure, { paint: plain }))].join("\n\n");
}
