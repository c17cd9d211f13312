import type { IncomingMessage } from "node:http";
import type { ActionError, HeaderList, StepContext } from "runsheet/kit";
import {
  decodeText,
  headerMapping,
  headerValue,
  type PreparedRequest,
  parseBody,
  readHeaders,
} from "runsheet/kit/http";
import { credentialsInHeaders } from "../../base/credentials.ts";
import type { Remote } from "./remote.ts";

const LONGEST_REFUSAL = 2 ** 20;
const PATIENCE_FOR_A_REFUSAL = 1000;

function showHead(firstLine: string, headers: HeaderList): string {
  return [firstLine, ...headers.map(([name, value]) => `${name}: ${value}`)].join("\n");
}

/** The HTTP exchange with which a stream begins. Leaves it as evidence, and keeps its cookies. */
export class Handshake {
  readonly #request: PreparedRequest;
  readonly #step: StepContext<unknown>;

  /** `headers` are the request's as they will be sent. */
  constructor(request: PreparedRequest, headers: HeaderList, step: StepContext<unknown>) {
    this.#request = request;
    this.#step = step;
    const head = showHead(`${request.method} ${request.url}`, headers);
    step.summary(`${request.method} ${request.path}`);
    step.detail("request", () => (request.body?.length ? `${head}\n\n${request.body}` : head));
  }

  answered(response: IncomingMessage): { status: number; headers: HeaderList } {
    const { statusCode: status = 0, statusMessage } = response;
    const headers = readHeaders(response.rawHeaders);
    this.#request.keepCookies(headers);
    this.#step.secret(credentialsInHeaders(headers));
    this.#step.summary(`${this.#request.method} ${this.#request.path} → ${status}`);
    this.#step.detail("response", () => showHead(`${status} ${statusMessage}`.trim(), headers));
    return { status, headers };
  }

  /** Reads a response that opens no stream. The error has its `status`, `headers`, `body` and `text`. */
  async refusal(response: IncomingMessage, remote: Remote, message: string): Promise<ActionError> {
    const { status, headers } = this.answered(response);
    const bytes = await readBriefly(response);
    const text = decodeText(bytes, headerValue(headers, "content-type"));
    if (text !== "") this.#step.detail("response body", text);
    const location = headerValue(headers, "location");
    return remote.error("REJECTED", message, {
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
