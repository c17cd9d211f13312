import { setTimeout as sleep } from "node:timers/promises";
import { CheckFailure, formatDuration, messageOf, type Problem, parseDuration, ScenarioMistake } from "runsheet/kit";
import { browserError, reasonOf } from "./errors.ts";
import { settingsOf } from "./settings.ts";
import type { BrowserStep } from "./types.ts";

// A wait ends this long before the step's own timeout, so that the failure can say what was missing.
const MARGIN_MS = 500;
const PAUSE_MS = 50;

/** What one look at the page found wrong. */
export interface Miss {
  message: string;
  /** Asked for only when time is up, since it may take another look. */
  hint?: () => string | undefined | Promise<string | undefined>;
  /** Nothing is wrong, but it is too early to tell. */
  pending?: boolean;
  /** The look itself ran out of time, so an earlier one says more. */
  isCutShort?: boolean;
}

/** The time that one step may spend waiting for the page. */
export class Wait {
  readonly #step: BrowserStep;
  readonly #limit: number;
  readonly #end: number;

  constructor(step: BrowserStep, timeout: string | undefined) {
    const wanted = parseDuration(timeout ?? settingsOf(step).timeout ?? "5s");
    this.#step = step;
    this.#limit = Math.min(wanted, Math.max(step.timeLeft() - MARGIN_MS, step.timeLeft() / 2));
    this.#end = performance.now() + this.#limit;
  }

  /** For Playwright, to which 0 means for ever, and which needs a moment even for a page that is ready. */
  get left(): number {
    return Math.max(this.#end - performance.now(), Math.min(1000, this.#step.timeLeft() / 2), 1);
  }

  get spent(): string {
    return `waited ${formatDuration(this.#limit)}`;
  }

  /** Looks again and again until nothing is amiss, and fails with the last miss when time is up. */
  async until(look: () => Promise<Miss | undefined>): Promise<void> {
    for (let miss: Miss | undefined; ; ) {
      const latest = await look().catch(missOrThrow);
      if (!latest) return;
      if (!miss || miss.pending || !latest.isCutShort) miss = latest;
      if (performance.now() >= this.#end && !miss.pending) {
        const problem: Problem = { message: `${miss.message} (${this.spent})`, hint: await miss.hint?.() };
        throw new CheckFailure([problem]);
      }
      await sleep(PAUSE_MS, undefined, { signal: this.#step.signal });
    }
  }
}

function missOrThrow(error: unknown): Miss {
  if (ScenarioMistake.is(error)) throw error;
  if (/context was destroyed|frame was detached|navigation/i.test(messageOf(error))) {
    return { message: "the page is still loading" };
  }
  throw browserError(`cannot read the page: ${reasonOf(error)}`, "BROWSER_ACTION_FAILED");
}
