import type { Socket } from "node:net";
import type { ConnectionOptions } from "node:tls";
import {
  type ActionError,
  type Events,
  type HeaderList,
  type HttpRequestRecord,
  ScenarioMistake,
  type StepContext,
  type TextPart,
} from "runsheet/kit";
import type { RequestArgs } from "./types.ts";

/** A cookie in a case's jar. */
export interface StoredCookie {
  name: string;
  value: string;
  /** Starts with a dot if the cookie goes to subdomains too. */
  domain: string;
  path: string;
  /** Seconds since the epoch. */
  expires?: number;
  secure: boolean;
  httpOnly: boolean;
  sameSite?: "Strict" | "Lax" | "None";
}

/** A request that is ready to be written. Its `url` is http:// or https://, even if it was given as ws:// or wss://. */
export interface PreparedRequest extends HttpRequestRecord {
  /** `https://host:port` */
  origin: string;
  /** Encoded, with the query, exactly as it is to be sent. */
  path: string;
  baseUrl?: string;
  /** Options for `https.request` or `tls.connect`, if any TLS setting is given. */
  tls?: ConnectionOptions;
  /** A Unix socket to connect to in place of the URL's host. */
  socketPath?: string;
  /** 0 means none. */
  timeoutMs: number;
  /** Connects for HTTP/1.1, with the proxy, TLS and `socket_path` applied. Rejects as `failure` words it. */
  connect(signal?: AbortSignal): Promise<Socket>;
  /** Words the error of a socket or of `node:http` as the `http` actions do, with a code such as `HTTP_RESET`. */
  failure(error: unknown): ActionError;
  /** Puts the cookies that the response sets in the case's jar, and hides the credentials in its headers. */
  keepCookies(responseHeaders: HeaderList): void;
  /** The case's cookies for every site, with those that `cookies` names for this one. */
  allCookies(): StoredCookie[];
}

export type PrepareRequest = (
  args: RequestArgs & { method?: string },
  step: StepContext<unknown>,
  urlParts?: readonly TextPart[],
) => Promise<PreparedRequest>;

// The kit imports no plugin, so it reaches the http plugin by an event. That is private to this file, and so is not
// among the typed ones.
const ASKING = "http.prepare" as never;

interface Offer {
  prepare?: PrepareRequest;
}

/** For the http plugin, which does the work of `prepareRequest`. */
export function offerRequests(events: Events, prepare: PrepareRequest): void {
  events.on(ASKING, ({ data }: { data: Offer }) => {
    data.prepare = prepare;
  });
}

/**
 * Makes a request as the `http` actions do, for a plugin that sends it by itself: with `[plugins.http]`,
 * `http.defaults`, the case's cookies and `auth` applied. The action names "url" in its `parts`, or gives `urlParts`.
 */
export const prepareRequest: PrepareRequest = async (args, step, urlParts) => {
  const offer: Offer = {};
  await step.emit(ASKING, offer as never);
  if (offer.prepare) return offer.prepare(args, step, urlParts);
  throw new ScenarioMistake("this step needs the http plugin, which is turned off", {
    hint: 'remove "enabled = false" from [plugins.http]',
  });
};
