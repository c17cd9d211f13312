import type { ClientRequest, IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { ActionError, type HeaderList, type StepContext } from "runsheet/kit";
import {
  decodeText,
  headerMapping,
  headerValue,
  type PreparedRequest,
  parseBody,
  readHeaders,
} from "runsheet/kit/http";
import { type Remote, type TimeLimit, timeLimit } from "./remote.ts";

const LONGEST_REFUSAL = 2 ** 20;
const PATIENCE_FOR_A_REFUSAL = 1000;

function showHead(firstLine: string, headers: HeaderList): string {
  return [firstLine, ...headers.map(([name, value]) => `${name}: ${value}`)].join("\n");
}

/** The HTTP exchange with which a stream begins. Leaves it as evidence, and keeps its cookies. */
export class Handshake {
  readonly #request: PreparedRequest;
  readonly #remote: Remote;
  readonly #step: StepContext<unknown>;
  readonly #limit: TimeLimit;
  readonly #controller = new AbortController();
  #socket: Socket | undefined;

  constructor(request: PreparedRequest, remote: Remote, step: StepContext<unknown>) {
    this.#request = request;
    this.#remote = remote;
    this.#step = step;
    this.#limit = timeLimit(request.timeoutMs);
    const head = showHead(`${request.method} ${request.url}`, request.headers);
    step.summary(`${request.method} ${request.path}`);
    step.detail("request", () => (request.body?.length ? `${head}\n\n${request.body}` : head));
  }

  /** A socket on which the request can be written. Cleanup destroys it. */
  async connect(): Promise<Socket> {
    const connecting = this.#request.connect(this.#controller.signal).catch((error: ActionError) => {
      if (!ActionError.is(error)) throw error;
      const message = error.message.replace(/^\S+ \S+ failed: (the server)?/, (_all, server) =>
        server ? this.#remote.name : `the connection to ${this.#remote.name} failed: `,
      );
      throw this.#remote.error(error.code.replace(/^HTTP_/, ""), message, { hint: error.hint });
    });
    const socket = await this.wait(connecting, "accept the connection");
    this.#socket = socket;
    this.#step.defer(() => void socket.destroy());
    return socket;
  }

  /** Sends the request exactly as it was prepared, whatever path and headers a library has given it. */
  send(outgoing: ClientRequest): void {
    const { origin, path, headers, body } = this.#request;
    outgoing.path = path;
    outgoing.setHeader("Host", new URL(origin).host);
    for (const [name] of headers) outgoing.removeHeader(name);
    for (const [name, value] of headers) outgoing.appendHeader(name, value);
    outgoing.end(body);
  }

  /** All the waits of a handshake share the request's timeout. */
  wait<Value>(work: Promise<Value>, awaited: string): Promise<Value> {
    const giveUp = (): void => (this.#socket ? void this.#socket.destroy() : this.#controller.abort());
    return this.#remote.wait(work, { step: this.#step, limit: this.#limit, awaited, giveUp });
  }

  answered(response: IncomingMessage): { status: number; headers: HeaderList } {
    const { statusCode: status = 0, statusMessage } = response;
    const headers = readHeaders(response.rawHeaders);
    this.#request.keepCookies(headers);
    this.#step.summary(`${this.#request.method} ${this.#request.path} → ${status}`);
    this.#step.detail("response", () => showHead(`${status} ${statusMessage}`.trim(), headers));
    return { status, headers };
  }

  /** Reads a response that opens no stream. The error has its `status`, `headers`, `body` and `text`. */
  async refusal(response: IncomingMessage, message: string): Promise<ActionError> {
    const { status, headers } = this.answered(response);
    const bytes = await readBriefly(response);
    this.#socket?.destroy();
    const text = decodeText(bytes, headerValue(headers, "content-type"));
    if (text !== "") this.#step.detail("response body", text);
    const location = headerValue(headers, "location");
    return this.#remote.error("REJECTED", message, {
      hint: location === undefined ? undefined : `a stream follows no redirect: open ${location} itself`,
      fields: { status, headers: headerMapping(headers), body: parseBody({ body: bytes, text, headers }), text },
    });
  }
}

/** The wrong kind of stream may never end, and its beginning says enough. */
function readBriefly(response: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  const timer = setTimeout(() => response.destroy(), PATIENCE_FOR_A_REFUSAL);
  return new Promise((resolve) => {
    response.on("data", (chunk: Buffer) => {
      chunks.push(chunk);
      size += chunk.length;
      if (size > LONGEST_REFUSAL) response.destroy();
    });
    response.on("error", () => {});
    response.on("close", () => {
      clearTimeout(timer);
      resolve(Buffer.concat(chunks));
    });
  });
}
