import type { HttpResponseRecord } from "runsheet/kit";
import { encodeLiteral, headerValue, isCredentialHeader, withoutHeaders } from "runsheet/kit/http";
import { TransportError } from "./errors.ts";
import { parseUrl } from "./target.ts";
import type { Hop, HttpStep } from "./types.ts";

const REDIRECTS = [301, 302, 303, 307, 308];

export function redirectLocation({
  status,
  headers,
}: Pick<HttpResponseRecord, "status" | "headers">): string | undefined {
  return REDIRECTS.includes(status) ? headerValue(headers, "location") : undefined;
}

/** The request that a browser would send next. */
export function redirected(
  hop: Hop,
  status: number,
  location: string,
  step: Pick<HttpStep, "isSecret">,
): Hop | TransportError {
  const url = parseUrl(location, hop.url);
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    return new TransportError("HTTP_BAD_REDIRECT", `it redirects to "${location}", which is not an HTTP URL`, {
      hint: 'to check the redirect itself, set "follow_redirects: false"',
    });
  }
  let { method, headers, body } = hop;
  if (status === 303 ? method !== "HEAD" : status < 303 && method === "POST") {
    [method, headers, body] = ["GET", withoutHeaders(headers, /^(content-|(expect|transfer-encoding)$)/i), undefined];
  }
  if (url.origin !== hop.origin) {
    const isPrivate = (name: string, value: string): boolean =>
      isCredentialHeader(name) || [value, ...value.split(" ")].some(step.isSecret);
    headers = withoutHeaders(headers, /^host$/i).filter((header) => !isPrivate(...header));
  }
  const path = encodeLiteral(url.pathname + url.search);
  return { method, origin: url.origin, path, url: url.origin + path, headers, body };
}

export function tooManyRedirects(limit: number): TransportError {
  return new TransportError(
    "HTTP_BAD_REDIRECT",
    `it was redirected more than ${limit === 1 ? "once" : `${limit} times`}`,
    {
      hint: 'look for a loop, or give "follow_redirects" a higher number',
    },
  );
}
