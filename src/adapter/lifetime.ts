import { ActionError } from "../base/errors.ts";
import type { Run } from "../run/run.ts";
import { formatRunFailures, type Reporting } from "./reporting.ts";
import { onStopRequests } from "./signals.ts";

const EXIT_CODES = { passed: 0, failed: 1, interrupted: 130 };
const STRAY_ERRORS = {
  uncaughtException: "an uncaught exception",
  unhandledRejection: "an unhandled rejection",
} as const;
const GRACE_MS = 1500;
const RESOURCE_NAMES: Record<string, string> = {
  Timeout: "a timer",
  TCPServerWrap: "a server",
  TCPSocketWrap: "a socket",
  ProcessWrap: "a child process",
};

// Marks the listeners of any copy of Runsheet, when one process registers more than one suite.
const OURS: unique symbol = Symbol.for("runsheet.listener");

/** Ties a run to its process: signals, stray errors, leaked handles and the exit code. */
export class Lifetime {
  readonly #reporting: Reporting;
  #run: Run | undefined;
  #state: "loading" | "running" | "finished" | "over" = "loading";
  #told = 0;
  #exitCode = 1;

  constructor(reporting: Reporting) {
    this.#reporting = reporting;
    process.on("exit", () => {
      if (this.#state === "loading")
        reporting.say(
          "the process ended while the project was being loaded, so nothing was run\n" +
            "  a plugin or a params function may have used process.exit, or awaited a promise that never settles",
        );
      if (this.#state === "running" && !this.#run?.isInterrupted) {
        this.#run?.fail(
          new ActionError("the process ended in the middle of the run", {
            code: "EARLY_EXIT",
            hint: "a plugin or a called function may have used process.exit",
          }),
        );
      }
      this.#end();
      if (this.#exitCode !== 0) process.exitCode = this.#exitCode;
    });
  }

  /** A plugin may have left something open as it loaded, which must not keep the refusal waiting. */
  withoutRun(exitCode: number): void {
    this.#state = "over";
    this.#exitCode = exitCode;
    if (exitCode === 2) setTimeout(() => process.exit(), 100).unref();
    else setTimeout(() => this.#leave(), GRACE_MS).unref();
  }

  begin(run: Run, registerTests: () => void): void {
    this.#run = run;
    this.#state = "running";
    const events = Object.keys(STRAY_ERRORS) as (keyof typeof STRAY_ERRORS)[];
    const listenersOf = (event: string): object[] => process.listeners(event as "exit");
    const before = new Set(events.flatMap(listenersOf));
    registerTests();
    for (const event of events) {
      // node:test would print the error unredacted, and end the case that it blames without waiting for its cleanup.
      for (const listener of listenersOf(event))
        if (!before.has(listener) && !(OURS in listener)) process.off(event, listener as never);
      const listener = (error: unknown): void =>
        run.fail(
          new ActionError(`${STRAY_ERRORS[event]} in a plugin or a called function`, {
            code: "STRAY_ERROR",
            cause: error,
          }),
        );
      process.on(event, Object.assign(listener, { [OURS]: true }));
    }
    onStopRequests(
      () => {
        run.interrupt();
        this.#reporting.say("\ninterrupted: cleaning up. Interrupt again to stop at once.");
      },
      () => process.exit(EXIT_CODES.interrupted),
    );
  }

  /** Called once the global cleanup is done. Gives what failed outside the cases, for node:test to report. */
  finished(): string | undefined {
    const { failures, status } = (this.#run as Run).summary();
    this.#state = "finished";
    this.#told = failures.length;
    // Reports end as late as they can, since a stray error may still come.
    process.once("beforeExit", () => this.#end());
    this.#watchForLeaks();
    if (failures.length > 0) return formatRunFailures(failures);
    return status === "interrupted" ? `${formatRunFailures([])}: it was interrupted` : undefined;
  }

  /** The timer does not keep the process alive, so it fires only if something else does. */
  #watchForLeaks(patience = 5): void {
    setTimeout(() => {
      const run = this.#run as Run;
      const open = process.getActiveResourcesInfo().flatMap((name) => RESOURCE_NAMES[name] ?? []);
      if (open.length === 0 && patience > 1) return this.#watchForLeaks(patience - 1);
      // What a step's own timeout cut short was given up on purpose.
      if (!run.hasAbandonedWork && !run.isInterrupted) {
        const what = [...new Set(open)].join(" and ") || "something";
        run.fail(
          new ActionError(`${what} was left open after the run`, {
            code: "LEAKED_HANDLE",
            hint: "a plugin or a called function must close what it opens, such as with step.defer",
          }),
        );
      }
      this.#leave();
    }, GRACE_MS).unref();
  }

  #leave(): void {
    // node:test writes the end of its report on this event.
    process.emit("beforeExit", 0);
    setTimeout(() => process.exit(), 200);
  }

  #end(): void {
    if (!this.#run || this.#state === "over") return;
    this.#state = "over";
    const summary = this.#run.summary();
    this.#reporting.end(summary, this.#run.info, summary.failures.slice(this.#told));
    this.#exitCode = EXIT_CODES[summary.status];
  }
}
