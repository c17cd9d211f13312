import { copyData } from "#helpers";
import type { Entry, Inbox, Message } from "./inbox.ts";

/**
 * One case's view of an inbox. The inbox of a `run` context has one for each case, which starts when that case did. So
 * no case takes another's message, or passes on one that an earlier case left behind.
 */
export class Reader {
  readonly inbox: Inbox;
  /** Whether a step has failed over the overflow, so that cleanup need not. */
  hasToldOfOverflow = false;
  readonly #isShared: boolean;
  /** Everything before this number is taken, or older than the case. */
  #next: number;
  readonly #taken = new Set<number>();

  /** `since` is when the case began, and is given only where others read the inbox too. */
  constructor(inbox: Inbox, since?: number) {
    this.inbox = inbox;
    this.#isShared = since !== undefined;
    this.#next = since === undefined ? 1 : firstSince(inbox, since);
  }

  /** Throws if a message that this reader had not taken is lost. */
  checkNothingIsLost(): void {
    if ((this.inbox.lost?.number ?? 0) < this.#next) return;
    this.hasToldOfOverflow = true;
    throw this.inbox.overflowError();
  }

  /** The oldest unread entry with a number above `after`. */
  unreadAfter(after: number): Entry | undefined {
    for (let number = Math.max(after + 1, this.#next); number <= this.inbox.latest; number++) {
      const entry = this.inbox.entry(number);
      if (entry && !this.#taken.has(number)) return entry;
    }
    return undefined;
  }

  take(entry: Entry): Message {
    this.#taken.add(entry.number);
    for (; this.#taken.has(this.#next); this.#next++) this.#taken.delete(this.#next);
    if (this.#isShared) return copyData(entry.message);
    this.inbox.remove(entry);
    return entry.message;
  }
}

function firstSince(inbox: Inbox, since: number): number {
  if (inbox.lost && inbox.lost.arrivedAt >= since) return inbox.lost.number;
  let number = inbox.latest;
  while ((inbox.entry(number)?.arrivedAt ?? -1) >= since) number -= 1;
  return number + 1;
}
