import type { LoadTest } from "../load-test.ts";
import type { Profile } from "../schedule.ts";
import { Tally } from "../tally.ts";
import { formatMs, formatRate } from "../units.ts";

const EVERY_MS = 500;
const CLEAR_LINE = "\r\x1b[2K";

/** Keeps one line of a terminal up to date. Returns a way to stop, which clears it. */
export function showProgress(
  test: LoadTest,
  { warmupMs, durationMs }: Profile,
  stream: NodeJS.WriteStream,
): () => void {
  if (!stream.isTTY) return () => {};
  const timer = setInterval(() => {
    const { timeline, from } = test.recorder;
    if (from === 0) return;
    const elapsed = performance.now() - from;
    // The slice that is still filling would understate the rate.
    const end = Math.floor(elapsed / timeline.sliceMs);
    const slices = Math.min(end, Math.ceil(1000 / timeline.sliceMs));
    const recent = timeline.slices.slice(end - slices, end).reduce((sum, slice) => sum.add(slice), new Tally(2));
    const total = (key: "count" | "errors"): number => test.turns.reduce((sum, { tally }) => sum + tally[key], 0);
    const parts = [
      elapsed < warmupMs ? "warming up" : `${Math.round((elapsed - warmupMs) / 1000)} of ${durationMs / 1000} s`,
      `${test.running} running`,
      `${total("count")} done`,
      `${total("errors")} failed`,
      ...(recent.timed > 0
        ? [
            `requests ${formatRate((recent.timed * 1000) / (slices * timeline.sliceMs))}`,
            `p95 ${formatMs(recent.percentile(95))}`,
          ]
        : []),
    ];
    stream.write(CLEAR_LINE + parts.join(" · ").slice(0, (stream.columns || 80) - 1));
  }, EVERY_MS);
  return () => {
    clearInterval(timer);
    stream.write(CLEAR_LINE);
  };
}
