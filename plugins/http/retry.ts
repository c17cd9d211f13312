import { parseDuration } from "runsheet/kit";
import type { FaultCode, RetryArgs } from "runsheet/kit/http";
import { headerValue } from "runsheet/kit/http";
import type { Exchange } from "./exchange.ts";

const IDEMPOTENT = ["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE", "QUERY"];
// The others, such as a bad certificate or an oversized body, would only happen again.
const PASSING_FAULTS: readonly FaultCode[] = [
  "HTTP_REFUSED",
  "HTTP_DNS",
  "HTTP_UNREACHABLE",
  "HTTP_TIMEOUT",
  "HTTP_RESET",
  "HTTP_NETWORK",
];

export const DEFAULT_ATTEMPTS = 3;

export function isWorthRetrying({ request, sent, response, fault }: Exchange, { methods = [] }: RetryArgs): boolean {
  const repeatable =
    IDEMPOTENT.includes(request.method) || methods.some((each) => each.toUpperCase() === request.method);
  if (response) return response.status === 429 || (response.status >= 500 && repeatable);
  return fault !== undefined && PASSING_FAULTS.includes(fault.code) && (repeatable || !sent);
}

/** Retry-After in milliseconds from `now`, if it is seconds or a date. */
export function retryAfter({ response }: Exchange, now: number): number | undefined {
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
