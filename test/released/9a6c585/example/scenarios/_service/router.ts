import type { IncomingMessage, RequestListener } from "node:http";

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
    const { status, json, html } = await answer(routes, incoming).catch(errorReply);
    if (html !== undefined) response.writeHead(status, { "content-type": "text/html; charset=utf-8" }).end(html);
    else if (json === undefined) response.writeHead(status).end();
    else response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(json));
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
