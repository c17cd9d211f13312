const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
// One Ctrl-C can arrive several times: from the terminal, and again from each parent that passes it on.
const SAME_SIGNAL_MS = 500;
const OTHER_SIGNAL_MS = 2000;

/** Calls `first` on the first request to stop, and `again` on one that the user must have made later. */
export function onStopRequests(first: () => void, again: () => void): void {
  const seen = new Set<string>();
  let firstAt = 0;
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (seen.size === 0) {
        firstAt = performance.now();
        first();
      } else if (
        signal !== "SIGHUP" &&
        performance.now() - firstAt > (seen.has(signal) ? SAME_SIGNAL_MS : OTHER_SIGNAL_MS)
      )
        again();
      seen.add(signal);
    });
  }
}
