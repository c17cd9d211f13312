import { formatDuration } from "../base/duration.ts";
import { ActionError } from "../base/errors.ts";

export interface TimeLimit {
  milliseconds: number;
  /** What is limited, as in "the step timed out". */
  subject: string;
  hint?: string;
}

export function interruption(): Error {
  return new ActionError("the run was interrupted", { name: "Interrupted", code: "INTERRUPTED" });
}

/** Like an `AbortController` with a parent and a deadline, but cheap enough to make for every case. */
export class AbortScope {
  reason: Error | undefined;
  readonly #parent: AbortScope | undefined;
  readonly #limit: TimeLimit | undefined;
  readonly #deadline: number;
  readonly #listeners = new Set<(reason: Error) => void>();
  readonly #timer: NodeJS.Timeout | undefined;
  readonly #leaveParent: (() => void) | undefined;
  #controller: AbortController | undefined;

  constructor(parent?: AbortScope, limit?: TimeLimit) {
    this.#parent = parent;
    this.#limit = limit?.milliseconds ? limit : undefined;
    this.#deadline = this.#limit ? performance.now() + this.#limit.milliseconds : Number.POSITIVE_INFINITY;
    if (this.#limit) this.#timer = setTimeout(() => this.#expire(), this.#limit.milliseconds);
    this.#leaveParent = parent?.onAbort((reason) => this.abort(reason));
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.reason) this.#controller.abort(this.reason);
    return this.#controller.signal;
  }

  timeLeft(): number {
    return Math.max(
      0,
      Math.min(this.#deadline - performance.now(), this.#parent?.timeLeft() ?? Number.POSITIVE_INFINITY),
    );
  }

  onAbort(listener: (reason: Error) => void): () => void {
    if (this.reason) listener(this.reason);
    else this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  abort(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    // One listener's error must not keep the others from hearing.
    for (const listener of this.#listeners) {
      try {
        listener(reason);
      } catch (error) {
        queueMicrotask(() => Promise.reject(error));
      }
    }
    this.#controller?.abort(reason);
  }

  /** Whether it is over. Work that blocks keeps the timer from firing, so the clock is asked too. */
  isAborted(): boolean {
    if (!this.reason && !this.#parent?.isAborted() && this.#limit && performance.now() > this.#deadline) this.#expire();
    return this.reason !== undefined;
  }

  /** The outcome of some work, unless the scope is aborted first. Work that ignores its signal is left behind. */
  race<Value>(work: Value | PromiseLike<Value>): Value | Promise<Value> {
    if (typeof (work as PromiseLike<Value> | undefined)?.then !== "function") return work as Value;
    return new Promise<Value>((resolve, reject) => {
      const stop = this.onAbort(reject);
      (work as PromiseLike<Value>).then(
        (value) => {
          stop();
          resolve(value);
        },
        (error) => {
          stop();
          reject(error);
        },
      );
    });
  }

  async sleep(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    try {
      await this.race(
        new Promise((resolve) => {
          timer = setTimeout(resolve, Math.ceil(milliseconds));
        }),
      );
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#leaveParent?.();
  }

  #expire(): void {
    const { subject, milliseconds, hint } = this.#limit as TimeLimit;
    this.abort(
      new ActionError(`${subject} timed out after ${formatDuration(milliseconds)}`, {
        name: "TimeoutError",
        code: "TIMEOUT",
        hint,
      }),
    );
  }
}
