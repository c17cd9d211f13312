import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";

/** How much load, and for how long. It has either `users` or `rate`. */
export interface Profile {
  users?: number;
  /** Cases a second. */
  rate?: number;
  durationMs: number;
  rampMs: number;
  /** Comes before the duration. */
  warmupMs: number;
  maxRunning: number;
}

/** Runs one case, which was due at this time of `performance.now()`. Never throws. */
export type StartCase = (dueAt: number) => Promise<void>;

const LONGEST_TURN_MS = 10;
/** How long after the end the cases that are overdue may still start. */
const LAST_CALL_MS = 5000;

/** One machine's part of the load. */
export function shareOf(profile: Profile, part: number, parts: number): Profile {
  const { users, rate } = profile;
  return { ...profile, users: users && Math.floor((users + parts - part) / parts), rate: rate && rate / parts };
}

/** When the case with this index is due, in milliseconds from the start. The rate rises evenly during the ramp. */
export function dueTime(index: number, rate: number, rampMs: number): number {
  const perMs = rate / 1000;
  const inRamp = (perMs * rampMs) / 2;
  return index < inRamp ? Math.sqrt((2 * rampMs * index) / perMs) : rampMs + (index - inRamp) / perMs;
}

async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  await sleep(Math.ceil(milliseconds), undefined, { signal }).catch(() => {});
}

/** Resolves when every case has ended. Gives how many were due and never started. */
export function applyLoad(profile: Profile, from: number, start: StartCase, signal: AbortSignal): Promise<number> {
  return (profile.rate === undefined ? keepUsersBusy : startOnSchedule)(profile, from, start, signal);
}

async function keepUsersBusy(profile: Profile, from: number, start: StartCase, signal: AbortSignal): Promise<number> {
  const { users = 1, rampMs } = profile;
  const end = from + profile.warmupMs + profile.durationMs;
  const act = async (_user: unknown, index: number): Promise<void> => {
    if (rampMs > 0) await pause(Math.min((rampMs * index) / users, end - from), signal);
    let turnAt = performance.now();
    for (let now = turnAt; now < end && !signal.aborted; now = performance.now()) {
      await start(now);
      // A case that never waits would keep timers, Ctrl-C and the other users out.
      if (now - turnAt < LONGEST_TURN_MS) continue;
      await nextTurn();
      turnAt = performance.now();
    }
  };
  await Promise.all(Array.from({ length: users }, act));
  return 0;
}

async function startOnSchedule(profile: Profile, from: number, start: StartCase, signal: AbortSignal): Promise<number> {
  const { rate = 1, rampMs, maxRunning } = profile;
  const length = profile.warmupMs + profile.durationMs;
  const running = new Set<Promise<void>>();
  // Rounded, so that 100/s for a second is 100 cases whatever the last bit says.
  const isDue = (index: number): boolean => Math.round(dueTime(index, rate, rampMs) * 1000) < length * 1000;
  let [index, turnAt] = [0, from];
  while (isDue(index) && !signal.aborted) {
    const [dueAt, now] = [from + dueTime(index, rate, rampMs), performance.now()];
    if (now > from + length + LAST_CALL_MS && (running.size >= maxRunning || now - dueAt > LAST_CALL_MS / 2)) break;
    if (dueAt > now || running.size >= maxRunning) await pause(Math.max(1, dueAt - now), signal);
    else if (now - turnAt > LONGEST_TURN_MS) await nextTurn();
    else {
      const work: Promise<void> = start(dueAt).then(() => void running.delete(work));
      running.add(work);
      index++;
      continue;
    }
    turnAt = performance.now();
  }
  const started = index;
  while (isDue(index) && !signal.aborted) index++;
  await Promise.all(running);
  return index - started;
}
