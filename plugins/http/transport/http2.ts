import type { ClientHttp2Session, ClientHttp2Stream, OutgoingHttpHeaders } from "node:http2";
import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import type { HeaderList } from "runsheet/kit";
import { flatHeaders, headerValue, readHeaders } from "runsheet/kit/http";
import { loadLibrary } from "#helpers";
import { closedEarly, noHttp2, TransportError } from "../errors.ts";
import type { Hop } from "../types.ts";
import type { Carrier, ResponseHead, RoundTrip } from "./round-trip.ts";
import { type Destination, Dialer } from "./sockets.ts";
import { lengthHeader, writeBody } from "./upload.ts";

const http2 = (): typeof import("node:http2") => loadLibrary("node:http2");

/** The default of 64 KB would make a download wait for the network at every turn. */
const WINDOW_BYTES = 2 ** 24;
/** In MB. Bodies that wait to be written count against it. */
const SESSION_MEMORY = 4096;
const [PROTOCOL_ERROR, REFUSED_STREAM, CANCEL] = [1, 7, 8];

/** One connection, which carries many requests at once. */
interface Link {
  dialer: Dialer;
  ready: Promise<ClientHttp2Session>;
  session?: ClientHttp2Session;
  trips: number;
  answers: number;
}

/** Resolves once the server has shown that it speaks HTTP/2. In clear it is taken on trust until then. */
function greet(socket: Socket, origin: string): Promise<ClientHttp2Session> {
  return new Promise((resolve, reject) => {
    if (origin.startsWith("https:") && (socket as TLSSocket).alpnProtocol !== "h2") {
      socket.destroy();
      return reject(noHttp2());
    }
    const settings = { enablePush: false, initialWindowSize: WINDOW_BYTES, maxHeaderListSize: 256 * 1024 };
    const options = { settings, maxSessionMemory: SESSION_MEMORY, maxHeaderListPairs: 10_000 };
    const session = http2().connect(origin, { ...options, createConnection: () => socket });
    session.once("remoteSettings", () => {
      if (session.destroyed) return;
      session.setLocalWindowSize(WINDOW_BYTES);
      resolve(session);
    });
    session.once("close", () => reject(noHttp2()));
    // Later errors reach each stream as well.
    session.on("error", (error: NodeJS.ErrnoException) =>
      reject(/^ERR_SSL_/.test(error.code ?? "") ? error : noHttp2(error)),
    );
  });
}

function headersOf(request: Hop): HeaderList {
  const own = request.headers.map(([name, value]): [string, string] => [name.toLowerCase(), value]);
  const host = headerValue(own, "host") ?? new URL(request.origin).host;
  return [
    ["host", host],
    ...own.filter(([name]) => !/^(host|(proxy-)?connection|transfer-encoding)$/.test(name)),
    ...lengthHeader(request),
  ];
}

function headerBlock({ request, sentHeaders }: RoundTrip): OutgoingHttpHeaders {
  const block: OutgoingHttpHeaders = Object.assign(Object.create(null), {
    ":method": request.method,
    ":path": request.path,
  });
  const flat = flatHeaders(sentHeaders);
  for (let index = 0; index < flat.length; index += 2) {
    const [name, value] = [flat[index] === "host" ? ":authority" : (flat[index] as string), flat[index + 1] as string];
    const earlier = block[name];
    block[name] = earlier === undefined ? value : [earlier as string, value].flat();
  }
  return block;
}

function headOf(rawHeaders: string[]): ResponseHead {
  const all = readHeaders(rawHeaders);
  const status = Number(headerValue(all, ":status"));
  const statusText = loadLibrary<typeof import("node:http")>("node:http").STATUS_CODES[status] ?? "";
  return { status, statusText, headers: all.filter(([name]) => !name.startsWith(":")), httpVersion: 2 };
}

