import { Tally } from "./tally.ts";

const EVERY_MS = 10;

/**
 * Measures how late this process gets to work that falls due, whatever the service does. Returns a way to stop, which
 * gives the p95. Each tick that was missed counts, so one long hold-up weighs as much as it does in the requests.
 */
export function watchHoldUps(from: number): () => number {
  const lateness = new Tally();
  let dueAt = from;
  const timer = setInterval(() => {
    // A tick is seen up to one interval after it was due, even on an idle machine.
    for (const now = performance.now(); dueAt <= now; dueAt += EVERY_MS) lateness.record(now - dueAt - EVERY_MS);
  }, EVERY_MS);
  return () => {
    clearInterval(timer);
    return lateness.percentile(95);
  };
}
