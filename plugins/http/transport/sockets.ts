import type { Socket } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { displayPath } from "runsheet/kit";
import { loadLibrary } from "#helpers";
import { TransportError, tlsError } from "../errors.ts";

/** How to reach an origin. */
export interface Destination {
  origin: string;
  tls?: ConnectionOptions;
  /** The name to ask TLS for, where a Host header gives another than the URL's. */
  servername?: string;
  proxy?: { url: URL; authorization?: string };
  /** Asks the proxy for a tunnel even to a plain HTTP origin. */
  alwaysTunnels: boolean;
  socketPath?: string;
  isHttp2: boolean;
}

/** How long each part of connecting took. A tunnel through a proxy counts as connecting. */
export interface ConnectTimes {
  dnsMs: number;
  connectMs: number;
  tlsMs: number;
}

const net = loadLibrary<typeof import("node:net")>("node:net");

function portOf({ port, protocol }: URL): number {
  return Number(port || (protocol === "https:" ? 443 : 80));
}

export function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, "");
}

/** A socket's address holds about a hundred bytes, which a deep project's whole path can pass. */
function shortened(socketPath: string): string {
  return Buffer.byteLength(socketPath) > 100 ? displayPath(socketPath) : socketPath;
}

/** Who is being spoken to until the request is on its way. */
export function firstPeer({ proxy, socketPath }: Destination): string {
  if (socketPath) return `the socket ${displayPath(socketPath)}`;
  return proxy ? `the proxy at ${proxy.url.host}` : "the server";
}

/** A connection that is being made, on which requests for the destination's origin can then be written. */
export class Dialer {
  readonly times: ConnectTimes = { dnsMs: 0, connectMs: 0, tlsMs: 0 };
  readonly socket: Promise<Socket>;
  #latest: Socket | undefined;
  #lapStarted = performance.now();

  constructor(destination: Destination) {
    this.socket = this.#open(destination);
  }

  cancel(reason: Error = new Error("the connection was given up")): void {
    this.#latest?.destroy(reason);
  }

  async #open({ origin, tls, servername, proxy, alwaysTunnels, socketPath, isHttp2 }: Destination): Promise<Socket> {
    const target = new URL(origin);
    const first = proxy?.url ?? target;
    const address = { host: hostOf(first), port: portOf(first), noDelay: true, autoSelectFamily: true };
    let socket = net
      .connect(socketPath ? { path: shortened(socketPath) } : address)
      .once("lookup", () => this.#lap("dnsMs"));
    await this.#ready(socket, "connect");
    if (proxy?.url.protocol === "https:") socket = await this.#secure(socket, proxy.url, { ...tls });
    if (proxy && (alwaysTunnels || target.protocol === "https:")) await tunnel(socket, target, proxy);
    this.#lap("connectMs");
    if (target.protocol === "http:") return socket;
    socket = await this.#secure(socket, target, {
      ...tls,
      servername,
      ...(isHttp2 && { ALPNProtocols: ["h2", "http/1.1"] }),
    });
    this.#lap("tlsMs");
    return socket;
  }

  #lap(part: keyof ConnectTimes): void {
    const now = performance.now();
    this.times[part] = now - this.#lapStarted;
    this.#lapStarted = now;
  }

  #ready(socket: Socket, event: string): Promise<Socket> {
    this.#latest = socket;
    // The error listener stays, for the moments in which no request has the socket.
    return new Promise((resolve, reject) => socket.once(event, () => resolve(socket)).on("error", reject));
  }

  #secure(socket: Socket, url: URL, options: ConnectionOptions): Promise<Socket> {
    const host = options.servername ?? hostOf(url);
    const tls = loadLibrary<typeof import("node:tls")>("node:tls");
    const secured = tls.connect({
      // Under a Host header the certificate may be for that name, or, as curl has it, for the URL's.
      checkServerIdentity: (name, certificate) =>
        tls.checkServerIdentity(hostOf(url), certificate) && tls.checkServerIdentity(name, certificate),
      ALPNProtocols: ["http/1.1"],
      ...options,
      servername: net.isIP(host) ? undefined : host,
      socket,
      host: hostOf(url),
    });
    return this.#ready(secured, "secureConnect").catch((error: NodeJS.ErrnoException) => {
      throw /^E[A-Z]+$/.test(error.code ?? "") ? error : tlsError(error);
    });
  }
}

function tunnel(socket: Socket, target: URL, { url, authorization }: NonNullable<Destination["proxy"]>): Promise<void> {
  const host = `${target.hostname}:${portOf(target)}`;
  const headers = { host, connection: "keep-alive", ...(authorization && { "proxy-authorization": authorization }) };
  return new Promise((resolve, reject) => {
    loadLibrary<typeof import("node:http")>("node:http")
      .request({ method: "CONNECT", path: host, headers, createConnection: () => socket })
      .on("connect", ({ statusCode = 0 }, _socket, early) => {
        if (statusCode >= 200 && statusCode < 300) {
          // An HTTP/2 server speaks first, and its words may come with the proxy's.
          if (early.length > 0) socket.unshift(early);
          return resolve();
        }
        socket.destroy();
        const hint = statusCode === 407 ? "give its credentials as http://user:password@host:port" : undefined;
        reject(
          new TransportError("HTTP_PROXY", `the proxy at ${url.host} answered ${statusCode} and opened no tunnel`, {
            hint,
          }),
        );
      })
      .on("error", reject)
      .end();
  });
}
