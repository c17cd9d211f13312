import { parseDuration } from "runsheet/kit";
import { headerValue } from "runsheet/kit/http";
import type { TransportCode } from "./errors.ts";
import type { RoundTrip } from "./transport/round-trip.ts";
import type { RetryArgs } from "./types.ts";

const IDEMPOTENT = ["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE", "QUERY"];
// The others, such as a bad certificate or an oversized body, would only happen again.
const PASSING_ERRORS: readonly TransportCode[] = [
  "HTTP_REFUSED",
  "HTTP_DNS",
  "HTTP_UNREACHABLE",
  "HTTP_TIMEOUT",
  "HTTP_RESET",
  "HTTP_NETWORK",
];

export const DEFAULT_ATTEMPTS = 3;

/** Whether a request may be sent again though the server may have acted on it. */
export function isRepeatable(method: string, { methods }: RetryArgs): boolean {
  return IDEMPOTENT.includes(method) || (methods?.some((each) => each.toUpperCase() === method) ?? false);
}

export function isWorthRetrying({ request, sent, response, error }: RoundTrip, policy: RetryArgs): boolean {
  const repeatable = isRepeatable(request.method, policy);
  if (response) return response.status === 429 || (response.status >= 500 && repeatable);
  return error !== undefined && PASSING_ERRORS.includes(error.code) && (repeatable || !sent);
}

/** Retry-After in milliseconds from `now`, if it is seconds or a date. */
export function retryAfter({ response }: RoundTrip, now: number): number | undefined {
  const value = (response && headerValue(response.headers, "retry-after"))?.trim() ?? "";
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  // `Date.parse` makes a date of nearly anything, and takes one without a zone as local time.
  const date = /\d\d:\d\d:\d\d/.test(value) ? Date.parse(/ \d{4}$/.test(value) ? `${value} GMT` : value) : Number.NaN;
  return Number.isNaN(date) ? undefined : Math.max(0, date - now);
}

/** The wait after attempt number `attempt`: between half of the backed-off delay and all of it. */
export function backoffDelay(policy: RetryArgs, attempt: number, random: number): number {
  const first = parseDuration(policy.delay ?? "200ms");
  const full =
    first && Math.min(first * (policy.backoff ?? 2) ** (attempt - 1), parseDuration(policy.max_delay ?? "5s"));
  return (full * (1 + random)) / 2;
}