function streamError({ rstCode }: ClientHttp2Stream, cause?: NodeJS.ErrnoException): Error {
  if (rstCode === PROTOCOL_ERROR || cause?.code === "ERR_HTTP2_ERROR") {
    return new TransportError("HTTP_BAD_RESPONSE", "the stream ended with an HTTP/2 protocol error", { cause });
  }
  if (!cause || rstCode === CANCEL) return closedEarly("the server", cause);
  if (!cause.code?.startsWith("ERR_HTTP2_")) return cause;
  return new TransportError("HTTP_RESET", `the server gave up on the request (${cause.message})`, { cause });
}

export class Http2Carrier implements Carrier {
  readonly destination: Destination;
  readonly #links = new Set<Link>();
  #current: Link | undefined;

  constructor(destination: Destination) {
    this.destination = destination;
  }

  get isUnused(): boolean {
    return this.#links.size === 0;
  }

  send(trip: RoundTrip): void {
    trip.sentHeaders = headersOf(trip.request);
    const known = this.#current;
    const isUsable = known && !known.session?.closed && !known.session?.destroyed;
    const link = isUsable ? known : this.#open();
    link.trips++;
    if (!link.session) trip.connectTimes = link.dialer.times;
    trip.release = () => this.#leave(link);
    if (link.session) this.#write(trip, link, link.session);
    else
      link.ready.then(
        (session) => this.#write(trip, link, session),
        (error) => trip.fail(error),
      );
  }

  close(): void {
    for (const link of this.#links) this.#drop(link);
  }

  #open(): Link {
    const dialer = new Dialer(this.destination);
    const ready = dialer.socket.then(async (socket) => {
      link.session = (await greet(socket, this.destination.origin)).once("close", () => this.#drop(link));
      return link.session;
    });
    const link: Link = { dialer, ready, trips: 0, answers: 0 };
    this.#links.add(link);
    this.#current = link;
    return link;
  }

  #leave(link: Link): void {
    link.trips--;
    if (link.trips > 0) return;
    if (link.session) link.session.unref();
    else this.#drop(link);
  }

  #drop(link: Link): void {
    this.#links.delete(link);
    if (this.#current === link) this.#current = undefined;
    if (link.session) link.session.destroy();
    else link.dialer.cancel();
  }

  #write(trip: RoundTrip, link: Link, session: ClientHttp2Session): void {
    if (trip.isOver) return;
    const hasBody = Boolean(trip.request.body?.length);
    const isReused = link.answers > 0;
    let stream: ClientHttp2Stream;
    try {
      session.ref();
      stream = session.request(headerBlock(trip), { endStream: !hasBody });
    } catch (error) {
      trip.isStale = session.closed || session.destroyed;
      trip.fail(trip.isStale ? closedEarly("the server", error) : error);
      return;
    }
    const fail = (cause?: NodeJS.ErrnoException): void => {
      if (trip.isOver) return;
      // A refused stream is the server's promise that it has done nothing.
      if (stream.rstCode === REFUSED_STREAM) trip.sent = false;
      trip.isStale = !trip.head && (!trip.sent || (isReused && (session.closed || session.destroyed)));
      trip.fail(streamError(stream, cause));
    };
    trip.sent = true;
    trip.release = (isWhole) => {
      const isOwedBody = isWhole && stream.writableEnded && (trip.head as ResponseHead).status < 300;
      if (!isOwedBody && !stream.closed) stream.close(CANCEL);
      if (isWhole) link.answers++;
      this.#leave(link);
    };
    stream.on("error", fail).on("close", () => {
      if (!trip.head || !stream.readableEnded) fail();
    });
    // Node ends the body in the usual way even when the stream or its connection was cut off.
    stream.on("end", () => {
      if (stream.rstCode || stream.destroyed) fail();
    });
    stream.on("response", (_headers: unknown, _flags: unknown, rawHeaders?: string[]) =>
      trip.receive(headOf(rawHeaders ?? []), stream),
    );
    if (hasBody) writeBody(trip, stream);
  }
}
