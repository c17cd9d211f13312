import type { ClientRequest, IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import type { HeaderList } from "runsheet/kit";
import { flatHeaders, headerValue, readHeaders, withoutHeaders } from "runsheet/kit/http";
import { loadLibrary } from "#helpers";
import { TransportError } from "../errors.ts";
import type { Hop } from "../types.ts";
import { agentFor, type Connection, Pool } from "./pool.ts";
import { firstAnswer, plainRequest } from "./quick-exchange.ts";
import { readWholeResponse } from "./quick-response.ts";
import { Replay } from "./replay.ts";
import type { Carrier, ResponseHead, RoundTrip } from "./round-trip.ts";
import { type Destination, Dialer } from "./sockets.ts";
import { HUNG_UP, LARGE_BODY, lengthHeader, readPastFailedWrites, writeBody } from "./upload.ts";

const MAX_HEADER_BYTES = 256 * 1024;

/** Servers that send a body where none belongs are common enough, and it would be read as the next response. */
function mayLeaveBytes({ request, hasBody }: RoundTrip, { headers }: ResponseHead): boolean {
  if (hasBody) return false;
  const announced = headerValue(headers, "transfer-encoding") ?? headerValue(headers, "content-length") ?? "0";
  return request.method === "HEAD" || announced !== "0";
}

/** A refusal with no length ends where the connection does, and hanging up on an unread upload is a reset. */
function endsAtReset({ request, head }: RoundTrip): boolean {
  if (!head || head.status < 400 || !request.body?.length) return false;
  return (headerValue(head.headers, "content-length") ?? headerValue(head.headers, "transfer-encoding")) === undefined;
}

export class Http1Carrier implements Carrier {
  readonly destination: Destination;
  readonly #pool = new Pool();
  readonly #host: string;
  readonly #dialers = new Set<Dialer>();

  constructor(destination: Destination) {
    this.destination = destination;
    this.#host = new URL(destination.origin).host;
  }

  get isUnused(): boolean {
    return this.#pool.isEmpty && this.#dialers.size === 0;
  }

  send(trip: RoundTrip): void {
    trip.sentHeaders = this.#headersOf(trip.request);
    const kept = trip.options.needsNewConnection ? undefined : this.#pool.take(trip.options.isRepeatable);
    if (kept) this.#write(trip, kept);
    else this.#dial(trip);
  }

  close(): void {
    for (const dialer of this.#dialers) dialer.cancel();
    this.#pool.close();
  }

  #dial(trip: RoundTrip): void {
    const dialer = new Dialer(this.destination);
    this.#dialers.add(dialer);
    trip.connectTimes = dialer.times;
    trip.release = () => dialer.cancel();
    dialer.socket.then(
      (socket) => {
        this.#dialers.delete(dialer);
        if (!trip.isOver) this.#write(trip, this.#pool.adopt(socket));
      },
      (error) => {
        this.#dialers.delete(dialer);
        trip.fail(error);
      },
    );
  }

  #headersOf(request: Hop): HeaderList {
    const host = headerValue(request.headers, "host");
    const added: HeaderList = [["host", host ?? this.#host]];
    if (headerValue(request.headers, "connection") === undefined) added.push(["connection", "keep-alive"]);
    return added.concat(
      host === undefined ? request.headers : withoutHeaders(request.headers, /^host$/i),
      lengthHeader(request),
    );
  }

  #start({ request, sentHeaders, isLenient }: RoundTrip, socket: Socket, replay?: Replay): ClientRequest {
    const { proxy, origin } = this.destination;
    // A proxy is asked for a plain HTTP URL by its whole name. For HTTPS it is only a tunnel.
    const forwarder = origin.startsWith("http:") ? proxy : undefined;
    const headers = flatHeaders(sentHeaders);
    if (forwarder?.authorization) headers.push("Proxy-Authorization", forwarder.authorization);
    if (request.body && request.body.length >= LARGE_BODY) readPastFailedWrites(socket);
    // Under Expect, Node writes the headers by themselves in the socket's own encoding.
    if (headerValue(sentHeaders, "expect") !== undefined) socket.setDefaultEncoding("latin1");
    const path = forwarder ? request.url : request.path;
    const parsing = { maxHeaderSize: MAX_HEADER_BYTES, insecureHTTPParser: isLenient };
    const http = loadLibrary<typeof import("node:http")>("node:http");
    const agent = agentFor(replay ?? socket);
    const outgoing = http.request({ agent, method: request.method, path, headers, ...parsing });
    // Node would drop the headers after the first thousand in silence.
    outgoing.maxHeadersCount = 0;
    return outgoing;
  }

  #write(trip: RoundTrip, connection: Connection): void {
    const { request, sentHeaders, options } = trip;
    const isPlain = !(this.destination.proxy || options.saveTo) && (request.body?.length ?? 0) < LARGE_BODY;
    const text = isPlain ? plainRequest(request, sentHeaders) : undefined;
    if (text === undefined) {
      this.#exchangeByNode(trip, connection);
      return;
    }
    const { socket } = connection;
    trip.sent = true;
    trip.release = (isWhole) => (isWhole ? this.#release(trip, connection) : socket.destroy());
    const onBytes = (bytes: Buffer): void => {
      const whole = readWholeResponse(bytes);
      if (whole) trip.receiveWhole(whole.head, whole.body);
      else this.#exchangeByNode(trip, connection, bytes);
    };
    firstAnswer(socket, text, onBytes, (error) => this.#fail(trip, connection, error, true));
  }

  /** `begun` holds the first bytes of the answer, when the request has been written already. */
  #exchangeByNode(trip: RoundTrip, connection: Connection, begun?: Buffer): void {
    const { socket } = connection;
    const replay = begun && new Replay(socket);
    let outgoing: ClientRequest;
    try {
      outgoing = this.#start(trip, socket, replay);
    } catch (error) {
      socket.destroy();
      trip.fail(error);
      return;
    }
    const readBefore = socket.bytesRead;
    let incoming: IncomingMessage | undefined;
    const onError = (error: NodeJS.ErrnoException): void => {
      // Whatever follows a whole response spoils only the connection.
      if (!incoming?.complete)
        this.#fail(trip, connection, error, !(begun || incoming) && socket.bytesRead === readBefore);
    };
    if (begun) replay?.feed(begun, outgoing);
    trip.sent = true;
    trip.release = (isWhole) => (isWhole ? this.#release(trip, connection, outgoing) : socket.destroy());
    outgoing.on("error", onError).on("upgrade", () => trip.fail(switchedProtocols()));
    outgoing.on("response", (response) => {
      incoming = response.on("error", onError);
      const { statusCode: status = 0, statusMessage: statusText = "", rawHeaders, httpVersion } = response;
      trip.receive(
        { status, statusText, headers: readHeaders(rawHeaders), httpVersion: Number(httpVersion) },
        response,
      );
    });
    writeBody(trip, outgoing);
  }

  #fail(trip: RoundTrip, connection: Connection, error: NodeJS.ErrnoException, isUnanswered: boolean): void {
    if (trip.isOver) return;
    const hungUp = HUNG_UP.test(error.code ?? "");
    if (hungUp && endsAtReset(trip)) trip.complete();
    trip.isStale = hungUp && connection.answers > 0 && isUnanswered;
    if (trip.isStale) this.#pool.record.closes(performance.now() - connection.idleSince);
    trip.fail(error);
  }

  #release(trip: RoundTrip, connection: Connection, outgoing?: ClientRequest): void {
    const head = trip.head as ResponseHead;
    const { socket } = connection;
    const isWritten = outgoing?.writableFinished ?? true;
    if (!isWritten && outgoing?.writableEnded && head.status < 300) {
      // The server has said yes before it had the whole body, and is still owed the rest.
      outgoing.once("finish", () => socket.destroySoon());
      return;
    }
    if (
      !isWritten ||
      // Where a malformed answer ends is a guess.
      trip.isLenient ||
      mayLeaveBytes(trip, head) ||
      /close/i.test(headerValue(trip.sentHeaders, "connection") ?? "")
    ) {
      socket.destroy();
      return;
    }
    if (connection.answers > 0) this.#pool.record.answeredAgain();
    else {
      const seconds = /\btimeout=(\d+)/i.exec(headerValue(head.headers, "keep-alive") ?? "")?.[1];
      if (seconds) this.#pool.record.closes(Number(seconds) * 1000);
    }
    connection.answers++;
    this.#pool.release(connection);
  }
}

function switchedProtocols(): TransportError {
  return new TransportError("HTTP_BAD_RESPONSE", "the server switched to another protocol, which was not asked for");
}
