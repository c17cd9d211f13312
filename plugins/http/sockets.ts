import type { Socket } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { Fault, tlsFault } from "runsheet/kit/http";
import { loadLibrary } from "#helpers";

/** How to reach an origin. */
export interface Route {
  origin: string;
  tls?: ConnectionOptions;
  proxy?: { url: URL; authorization?: string };
}

/** Told of each socket as it is made, so that one still connecting can be closed. */
type Track = (socket: Socket) => void;

const net = loadLibrary<typeof import("node:net")>("node:net");

function portOf({ port, protocol }: URL): number {
  return Number(port || (protocol === "https:" ? 443 : 80));
}

function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, "");
}

function ready(socket: Socket, event: string, track: Track): Promise<Socket> {
  track(socket);
  // The error listener stays, for the moment between this event and undici taking the socket.
  return new Promise((resolve, reject) => socket.once(event, () => resolve(socket)).on("error", reject));
}

async function secure(socket: Socket, url: URL, options: ConnectionOptions, track: Track): Promise<Socket> {
  const host = hostOf(url);
  const secured = loadLibrary<typeof import("node:tls")>("node:tls").connect({
    ...options,
    servername: options.servername ?? (net.isIP(host) ? undefined : host),
    socket,
    host,
    ALPNProtocols: ["http/1.1"],
  });
  return ready(secured, "secureConnect", track).catch((error: NodeJS.ErrnoException) => {
    throw /^E[A-Z]+$/.test(error.code ?? "") ? error : tlsFault(error);
  });
}

async function dial(url: URL, options: ConnectionOptions, track: Track): Promise<Socket> {
  const plain = net.connect({ host: hostOf(url), port: portOf(url), noDelay: true, autoSelectFamily: true });
  await ready(plain, "connect", track);
  return url.protocol === "https:" ? secure(plain, url, options, track) : plain;
}

function tunnel(socket: Socket, target: URL, { url, authorization }: NonNullable<Route["proxy"]>): Promise<void> {
  const host = `${target.hostname}:${portOf(target)}`;
  const headers = { host, connection: "keep-alive", ...(authorization && { "proxy-authorization": authorization }) };
  return new Promise((resolve, reject) => {
    loadLibrary<typeof import("node:http")>("node:http")
      .request({ method: "CONNECT", path: host, headers, createConnection: () => socket })
      .on("connect", ({ statusCode = 0 }) => {
        if (statusCode >= 200 && statusCode < 300) return resolve();
        const hint = statusCode === 407 ? "give its credentials as http://user:password@host:port" : undefined;
        reject(
          new Fault("HTTP_PROXY", `the proxy at ${url.host} answered ${statusCode} and opened no tunnel`, { hint }),
        );
      })
      .on("error", reject)
      .end();
  });
}

/** A socket on which requests for the route's origin can be written. */
export async function openSocket(route: Route, servername: string | undefined, track: Track): Promise<Socket> {
  const target = new URL(route.origin);
  const options = { ...route.tls, servername };
  if (!route.proxy) return dial(target, options, track);
  const socket = await dial(route.proxy.url, { ...route.tls }, track);
  if (target.protocol === "http:") return socket;
  await tunnel(socket, target, route.proxy);
  return secure(socket, target, options, track);
}
