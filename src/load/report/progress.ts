import type { LoadTest } from "../load-test.ts";
import type { Profile } from "../schedule.ts";
import { Tally } from "../tally.ts";
import { formatMs, formatRate } from "../units.ts";

const EVERY_MS = 500;
const CLEAR_LINE = "\r\x1b[2K";

function phaseAt(elapsedMs: number, { warmupMs, durationMs }: Profile): string {
  if (elapsedMs < warmupMs) return "warming up";
  if (elapsedMs >= warmupMs + durationMs) return "finishing";
  return `${Math.floor((elapsedMs - warmupMs) / 1000)} of ${durationMs / 1000} s`;
}

/** Keeps one line of a terminal up to date. Returns a way to stop, which clears it. */
export function showProgress(test: LoadTest, profile: Profile, stream: NodeJS.WriteStream): () => void {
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
      phaseAt(elapsed, profile),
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
