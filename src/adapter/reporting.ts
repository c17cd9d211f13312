import { isUtf8 } from "node:buffer";
import { join } from "node:path";
import { paintFor, plain } from "../base/colors.ts";
import type { Diagnostic } from "../base/types.ts";
import type { Project } from "../plan/project.ts";
import type { Output } from "../plugin/output.ts";
import type { Reporter, Sink } from "../plugin/reporter.ts";
import type { CaseInfo, CaseResult, Failure, RunInfo, RunSummary } from "../plugin/results.ts";
import { emptyRun, runFailure } from "../report/merge.ts";
import {
  createReporters,
  NODE_REPORTERS,
  RESULTS_FOLDER,
  type ReporterChoice,
  readChoices,
  withTerminal,
} from "../report/reporters/index.ts";
import { formatFailure } from "../report/text/failure.ts";
import { formatExtras, RUN_FAILED } from "../report/text/summary.ts";
import { formatDiagnostics } from "../source/print.ts";

/** Plugins and called functions may print a secret. Gives a way past the filter, for what is redacted already. */
function redactWrites(stream: NodeJS.WriteStream, { redact }: Output): Sink {
  const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
  const hidden = (chunk: string | Uint8Array): string | Uint8Array => {
    if (typeof chunk === "string") return redact(chunk);
    // Bytes that are not text, such as node:test's messages to its parent, must keep their length.
    return isUtf8(chunk) ? Buffer.from(redact(Buffer.from(chunk).toString())) : chunk;
  };
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => write(hidden(chunk), ...rest);
  // After Ctrl-C the reader may be gone, and cleanup must still run.
  stream.on("error", () => {});
  return { write, isTTY: stream.isTTY, columns: stream.columns };
}

/** Hands results to Runsheet's reporters, and prints what Node's reporters have no place for. */
export class Reporting {
  readonly notices: string[] = [];
  readonly #output: Output;
  readonly #isCommand: boolean;
  readonly #stdout: Sink;
  readonly #stderr: Sink;
  #reporters: Reporter[] = [];
  /** The user reads a report of Node's, and none of Runsheet's. */
  #readsNode = true;

  constructor(output: Output, isCommand: boolean) {
    this.#output = output;
    this.#isCommand = isCommand;
    this.#stdout = redactWrites(process.stdout, output);
    this.#stderr = redactWrites(process.stderr, output);
  }

  get wantsDetails(): boolean {
    return this.#reporters.some((reporter) => reporter.wantsDetails);
  }

  /** Throws `InvalidInput`. */
  async open({ flags }: Project): Promise<void> {
    const asked = readChoices(flags.values.reporter, (message, hint) => flags.invalid("reporter", message, hint));
    const choices = this.#isCommand ? withTerminal(asked) : this.#underNode(asked, flags.values);
    if (this.#isCommand) this.#readsNode = choices.some(({ name, file }) => !file && NODE_REPORTERS.includes(name));
    this.#reporters = await createReporters(choices, this.#stdout, { verbose: flags.values.verbose });
  }

  #underNode(asked: ReporterChoice[], flags: Project["flags"]["values"]): ReporterChoice[] {
    if (flags.watch) this.notices.push("watch works only under `runsheet run`");
    if (flags.coverage) this.notices.push("coverage works only under `runsheet run`; here, use `npx c8 node --test`");
    // Node's reporter owns standard output.
    const kept = asked.filter(({ name, file }) => !NODE_REPORTERS.includes(name) && (file || name === "github"));
    for (const { name } of asked.filter((choice) => !kept.includes(choice) && choice.name !== "terminal")) {
      this.notices.push(
        `the ${name} report was not written: under node --test, give Runsheet's reporters a file, and Node's --test-reporter`,
      );
    }
    const folder = process.env[RESULTS_FOLDER];
    // A suite that this one starts must not report there too.
    delete process.env[RESULTS_FOLDER];
    this.#readsNode = folder === undefined;
    return folder === undefined ? kept : [...kept, { name: "json", file: join(folder, `${process.pid}.jsonl`) }];
  }

  start(run: RunInfo): void {
    for (const reporter of this.#reporters) reporter.start?.(run);
  }

  readonly caseStarted = (scenario: CaseInfo): void => {
    for (const reporter of this.#reporters) reporter.caseStarted?.(scenario);
  };

  caseEnded(result: CaseResult): void {
    for (const reporter of this.#reporters) reporter.caseEnded(result);
  }

  say(text: string): void {
    this.#stderr.write(`${text}\n`);
  }

  /** `untold` are the failures that came too late for node:test to hear. */
  end(summary: RunSummary, run: RunInfo, untold: readonly Failure[]): void {
    for (const reporter of this.#reporters) reporter.end(summary, run);
    if (!this.#readsNode) return;
    const extras = formatExtras(run, summary, plain).join("\n\n");
    // The parent process shows a test file's standard output in its report. Without one, that stream is the report itself.
    if (extras) (process.env.NODE_TEST_CONTEXT ? this.#stdout : this.#stderr).write(`${extras}\n`);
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
    const summary: RunSummary = {
      status: "failed",
      durationMs: 0,
      counts: { passed: 0, failed: 0, skipped: 0, flaky: 0 },
      counters: {},
      sections: [],
      failures,
    };
    const run = emptyRun();
    for (const reporter of this.#reporters.filter(({ isForPeople }) => !isForPeople)) {
      reporter.start?.(run);
      reporter.end(summary, run);
    }
    if (this.#isCommand) this.say(formatDiagnostics(diagnostics, paintFor(process.stderr)));
    return formatDiagnostics(diagnostics);
  }
}

export function formatRunFailures(failures: readonly Failure[]): string {
  return [RUN_FAILED, ...failures.map((failure) => formatFailure(failure, { paint: plain }))].join("\n\n");
}
