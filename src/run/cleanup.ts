import type { Outcome } from "../plugin/step.ts";
import type { Fault } from "./fault.ts";
import type { Trace } from "./trace.ts";

/** What the cleanups of a case, or of the run, leave behind. */
export interface CleanupLog {
  outcome: Outcome;
  /** Each cleanup adds its steps to this. */
  trace: Trace;
  faults: Fault[];
}

/** Never throws: what goes wrong is added to the log. */
export type CleanupTask = (log: CleanupLog) => Promise<void>;

/** Last in, first out. A cleanup may register more, which run next. */
export class CleanupStack {
  readonly #tasks: CleanupTask[] = [];
  readonly #whenLate: (task: CleanupTask) => void;
  #isDrained = false;

  /** An aborted action may still register cleanup after its case has ended. That goes to `whenLate`. */
  constructor(whenLate: (task: CleanupTask) => void) {
    this.#whenLate = whenLate;
  }

  push(task: CleanupTask): void {
    if (this.#isDrained) this.#whenLate(task);
    else this.#tasks.push(task);
  }

  async drain(log: CleanupLog): Promise<void> {
    for (let task = this.#tasks.pop(); task; task = this.#tasks.pop()) await task(log);
    this.#isDrained = true;
  }
}
