import type { HeaderList, HttpResponseRecord } from "runsheet/kit";
import type { Hop, Settings } from "runsheet/kit/http";
import {
  BodyBuffer,
  decodeText,
  decompress,
  Fault,
  faultOf,
  flatHeaders,
  headerValue,
  readHeaders,
  timedOut,
  tooLarge,
} from "runsheet/kit/http";
import type { PooledRoute } from "./network.ts";

export type ResponseHead = Pick<HttpResponseRecord, "status" | "statusText" | "headers">;

/** One request and what came of it. Its fields fill in as it goes, so an aborted step can show how far it got. */
export interface Exchange {
  request: Hop;
  /** Some of the request was written, so the server may have acted on it. */
  sent: boolean;
  head?: ResponseHead;
  /** Once it is over, there is either a response or a fault. */
  response?: HttpResponseRecord;
  fault?: Fault;
  durationMs: number;
  over: Promise<void>;
  cancel(): void;
}

/** A proxy is asked for a plain HTTP URL by its whole name. For HTTPS it is only a tunnel. */
function addressed(request: Hop, { proxy, origin }: PooledRoute): { path: string; headers: HeaderList } {
  if (!proxy || origin.startsWith("https:")) return request;
  const credentials: HeaderList = proxy.authorization ? [["Proxy-Authorization", proxy.authorization]] : [];
  return { path: request.url, headers: [...request.headers, ...credentials] };
}

function announcesMore(request: Hop, { status, headers }: ResponseHead, limit: number): boolean {
  return request.method !== "HEAD" && status !== 304 && Number(headerValue(headers, "content-length")) > limit;
}

function decoded({ status, statusText, headers }: ResponseHead, encoded: Buffer, limit: number): HttpResponseRecord {
  const body = decompress(encoded, headers, limit);
  try {
    return { status, statusText, headers, body, text: decodeText(body, headerValue(headers, "content-type")) };
  } catch {
    throw new Fault("HTTP_TOO_LARGE", "the response body is longer than the longest text that Node can hold");
  }
}

export function startExchange(request: Hop, route: PooledRoute, { timeoutMs, maxBodyBytes }: Settings): Exchange {
  const started = performance.now();
  const connection = route.connect();
  const received = new BodyBuffer(maxBodyBytes);
  let resolve: (() => void) | undefined;
  const over = new Promise<void>((done) => {
    resolve = done;
  });
  const exchange: Exchange = { request, sent: false, durationMs: 0, over, cancel: () => finish(false) };

  function finish(reusable: boolean, error?: unknown): void {
    if (!resolve) return;
    resolve();
    resolve = undefined;
    clearTimeout(timer);
    exchange.durationMs = performance.now() - started;
    if (error) exchange.fault = faultOf(error, peer());
    if (reusable) connection.release();
    else connection.destroy();
  }

  function peer(): string {
    return route.proxy && !exchange.sent ? `the proxy at ${route.proxy.url.host}` : "the server";
  }

  function expire(): void {
    finish(false, timedOut(timeoutMs, { sent: exchange.sent, received: exchange.head && received.length }));
  }

  const timer = timeoutMs > 0 ? setTimeout(expire, timeoutMs) : undefined;
  const { path, headers } = addressed(request, route);
  // Left alone, undici closes the connection after a DELETE with a body. After HEAD it has reason to.
  const reset = request.method === "HEAD" ? undefined : false;
  connection.client.dispatch(
    { method: request.method, path, headers: flatHeaders(headers), body: request.body, reset },
    {
      onConnect() {
        exchange.sent = true;
      },
      onHeaders(status, rawHeaders, _resume, statusText) {
        if (status < 200) return true;
        exchange.head = { status, statusText, headers: readHeaders(rawHeaders) };
        // undici aborts the request with what a handler throws, and hands it to `onError`.
        if (announcesMore(request, exchange.head, maxBodyBytes)) throw tooLarge(maxBodyBytes);
        return true;
      },
      onData(chunk) {
        if (!received.add(chunk)) throw tooLarge(maxBodyBytes);
        return true;
      },
      onComplete() {
        finish(true);
        try {
          exchange.response = decoded(exchange.head as ResponseHead, received.bytes(), maxBodyBytes);
        } catch (error) {
          exchange.fault = faultOf(error, peer());
        }
      },
      // undici is in the middle of its own bookkeeping, so the connection is destroyed a moment later.
      onError: (error) => queueMicrotask(() => finish(false, error)),
    },
  );
  return exchange;
}
