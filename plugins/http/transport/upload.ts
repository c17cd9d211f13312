import type { Socket } from "node:net";
import type { Writable } from "node:stream";
import type { HeaderList } from "runsheet/kit";
import { headerValue } from "runsheet/kit/http";
import type { Hop } from "../types.ts";
import type { RoundTrip } from "./round-trip.ts";

/** As long as curl waits for a server that knows nothing of Expect. */
const CONTINUE_WAIT_MS = 1000;
const WITHOUT_BODY = /^(GET|HEAD|DELETE|OPTIONS|TRACE)$/;
/** A body this large may take several writes, between which the server can answer and hang up. */
export const LARGE_BODY = 16 * 1024;
export const HUNG_UP = /^(ECONNRESET|ECONNABORTED|EPIPE)$/;

/** The Content-Length to add to a request, if it needs one. */
export function lengthHeader({ method, headers, body }: Hop): HeaderList {
  const length = body?.length ?? 0;
  const framing = headerValue(headers, "content-length") ?? headerValue(headers, "transfer-encoding");
  if ((length === 0 && WITHOUT_BODY.test(method)) || framing !== undefined) return [];
  return [["content-length", String(length)]];
}

/** Writes the body: at once, or under `Expect: 100-continue` when the server asks for it or stays silent. */
export function writeBody(trip: RoundTrip, stream: Writable): void {
  const { body, headers } = trip.request;
  if (!body?.length || headerValue(headers, "expect")?.trim().toLowerCase() !== "100-continue") {
    stream.end(body);
    return;
  }
  const write = (): void => {
    clearTimeout(timer);
    const isRefused = trip.isOver || (trip.head !== undefined && trip.head.status >= 300);
    if (!isRefused && !stream.writableEnded) stream.end(body);
  };
  const timer = setTimeout(write, CONTINUE_WAIT_MS).unref();
  stream.once("continue", write).once("close", () => clearTimeout(timer));
}

type Written = (error?: NodeJS.ErrnoException | null) => void;

/**
 * A server may refuse an upload and hang up without reading it. Node would destroy the socket at the failed write,
 * with the answer still unread. This lets the write pass, so that reading finds the answer, or else the hang-up.
 */
export function readPastFailedWrites(socket: Socket): void {
  if (Object.hasOwn(socket, "_write")) return;
  const lenient =
    (done: Written): Written =>
    (error) =>
      done(error && HUNG_UP.test(error.code ?? "") ? null : error);
  const { _write: write, _writev: writev } = socket;
  socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, lenient(done));
  socket._writev = (chunks, done) => writev?.call(socket, chunks, lenient(done));
}
