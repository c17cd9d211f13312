import { type PreparedRequest, pairsOf } from "runsheet/kit/http";
import type { Cookies } from "./cookies.ts";
import { httpError, transportError } from "./errors.ts";
import { jarOf } from "./jar.ts";
import { hideInHeaders } from "./secrets.ts";
import type { Settings } from "./settings.ts";
import { type Destination, Dialer, firstPeer } from "./transport/sockets.ts";
import type { Hop, HttpStep } from "./types.ts";

interface Making {
  /** The request before its cookies and its login. */
  hop: Hop;
  cookies: Cookies;
  settings: Settings;
  step: HttpStep;
}

/** A request for another plugin to send, with what it needs to do so. */
export function preparedRequest(
  request: Hop,
  { hop, cookies, settings, step }: Making,
  reach: Destination,
): PreparedRequest {
  const destination = { ...reach, alwaysTunnels: true };
  const named = pairsOf(settings.cookies ?? {});
  const domain = new URL(hop.origin).hostname;
  return {
    ...request,
    baseUrl: settings.baseUrl,
    tls: destination.tls,
    socketPath: destination.socketPath,
    timeoutMs: settings.timeoutMs,
    failure: (error) => httpError(hop, transportError(error, "the server"), 1),
    async connect(signal) {
      signal?.throwIfAborted();
      const dialer = new Dialer(destination);
      const cancel = (): void => dialer.cancel();
      signal?.addEventListener("abort", cancel);
      try {
        return await dialer.socket;
      } catch (error) {
        throw signal?.aborted ? signal.reason : httpError(hop, transportError(error, firstPeer(destination)), 1);
      } finally {
        signal?.removeEventListener("abort", cancel);
      }
    },
    keepCookies(headers) {
      hideInHeaders(headers, step);
      cookies.keep(hop, headers);
    },
    allCookies: () => [
      ...(settings.cookieJar ? jarOf(step).stored() : []),
      ...named.map(([name, value]) => ({ name, value, domain, path: "/", secure: false, httpOnly: false })),
    ],
  };
}
