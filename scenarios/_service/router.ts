import { type IncomingMessage, type RequestListener, type ServerResponse, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";

export interface Request {
  /** The segment that stands in place of `{...}` in the route. */
  parameter: string;
  query: URLSearchParams;
  authorization: string;
  body: string;
}

export interface Reply {
  status: number;
  json?: unknown;
  html?: string;
  /** Takes over an event stream whose headers have been sent. */
  events?(response: ServerResponse): void;
  /** Takes over a WebSocket whose handshake is done. */
  socket?(socket: WebSocket): void;
}

/** By method and path, such as `GET /chats/{id}`. The first that fits answers. */
export type Routes = Record<string, (request: Request) => Reply>;

/** A request that the service turns down. */
export class Refusal extends Error {
  readonly status: number;
  readonly field: string | undefined;

  constructor(status: number, message: string, field?: string) {
    super(message);
    this.status = status;
    this.field = field;
  }
}

export function listener(routes: Routes): RequestListener {
  return async (incoming, response) => {
    const { status, json, html, events } = await answer(routes, incoming).catch(errorReply);
    if (events) {
      response.writeHead(status, { "content-type": "text/event-stream", "cache-control": "no-cache" }).flushHeaders();
      events(response);
    } else if (html !== undefined) response.writeHead(status, { "content-type": "text/html; charset=utf-8" }).end(html);
    else if (json === undefined) response.writeHead(status).end();
    else response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(json));
  };
}

export function upgradeListener(routes: Routes): (incoming: IncomingMessage, stream: Duplex, head: Buffer) => void {
  const sockets = new WebSocketServer({ noServer: true });
  return async (incoming, stream, head) => {
    stream.on("error", () => stream.destroy());
    const { status, json = {}, socket } = await answer(routes, incoming).catch(errorReply);
    if (socket) return sockets.handleUpgrade(incoming, stream, head, socket);
    const headers = "content-type: application/json\r\nconnection: close";
    stream.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${JSON.stringify(json)}`);
  };
}

async function answer(routes: Routes, incoming: IncomingMessage): Promise<Reply> {
  const url = new URL(incoming.url ?? "/", "http://127.0.0.1");
  const body = Buffer.concat(await incoming.toArray()).toString();
  const authorization = incoming.headers.authorization ?? "";
  for (const [route, handle] of Object.entries(routes)) {
    const match = new RegExp(`^${route.replace(/\{\w+\}/, "([^/]+)")}$`).exec(`${incoming.method} ${url.pathname}`);
    if (match) return handle({ parameter: match[1] ?? "", query: url.searchParams, authorization, body });
  }
  throw new Refusal(404, "no such route");
}

function errorReply(error: unknown): Reply {
  if (error instanceof Refusal) return { status: error.status, json: { error: error.message, field: error.field } };
  console.error(error);
  return { status: 500, json: { error: "internal error" } };
}
