import type { Outcome } from "../plugin/step.ts";
import type { StepError } from "./step-error.ts";
import type { Trace } from "./trace.ts";

/** What the cleanups of a case, or of the run, leave behind. */
export interface CleanupLog {
  outcome: Outcome;
  /** Each cleanup adds its steps to this. */
  trace: Trace;
  errors: StepError[];
}

/** Never throws: what goes wrong is added to the log. */
export type CleanupTask = (log: CleanupLog) => Promise<void>;

/** Last in, first out. A cleanup may register more, which run next. */
export class CleanupStack {
  readonly #tasks: CleanupTask[] = [];
  readonly #whenLate: (task: CleanupTask) => void;
  readonly #outer: CleanupStack | undefined;
  #isDrained = false;

  /**
   * An aborted action may still register cleanup after its case has ended. That goes to `whenLate`.
   * With `outer`, each task also takes its place there, and runs with whichever stack is drained first.
   */
  constructor(whenLate: (task: CleanupTask) => void, outer?: CleanupStack) {
    this.#whenLate = whenLate;
    this.#outer = outer;
  }

  push(task: CleanupTask): void {
    if (this.#isDrained) {
      this.#whenLate(task);
      return;
    }
    const kept = this.#outer ? onlyOnce(task) : task;
    this.#tasks.push(kept);
    this.#outer?.push(kept);
  }

  async drain(log: CleanupLog): Promise<void> {
    for (let task = this.#tasks.pop(); task; task = this.#tasks.pop()) await task(log);
    this.#isDrained = true;
  }
}

function onlyOnce(task: CleanupTask): CleanupTask {
  let done: Promise<void> | undefined;
  return (log) => {
    done ??= task(log);
    return done;
  };
}
