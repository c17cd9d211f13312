/** A server that leaves a connection open this long does not close them as soon as it has answered. */
const PROVING_IDLE_MS = 500;
/** No server that keeps connections at all gives up on one this soon. */
const SURE_IDLE_MS = 25;

/**
 * What one server has shown of how it keeps connections. If it closes one just as a POST is written, nobody can tell
 * whether it acted, and the POST cannot be sent again. So such a request takes a kept connection only well within
 * what the server is known to allow, and otherwise a new one.
 */
export class ReuseRecord {
  #hasAnsweredTwice = false;
  #longestKeptMs = 0;
  #closesAfterMs = Number.POSITIVE_INFINITY;

  /** A connection gave a second answer. */
  answeredAgain(): void {
    this.#hasAnsweredTwice = true;
  }

  /** A connection is still open after being idle this long. */
  kept(idleMs: number): void {
    this.#longestKeptMs = Math.max(this.#longestKeptMs, idleMs);
  }

  /** The server closed a connection that had been idle this long, or said that it would. */
  closes(idleMs: number): void {
    this.#closesAfterMs = Math.min(this.#closesAfterMs, idleMs);
  }

  isSafe(idleMs: number): boolean {
    if (!this.#hasAnsweredTwice && this.#longestKeptMs < PROVING_IDLE_MS) return false;
    return idleMs < Math.min(Math.max(this.#longestKeptMs / 2, SURE_IDLE_MS), this.#closesAfterMs / 2);
  }
}
