import { formatDuration, type HttpResponseRecord } from "runsheet/kit";
import { type Authenticator, authenticated } from "./auth/index.ts";
import { Cookies } from "./cookies.ts";
import type { Draft } from "./draft.ts";
import { httpError, TransportError } from "./errors.ts";
import { announce, leaveEvidence, outcomeOf } from "./evidence.ts";
import { redirected, redirectLocation, tooManyRedirects } from "./redirects.ts";
import { backoffDelay, DEFAULT_ATTEMPTS, isRepeatable, isWorthRetrying, retryAfter } from "./retry.ts";
import { hideInHeaders, hideInText } from "./secrets.ts";
import type { Settings } from "./settings.ts";
import type { Network } from "./transport/network.ts";
import { RoundTrip } from "./transport/round-trip.ts";
import type { Hop, HttpStep } from "./types.ts";

export interface ChainOptions {
  authenticator?: Authenticator;
  saveTo?: string;
  /** It is for the run and not for this step, so it is not reported, and does not stop with the step. */
  isShared?: boolean;
}

/** All that one step sends: its request, the redirects that follow, and the repeats of each. */
export class RequestChain {
  readonly draft: Draft;
  readonly settings: Settings;
  readonly cookies: Cookies;
  /** The trips that were answered with a redirect that was followed. */
  readonly redirects: RoundTrip[] = [];
  /** What is being asked for now, without its cookies and its login. */
  hop: Hop;
  last: RoundTrip | undefined;
  attempts = 1;
  readonly #network: Network;
  readonly #step: HttpStep;
  readonly #options: ChainOptions;
  /** No redirect has left the step's own origin, so its credentials may still be sent. */
  #isHome = true;
  #wasResent = false;
  #wasChallenged = false;
  #aborted: Error | undefined;
  #stopWaiting: (() => void) | undefined;

  constructor(network: Network, draft: Draft, settings: Settings, step: HttpStep, options: ChainOptions) {
    this.#network = network;
    this.draft = draft;
    this.hop = draft.hop;
    this.settings = settings;
    this.#step = step;
    this.#options = options;
    this.cookies = new Cookies(settings, step);
  }

  get durationMs(): number {
    return this.redirects.reduce((total, trip) => total + trip.durationMs, this.last?.durationMs ?? 0);
  }

  /** One loop, since node:test makes each promise costly. `conclude` makes the result from the final response. */
  async run<Result>(conclude: (response: HttpResponseRecord) => Result): Promise<Awaited<Result>> {
    const { authenticator, isShared } = this.#options;
    const step = this.#step;
    const stopListening = isShared ? undefined : step.onAbort((reason) => this.#abort(reason));
    try {
      for (;;) {
        const login = this.#isHome ? authenticator : undefined;
        const withCookies = this.cookies.addTo(this.hop, this.#isHome);
        const trip = this.#start(login ? await authenticated(withCookies, login) : withCookies);
        await trip.over;
        if (trip.fileError) throw trip.fileError;
        this.#take(trip);
        let wait = this.#retryDelay(trip);
        if (wait === undefined && this.#mayResend(trip)) {
          this.#wasResent = true;
          continue;
        }
        if (login?.challenge && trip.response?.status === 401 && !this.#wasChallenged) {
          this.#wasChallenged = await login.challenge(trip.response);
          if (this.#wasChallenged) wait = 0;
        } else if (wait !== undefined) this.attempts++;
        if (!isShared && step.hasListeners("http.exchange")) await announce(this, trip, wait !== undefined, step);
        if (this.#aborted) throw this.#aborted;
        if (wait) await this.#wait(wait);
        if (wait !== undefined) continue;
        if (!trip.response) throw httpError(this.hop, trip.error as TransportError, this.attempts);
        const location = this.settings.maxRedirects > 0 ? redirectLocation(trip.response) : undefined;
        if (location === undefined) return conclude(trip.response) as Awaited<Result>;
        this.#follow(trip, trip.response.status, location);
      }
    } finally {
      stopListening?.();
      if (!isShared && !this.#aborted) leaveEvidence(this, step);
    }
  }

  #start(request: Hop): RoundTrip {
    if (this.#aborted) throw this.#aborted;
    hideInHeaders(request.headers, this.#step);
    const carrier = this.#network.carrier(request, this.settings, this.#isHome, this.#step);
    this.last = new RoundTrip(request, carrier.destination, this.settings, {
      isRepeatable: isRepeatable(request.method, this.settings.retry),
      needsNewConnection: this.last?.isStale ?? false,
      saveTo: this.#options.saveTo,
    });
    carrier.send(this.last);
    return this.last;
  }

  #take({ head, response }: RoundTrip): void {
    if (!head) return;
    hideInHeaders(head.headers, this.#step);
    this.cookies.keep(this.hop, head.headers);
    if (response) hideInText(response.text, this.#step);
  }

  /** A kept connection that the server had just closed says nothing about the request. */
  #mayResend({ isStale, sent, options }: RoundTrip): boolean {
    return isStale && !this.#wasResent && this.attempts === 1 && (options.isRepeatable || !sent);
  }

  #follow(trip: RoundTrip, status: number, location: string): void {
    const { maxRedirects } = this.settings;
    if (this.redirects.length >= maxRedirects)
      throw httpError(this.draft.hop, tooManyRedirects(maxRedirects), this.attempts);
    const next = redirected(this.hop, status, location, this.#step);
    if (next instanceof TransportError) throw httpError(this.hop, next, this.attempts);
    this.redirects.push(trip);
    this.#isHome &&= next.origin === this.hop.origin;
    this.#wasResent = false;
    this.#wasChallenged = false;
    this.hop = next;
  }

  /** How long to wait before sending again, or nothing if this outcome stands. Only the hop that failed is repeated. */
  #retryDelay(trip: RoundTrip): number | undefined {
    const { retries, retry } = this.settings;
    const most = retry.attempts ?? DEFAULT_ATTEMPTS;
    if (!retries || this.attempts >= most || !isWorthRetrying(trip, retry)) return undefined;
    // Not `step.random`: whether a request was retried must not change the data that a seed generates.
    const wait = retryAfter(trip, Date.now()) ?? backoffDelay(retry, this.attempts, Math.random());
    const outcome = `attempt ${this.attempts} of ${most}: ${trip.error?.message ?? outcomeOf(trip)}`;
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

  #abort(reason: Error): void {
    this.#aborted = reason;
    this.last?.cancel();
    this.#stopWaiting?.();
    // The engine does not wait for an aborted action.
    leaveEvidence(this, this.#step);
  }
}
