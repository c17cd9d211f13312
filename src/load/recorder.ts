import type { HttpExchange } from "../plugin/http-exchange.ts";
import { Tally } from "./tally.ts";
import { Timeline } from "./timeline.ts";

const MOST_OPERATIONS = 200;
const LOOKS_LIKE_ID = /(?<=\/)(?:\d+|(?=[^/]*\d)[\da-f-]{16,}|(?=(?:[^/\d]*\d){3})[\w-]{12,})(?=\/|$)/gi;

/** One case while it runs. */
export interface Lap {
  isMeasured: boolean;
  /** How long it waited to start, until its first request has been charged with that. */
  waitedMs: number;
  /** Where its latest request was counted, and whether as an error. */
  latest?: { tallies: Tally[]; isError: boolean };
}

/** The method and the URL template. A path that was never a template has its ids taken out. */
export function operationOf({ request: { method, url }, pathTemplate }: HttpExchange): string {
  const path = pathTemplate ?? /^[^/]*\/\/[^/?#]*([^?#]*)/.exec(url)?.[1]?.replace(LOOKS_LIKE_ID, "{id}");
  return `${method} ${path || "/"}`;
}

/** Counts requests as they end. */
export class Recorder {
  readonly operations = new Map<string, Tally>();
  readonly timeline = new Timeline();
  /** When the load began, by `performance.now()`. */
  from = 0;

  request(exchange: HttpExchange, lap: Lap): void {
    const milliseconds = exchange.durationMs + lap.waitedMs;
    const tallies = [this.timeline.at(performance.now() - this.from)];
    if (lap.isMeasured) tallies.push(this.#tallyOf(operationOf(exchange)));
    const isError = !exchange.response || exchange.response.status >= 500 || exchange.retried;
    for (const tally of tallies) {
      tally.record(milliseconds);
      if (isError) tally.errors++;
    }
    lap.waitedMs = 0;
    lap.latest = { tallies, isError };
  }

  /** A step has failed, and the request before it is the one whose answer was wrong. */
  blameLatest({ latest }: Lap): void {
    for (const tally of latest?.tallies ?? []) {
      tally.failedCases++;
      if (!latest?.isError) tally.errors++;
    }
  }

  #tallyOf(operation: string): Tally {
    const name =
      this.operations.has(operation) || this.operations.size < MOST_OPERATIONS ? operation : "other operations";
    const tally = this.operations.get(name) ?? new Tally();
    this.operations.set(name, tally);
    return tally;
  }
}
