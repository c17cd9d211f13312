import type { Readable } from "node:stream";
import { type HeaderList, type HttpResponseRecord, parseSize } from "runsheet/kit";
import { BodyBuffer, headerValue } from "runsheet/kit/http";
import { type TransportError, timedOut, tooLarge, transportError } from "../errors.ts";
import { redirectLocation } from "../redirects.ts";
import type { Settings } from "../settings.ts";
import type { Hop } from "../types.ts";
import { decoded, encodingHeaders, textOf } from "./content.ts";
import { Download, type SavedFile } from "./download.ts";
import { type ConnectTimes, type Destination, firstPeer } from "./sockets.ts";

export type ResponseHead = Required<Pick<HttpResponseRecord, "status" | "statusText" | "headers" | "httpVersion">>;

/** Takes requests to one destination, in one version of HTTP. */
export interface Carrier {
  readonly destination: Destination;
  /** It has no connection, and is making none. */
  readonly isUnused: boolean;
  /** Reports to the trip, and never throws. */
  send(trip: RoundTrip): void;
  close(): void;
}

export interface TripOptions {
  /** It may be sent again, so a connection that the server may be about to close will do. */
  isRepeatable: boolean;
  needsNewConnection: boolean;
  /** Where a 2xx body is streamed to. */
  saveTo?: string;
}

const DEFAULT_LIMIT = parseSize("64MB");
const NO_BYTES = Buffer.alloc(0);

/** One request and what came of it. Its fields fill in as it goes, so an aborted step can show how far it got. */
export class RoundTrip {
  readonly request: Hop;
  readonly options: TripOptions;
  readonly over: Promise<void>;
  /** With those that the protocol adds. */
  sentHeaders: HeaderList;
  /** Some of the request was written, so the server may have acted on it. */
  sent = false;
  /** It failed on a kept connection that gave no byte of an answer. */
  isStale = false;
  isOver = false;
  /** Absent on a kept connection. */
  connectTimes?: ConnectTimes;
  head?: ResponseHead;
  /** Once it is over, there is either a response or an error, unless it was cancelled. */
  response?: HttpResponseRecord;
  error?: TransportError;
  /** The file could not be written, which is no fault of the exchange. */
  fileError?: Error;
  saved?: SavedFile;
  firstByteMs = 0;
  durationMs = 0;
  /** Set by the carrier, which is told whether the response came to its end. */
  release?: (isWhole: boolean) => void;
  readonly #settings: Settings;
  readonly #destination: Destination;
  readonly #started = performance.now();
  readonly #timer: NodeJS.Timeout | undefined;
  #resolve!: () => void;
  #received: BodyBuffer | undefined;
  #download: Download | undefined;

  constructor(request: Hop, destination: Destination, settings: Settings, options: TripOptions) {
    this.request = request;
    this.sentHeaders = request.headers;
    this.options = options;
    this.#settings = settings;
    this.#destination = destination;
    this.over = new Promise((resolve) => {
      this.#resolve = resolve;
    });
    if (settings.timeoutMs > 0) this.#timer = setTimeout(RoundTrip.#expire, settings.timeoutMs, this);
  }

  static #expire(trip: RoundTrip): void {
    const received = (trip.#received ?? trip.#download)?.length;
    trip.fail(timedOut(trip.#settings.timeoutMs, { sent: trip.sent, received }));
  }

  /** Takes the final response's head, and reads its body. */
  receive(head: ResponseHead, body: Readable): void {
    if (this.isOver) return;
    this.head = head;
    this.firstByteMs = performance.now() - this.#started;
    const saveTo = head.status < 300 ? this.options.saveTo : undefined;
    const limit = this.#settings.maxBodyBytes ?? (saveTo ? Number.POSITIVE_INFINITY : DEFAULT_LIMIT);
    if (this.hasBody && Number(headerValue(head.headers, "content-length")) > limit) this.fail(tooLarge(limit));
    else if (saveTo) this.#save(head, body, saveTo, limit);
    else {
      const received = new BodyBuffer(limit);
      this.#received = received;
      body.on("data", (chunk: Buffer) => {
        const fits = received.add(chunk);
        if (!fits) this.fail(tooLarge(limit));
      });
      body.on("end", () => this.complete());
    }
  }

  /** The same for a response whose body has come already. */
  receiveWhole(head: ResponseHead, body: Buffer): void {
    if (this.isOver) return;
    this.head = head;
    this.firstByteMs = performance.now() - this.#started;
    const limit = this.#settings.maxBodyBytes ?? DEFAULT_LIMIT;
    if (body.length > limit) this.fail(tooLarge(limit));
    else this.complete(body);
  }

  get isLenient(): boolean {
    return this.#settings.isLenient;
  }

  /** Whether a Content-Length in the response speaks of bytes that follow. */
  get hasBody(): boolean {
    return this.request.method !== "HEAD" && this.head?.status !== 304 && this.head?.status !== 204;
  }

  /** Takes what has been received as the whole body. */
  complete(received: Buffer = this.#received?.bytes() ?? NO_BYTES): void {
    const { head } = this;
    if (this.isOver || !head) return;
    this.#finish(true);
    const limit = this.#settings.maxBodyBytes ?? DEFAULT_LIMIT;
    try {
      const isFollowed = this.#settings.maxRedirects > 0 && redirectLocation(head) !== undefined;
      const body = decoded(head, received, limit, isFollowed);
      const { status, statusText, httpVersion, headers } = head;
      const text = textOf(body, headers, this.#settings.charset);
      this.response = { status, statusText, httpVersion, headers, body, text, streamed: this.saved !== undefined };
    } catch (error) {
      this.error = transportError(error, "the server");
    }
  }

  fail(error: unknown): void {
    if (this.isOver) return;
    this.error = transportError(error, this.sent ? "the server" : firstPeer(this.#destination));
    this.#finish(false);
  }

  cancel(): void {
    if (!this.isOver) this.#finish(false);
  }

  #finish(isWhole: boolean): void {
    this.isOver = true;
    clearTimeout(this.#timer);
    this.durationMs = performance.now() - this.#started;
    if (!isWhole) this.#download?.discard();
    this.release?.(isWhole);
    this.release = undefined;
    this.#resolve();
  }

  #save(head: ResponseHead, body: Readable, file: string, limit: number): void {
    this.#download = new Download(file);
    this.#download.receive(body, encodingHeaders(head), limit).then(
      (saved) => {
        this.saved = saved;
        this.complete();
      },
      (error: Error) => {
        if (error.name !== "FileError") return this.fail(error);
        this.fileError = error;
        this.cancel();
      },
    );
  }
}
