import type { ConnectionOptions } from "node:tls";
import type { HeaderList, StepContext } from "runsheet/kit";
import { Cookies } from "./cookies.ts";
import { draftRequest } from "./draft.ts";
import { settingsFor } from "./settings.ts";
import { tlsOptions } from "./tls.ts";
import type { Hop, RequestArgs, SettingsArgs } from "./types.ts";

/** A request that is ready to be written. Its `url` is http:// or https://, even if it was given as ws:// or wss://. */
export interface PreparedRequest extends Hop {
  /** Options for `https.request` or `tls.connect`, if any TLS setting is given. */
  tls?: ConnectionOptions;
  /** A Unix socket to connect to in place of the URL's host. */
  socketPath?: string;
  /** 0 means none. */
  timeoutMs: number;
  /** Puts the cookies that the response sets in the case's jar. */
  keepCookies(responseHeaders: HeaderList): void;
}

/**
 * Makes a request as the `http` actions do, for a plugin that sends it by itself: with `[plugins.http]`,
 * `http.defaults`, the case's cookies and `auth` applied. The action must name "url" in its `parts`.
 */
export async function prepareRequest(
  args: RequestArgs & { method?: string },
  caller: StepContext<unknown>,
): Promise<PreparedRequest> {
  const step = caller.forPlugin<SettingsArgs>("http");
  const settings = settingsFor(args, step);
  const { hop } = draftRequest(args.method?.toUpperCase() ?? "GET", args, settings, step);
  const cookies = new Cookies(hop.origin, settings, step);
  return {
    ...cookies.addTo(hop),
    tls: settings.tls && hop.origin.startsWith("https:") ? tlsOptions(settings.tls) : undefined,
    timeoutMs: settings.timeoutMs,
    keepCookies: (headers) => cookies.keep(hop.url, headers),
  };
}
