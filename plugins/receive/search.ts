import type { Matcher, Problem, StepContext, Warning } from "runsheet/kit";
import type { Reader } from "runsheet/kit/inbox";
import { nearMiss } from "./near-misses.ts";
import { checkLists } from "./where.ts";

type Entry = NonNullable<ReturnType<Reader["unreadAfter"]>>;

const MOST_MISFITS_KEPT = 20;
/** Looking for a near miss costs several more matches, and a busy stream would outrun it. */
const MOST_MISFITS_DOUBTED = 200;

export interface Misfit {
  entry: Entry;
  problems: Problem[];
}

/** One step's pass through an inbox. It looks at each unread message once, and takes none. */
export class Search {
  readonly fitting: Entry[] = [];
  /** The latest few. */
  readonly misfits: Misfit[] = [];
  misfitCount = 0;
  /** About the first misfit that was probably meant to fit. */
  doubt: Warning | undefined;
  readonly #reader: Reader;
  readonly #where: Matcher | undefined;
  readonly #provesAbsence: boolean;
  #seen = 0;

  /** With `provesAbsence`, the step can pass though nothing fits. */
  constructor(reader: Reader, where: Matcher | undefined, provesAbsence: boolean) {
    this.#provesAbsence = provesAbsence;
    this.#reader = reader;
    this.#where = where;
  }

  /** Goes on until `wanted` messages fit, the stream has ended or the time is up. */
  async run(wanted: number, milliseconds: number, step: StepContext<unknown>): Promise<"found" | "ended" | "timeout"> {
    const { inbox } = this.#reader;
    let wake = (): void => {};
    // Whatever arrived in time is still looked at, and nothing later.
    let lastInTime = Number.POSITIVE_INFINITY;
    const expire = (): void => {
      lastInTime = inbox.latest;
      wake();
    };
    // A busy process runs its timers before it reads its sockets, so those get one more turn.
    const timer = Number.isFinite(milliseconds) ? setTimeout(() => setImmediate(expire), milliseconds) : undefined;
    const { signal } = step;
    const listeners = [inbox.onChange(() => wake()), step.onAbort(() => wake())];
    try {
      for (;;) {
        signal.throwIfAborted();
        this.#reader.checkNothingIsLost();
        if (this.fitting.length >= wanted) return "found";
        const entry = this.#reader.unreadAfter(this.#seen);
        if (entry && entry.number <= lastInTime) await this.#judge(entry);
        else if (inbox.ending && !entry) return "ended";
        else if (Number.isFinite(lastInTime)) return "timeout";
        else {
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
        }
      }
    } finally {
      clearTimeout(timer);
      for (const stopListening of listeners) stopListening();
    }
  }

  async #judge(entry: Entry): Promise<void> {
    this.#seen = entry.number;
    const problems = (await this.#where?.(entry.message)) ?? [];
    if (!this.#where || problems.length === 0) return void this.fitting.push(entry);
    await checkLists(this.#where, entry.message, problems);
    if (this.#provesAbsence && this.misfitCount < MOST_MISFITS_DOUBTED)
      this.doubt ??= await nearMiss(this.#where, { entry, problems });
    this.misfitCount += 1;
    this.misfits.push({ entry, problems });
    if (this.misfits.length > MOST_MISFITS_KEPT) this.misfits.shift();
  }
}
