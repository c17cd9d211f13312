import { ActionError, formatSize, type Mapping, parseSize } from "runsheet/kit";
import { counted } from "#helpers";
import { DEFAULT_BOUNDS } from "./schemas.ts";

/** What arrived, with its protocol's own fields beside these. */
export interface Message extends Mapping {
  /** Parsed when it is JSON. */
  body: unknown;
  text: string;
}

export interface InboxSource {
  /** The name of the plugin that fills it. */
  kind: string;
  /** As messages name it: `the WebSocket /chat`. */
  name: string;
  /** The keys of its messages beside `body` and `text`. A `where` that names any other is a mistake. */
  fields: readonly string[];
  /** For a field that can hold only a few values, all of them. A `where` that fits none is a mistake. */
  values?: Readonly<Record<string, readonly unknown[]>>;
  /** For a field such as a topic, the patterns that were subscribed to. A `where` that takes one for a value is a mistake. */
  wildcards?: Readonly<Record<string, readonly string[]>>;
}

export interface InboxBounds {
  max_messages?: number;
  max_size?: string | number;
}

/** Why nothing more will come. */
export interface Ending {
  /** In the protocol's own terms: 1000, or `NOT_FOUND`. */
  code?: string | number;
  reason?: string;
  /** The stream ended as it should, and was not cut off. */
  isClean: boolean;
}

export interface Entry {
  /** Counts from 1, in the order of arrival. */
  number: number;
  /** By `performance.now()`. */
  arrivedAt: number;
  size: number;
  message: Message;
}

/** Keeps what a stream delivers. Make it before connecting, so that nothing is missed, and register it once listening. */
export class Inbox<Connection = unknown> {
  readonly source: InboxSource;
  /** The most bytes that it holds, and so the limit for one message too. */
  readonly maxSize: number;
  /** For the plugin's other actions, such as one that sends. */
  connection: Connection | undefined;
  ending: Ending | undefined;
  /** Whether a step has failed over the ending, so that nothing need warn of it. */
  hasToldOfEnding = false;
  /** The latest entry that had to make room. */
  lost: Omit<Entry, "message"> | undefined;
  /** The number of the latest entry. */
  latest = 0;
  readonly #maxMessages: number;
  readonly #entries = new Map<number, Entry>();
  readonly #listeners = new Set<() => void>();
  #size = 0;

  constructor(source: InboxSource, bounds: InboxBounds = {}) {
    this.source = source;
    this.#maxMessages = bounds.max_messages ?? DEFAULT_BOUNDS.max_messages;
    this.maxSize = parseSize(bounds.max_size ?? DEFAULT_BOUNDS.max_size);
  }

  /** `size` is what the message counts towards the bound, in bytes. */
  deliver(message: Message, size = Buffer.byteLength(message.text)): void {
    if (this.ending) return;
    this.latest += 1;
    this.#entries.set(this.latest, { number: this.latest, arrivedAt: performance.now(), size, message });
    this.#size += size;
    while (this.#entries.size > this.#maxMessages || this.#size > this.maxSize) this.#loseOldest();
    this.#tell();
  }

  /** Stands for a message that was refused before it was whole, as larger than `maxSize`. */
  deliverTooLarge(): void {
    this.deliver({ body: null, text: "" }, this.maxSize + 1);
  }

  /** Only the first ending counts. What has arrived can still be received. */
  end(ending: Ending): void {
    this.ending ??= ending;
    this.#tell();
  }

  entry(number: number): Entry | undefined {
    return this.#entries.get(number);
  }

  remove({ number, size }: Entry): void {
    if (!this.#entries.has(number)) return;
    this.#entries.delete(number);
    this.#size -= size;
  }

  /** Calls `listener` after each delivery, and at the end. Returns a way to stop listening. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  overflowError(): ActionError {
    const bound = `${counted(this.#maxMessages, "unread message")} or ${formatSize(this.maxSize)}`;
    return new ActionError(`the inbox of ${this.source.name} overflowed, and messages were lost: it holds ${bound}`, {
      name: "InboxError",
      code: "INBOX_OVERFLOW",
      hint: 'receive them sooner, or raise "max_messages" or "max_size" in the step that opens it',
    });
  }

  /** How it ended, to follow its name: `closed with code 1008 (not allowed)`. */
  describeEnding(): string {
    const { code, reason, isClean } = this.ending ?? {};
    const withCode = code === undefined ? "" : ` with code ${code}`;
    return `${isClean || code !== undefined ? "closed" : "broke off"}${withCode}${reason ? ` (${reason})` : ""}`;
  }

  #loseOldest(): void {
    let number = (this.lost?.number ?? 0) + 1;
    while (!this.#entries.has(number)) number += 1;
    const oldest = this.#entries.get(number) as Entry;
    this.remove(oldest);
    this.lost = { number, arrivedAt: oldest.arrivedAt, size: oldest.size };
  }

  #tell(): void {
    for (const listener of this.#listeners) listener();
  }
}
