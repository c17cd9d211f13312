import { formatDuration, type HeaderList, type HttpResponseRecord, type Mapping } from "runsheet/kit";
import type { Body, Hop, HttpStep, Settings } from "runsheet/kit/http";
import { Cookies, Fault, headerMapping, headerValue, httpError, parseBody } from "runsheet/kit/http";
import { leaveEvidence, outcomeOf } from "./evidence.ts";
import { type Exchange, startExchange } from "./exchange.ts";
import type { Network } from "./network.ts";
import { pathTemplate } from "./path-template.ts";
import { redirected, redirectLocation, tooManyRedirects } from "./redirects.ts";
import { backoffDelay, DEFAULT_ATTEMPTS, isWorthRetrying, retryAfter } from "./retry.ts";

export interface HttpResult {
  status: number;
  headers: Mapping;
  body: unknown;
  text: string;
  size: number;
  cookies: Mapping;
  url: string;
  duration_ms: number;
  attempts: number;
}

/** With the headers that undici adds as it writes. */
function headersOnWire({ headers, origin, body }: Hop): HeaderList {
  const all: HeaderList = [...headers];
  if (headerValue(headers, "host") === undefined) all.unshift(["host", new URL(origin).host]);
  if (body?.length && headerValue(headers, "content-length") === undefined)
    all.push(["content-length", `${body.length}`]);
  return all;
}

/** All that one step sends: its request, the redirects that follow, and the retries of each. */
export class Call {
  readonly #network: Network;
  readonly #settings: Settings;
  readonly #step: HttpStep;
  readonly #hop: Hop;
  readonly #body: Body | undefined;
  readonly #cookies: Cookies;
  #first: Hop | undefined;
  #last: Exchange | undefined;
  #attempts = 1;
  #redirects = 0;
  #earlierHopsMs = 0;
  #aborted: Error | undefined;
  #stopWaiting: (() => void) | undefined;

  constructor(network: Network, { hop, body }: { hop: Hop; body?: Body }, settings: Settings, step: HttpStep) {
    this.#network = network;
    this.#settings = settings;
    this.#step = step;
    this.#hop = hop;
    this.#body = body;
    this.#cookies = new Cookies(hop.origin, settings, step);
  }

  async run(): Promise<HttpResult> {
    const stopListening = this.#step.onAbort((reason) => {
      this.#aborted = reason;
      this.#last?.cancel();
      this.#stopWaiting?.();
      // The engine does not wait for an aborted action.
      this.#leaveEvidence();
    });
    try {
      const { maxRedirects } = this.#settings;
      for (let hop = this.#hop; ; this.#redirects++) {
        const { response, durationMs } = await this.#send(hop);
        const location = maxRedirects > 0 ? redirectLocation(response) : undefined;
        if (location === undefined) return this.#result(hop, response, this.#earlierHopsMs + durationMs);
        if (this.#redirects >= maxRedirects) throw httpError(this.#hop, tooManyRedirects(maxRedirects), this.#attempts);
        const next = redirected(hop, response.status, location);
        if (next instanceof Fault) throw httpError(hop, next, this.#attempts);
        this.#step.note(`redirected by ${response.status} to ${next.method} ${next.url}`);
        this.#earlierHopsMs += durationMs;
        hop = next;
      }
    } finally {
      stopListening();
      if (!this.#aborted) this.#leaveEvidence();
    }
  }

  /** Only the hop that failed is repeated, so a POST is not sent again when the page it led to fails. */
  async #send(hop: Hop): Promise<{ response: HttpResponseRecord; durationMs: number }> {
    const route = this.#network.route(hop.origin, this.#settings, this.#step);
    for (; ; this.#attempts++) {
      if (this.#aborted) throw this.#aborted;
      const startedAt = Date.now();
      const exchange = startExchange(this.#cookies.addTo(hop), route, this.#settings);
      this.#first ??= exchange.request;
      this.#last = exchange;
      await exchange.over;
      if (exchange.head) this.#cookies.keep(hop.url, exchange.head.headers);
      const wait = this.#retryDelay(exchange);
      if (this.#step.hasListeners("http.exchange")) await this.#announce(exchange, startedAt, wait !== undefined);
      if (this.#aborted) throw this.#aborted;
      if (wait !== undefined) await this.#wait(wait);
      else if (exchange.response) return { response: exchange.response, durationMs: exchange.durationMs };
      else throw httpError(hop, exchange.fault as Fault, this.#attempts);
    }
  }

  /** How long to wait before sending again, or nothing if this outcome stands. */
  #retryDelay(exchange: Exchange): number | undefined {
    const { retries, retry } = this.#settings;
    const most = retry.attempts ?? DEFAULT_ATTEMPTS;
    if (!retries || this.#attempts >= most || !isWorthRetrying(exchange, retry)) return undefined;
    // Not `step.random`: whether a request was retried must not change the data that a seed generates.
    const wait = retryAfter(exchange, Date.now()) ?? backoffDelay(retry, this.#attempts, Math.random());
    const outcome = `attempt ${this.#attempts} of ${most}: ${exchange.fault?.message ?? outcomeOf(exchange)}`;
    if (wait >= Math.min(this.#step.timeLeft(), 2 ** 31)) {
      this.#step.note(`${outcome}; not retried, since a wait of ${formatDuration(wait)} would pass the timeout`);
      return undefined;
    }
    this.#step.note(`${outcome}; retried after ${formatDuration(wait)}`);
    this.#step.count("HTTP retries");
    return wait;
  }

  #wait(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.ceil(milliseconds));
      this.#stopWaiting = () => resolve(clearTimeout(timer));
    });
  }

  #announce({ request, response, fault, durationMs }: Exchange, startedAt: number, retried: boolean): Promise<void> {
    const error = fault ?? { code: "HTTP_ABORTED", message: "the step was stopped before the response was complete" };
    return this.#step.emit("http.exchange", {
      request: { method: request.method, url: request.url, headers: headersOnWire(request), body: request.body },
      ...(response ? { response } : { error: { code: error.code, message: error.message } }),
      pathTemplate: this.#redirects === 0 ? pathTemplate(this.#step.parts("url"), this.#settings.baseUrl) : undefined,
      baseUrl: this.#settings.baseUrl,
      startedAt,
      durationMs,
      retried,
      contract: this.#settings.contract,
    });
  }

  #result({ url }: Hop, response: HttpResponseRecord, durationMs: number): HttpResult {
    return {
      status: response.status,
      headers: headerMapping(response.headers),
      body: parseBody(response, (reason) => this.#step.note(reason)),
      text: response.text,
      size: response.body.length,
      cookies: this.#cookies.received,
      url,
      duration_ms: Math.round(durationMs * 10) / 10,
      attempts: this.#attempts,
    };
  }

  #leaveEvidence(): void {
    const [first, last] = [this.#first, this.#last];
    if (!first || !last) return;
    const durationMs = this.#earlierHopsMs + last.durationMs;
    leaveEvidence(
      { first, body: this.#body, settings: this.#settings, last, redirects: this.#redirects, durationMs },
      this.#step,
    );
  }
}
