import type { IncomingMessage, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { ActionError, type HeaderList, type Mapping, parseSize } from "runsheet/kit";
import { BodyBuffer, flatHeaders, readHeaders } from "runsheet/kit/http";
import { loadLibrary } from "#helpers";
import type { MockRoute, Reply } from "./routes.ts";

export const LARGEST_BODY = parseSize("64MB");

export interface Received {
  method: string;
  /** The path and query, as they were sent. */
  url: string;
  path: string;
  headers: HeaderList;
  body: Buffer;
  /** Absent when no route fitted. */
  params?: Mapping;
}

export interface MockServer {
  url: string;
  port: number;
  received: Received[];
  close(): Promise<void>;
}

function errorReply(status: number, json: Mapping): Reply {
  const body = Buffer.from(JSON.stringify(json));
  return { status, headers: [["Content-Type", "application/json"]], body, delayMs: 0, reset: false };
}

function replyTo(request: Received, routes: readonly MockRoute[]): Reply {
  for (const route of routes) {
    request.params = route.match(request.method, request.path);
    if (request.params) return route.nextReply();
  }
  const error = `the mock has no route for ${request.method} ${request.path}`;
  return errorReply(404, { error, routes: routes.map(({ label }) => label) });
}

function send(reply: Reply, response: ServerResponse): void {
  const write = (): void => {
    if (reply.reset) response.socket?.resetAndDestroy();
    else response.writeHead(reply.status, flatHeaders(reply.headers)).end(reply.body);
  };
  if (reply.delayMs === 0) write();
  else {
    const timer = setTimeout(write, reply.delayMs);
    response.on("close", () => clearTimeout(timer));
  }
}

export async function startServer(
  routes: readonly MockRoute[],
  wantedPort: number,
  onRequest: (request: Received) => void,
): Promise<MockServer> {
  const received: Received[] = [];
  // A client takes a reset on a kept connection for bad luck, and would send its request again.
  const keepsConnections = !routes.some((route) => route.resets);
  const handle = (incoming: IncomingMessage, response: ServerResponse): void => {
    response.shouldKeepAlive &&= keepsConnections;
    const body = new BodyBuffer(LARGEST_BODY);
    let fits = true;
    incoming.on("data", (chunk: Buffer) => {
      fits &&= body.add(chunk);
    });
    incoming.on("end", () => {
      const { method = "", url = "", rawHeaders } = incoming;
      const request = {
        method,
        url,
        path: url.replace(/\?.*/s, ""),
        headers: readHeaders(rawHeaders),
        body: body.bytes(),
      };
      received.push(request);
      onRequest(request);
      send(fits ? replyTo(request, routes) : errorReply(413, { error: "the body is too large for a mock" }), response);
    });
  };
  const server = loadLibrary<typeof import("node:http")>("node:http").createServer(handle);
  await new Promise<void>((resolve, reject) => {
    server.listen(wantedPort, "127.0.0.1", resolve).on("error", (cause: NodeJS.ErrnoException) => {
      const reason = cause.code === "EADDRINUSE" ? "it is in use" : cause.message;
      const hint = 'leave out "port" to get a free one';
      reject(new ActionError(`the mock cannot listen on port ${wantedPort}: ${reason}`, { code: "MOCK_PORT", hint }));
    });
  });
  const { port } = server.address() as AddressInfo;
  return {
    url: `http://127.0.0.1:${port}`,
    port,
    received,
    async close() {
      await new Promise((resolve) => server.close(resolve).closeAllConnections());
      // The run's pool must see its connections end, or it would send the next mock's request down a dead one.
      await nextTurn();
      await nextTurn();
    },
  };
}
