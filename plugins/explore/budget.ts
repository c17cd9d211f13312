import type { Order } from "./options.ts";

/** Enough for an operation's setup and its first requests. */
const SMALLEST_SHARE = { requests: 12, ms: 500 };

/** Thrown in place of a request that would pass a limit. */
export class BudgetSpent extends Error {}

/** `--max-time` and `--max-requests`, which bound the whole run. */
export class Budget {
  sent = 0;
  /** Requests kept back for deleting what exists now. */
  reserved = 0;
  casesLeft = 1;
  concurrency = 1;
  readonly #order: Order;
  #startedAt: number | undefined;

  constructor(order: Order) {
    this.#order = order;
  }

  get requestsLeft(): number {
    return (this.#order.maxRequests ?? Number.POSITIVE_INFINITY) - this.sent - this.reserved;
  }

  get msLeft(): number {
    const now = performance.now();
    return (this.#order.maxMs ?? Number.POSITIVE_INFINITY) - (now - (this.#startedAt ?? now));
  }

  /** An even part of what is left, so that what one case does not use goes to the later ones. */
  takeShare(): { requests: number; ms: number } {
    this.#startedAt ??= performance.now();
    const cases = Math.max(1, this.casesLeft);
    this.casesLeft--;
    return {
      requests: Math.max(SMALLEST_SHARE.requests, this.requestsLeft / cases),
      ms: Math.max(SMALLEST_SHARE.ms, this.msLeft * Math.min(1, this.concurrency / cases)),
    };
  }
}
