import type { ConnectionOptions } from "node:tls";
import { ScenarioMistake } from "runsheet/kit";
import { headerValue, tlsOptions } from "runsheet/kit/http";
import { isLoopback } from "#helpers";
import { userinfoHeader } from "../auth/basic.ts";
import { hideInHeaders, hideInUrl } from "../secrets.ts";
import type { Settings } from "../settings.ts";
import { parseUrl } from "../target.ts";
import type { Hop, HttpStep } from "../types.ts";
import { Http1Carrier } from "./http1.ts";
import { Http2Carrier } from "./http2.ts";
import { parseProxy, proxyFor, readProxyVariables } from "./proxy.ts";
import type { Carrier } from "./round-trip.ts";
import { type Destination, hostOf } from "./sockets.ts";

/** Each mock has a port of its own, so carriers that are done with would otherwise pile up. */
const SWEEP_EVERY = 256;

/** Decides how each origin is reached, and keeps the connections, for the whole run. */
export class Network {
  readonly #proxyVariables = readProxyVariables(process.env);
  readonly #tlsOptions = new Map<string, ConnectionOptions>();
  readonly #carriers = new Map<string, Carrier>();
  #made = 0;

  /** `isHome` is false once a redirect has left the step's own origin, for which alone the socket stands. */
  destination({ origin, headers }: Hop, settings: Settings, isHome: boolean, step: HttpStep): Destination {
    const { isHttp2 } = settings;
    const socketPath = (isHome && settings.socketPath) || undefined;
    if (step.flags.loopback_only === true && !socketPath && !isLoopback(origin)) {
      throw new ScenarioMistake(`${origin} is not on this machine`, { hint: "to put load on it, add --allow-remote" });
    }
    const destination: Destination = { origin, isHttp2, alwaysTunnels: isHttp2, socketPath };
    const proxy = !socketPath && (settings.proxy ?? proxyFor(origin, this.#proxyVariables));
    if (proxy) {
      hideInUrl(proxy, step);
      const url = parseProxy(proxy);
      const authorization = userinfoHeader(url);
      if (authorization) hideInHeaders([["Proxy-Authorization", authorization]], step);
      destination.proxy = { url, authorization };
    }
    const isSecure = origin.startsWith("https:");
    const host = isSecure ? headerValue(headers, "host") : undefined;
    const site = host === undefined ? undefined : parseUrl(`https://${host}`);
    if (site) destination.servername = hostOf(site);
    if (settings.tls && (isSecure || destination.proxy?.url.protocol === "https:")) {
      const key = JSON.stringify(settings.tls);
      destination.tls = this.#tlsOptions.get(key) ?? tlsOptions(settings.tls);
      this.#tlsOptions.set(key, destination.tls);
    }
    return destination;
  }

  /** The same one for requests whose connections can stand in for each other. */
  carrier(hop: Hop, settings: Settings, isHome: boolean, step: HttpStep): Carrier {
    const destination = this.destination(hop, settings, isHome, step);
    const { origin, isHttp2, socketPath, proxy, servername, tls } = destination;
    const isPlain = !(isHttp2 || socketPath || proxy || servername || tls);
    const key = isPlain
      ? origin
      : JSON.stringify([origin, isHttp2, socketPath, proxy?.url, servername, tls && settings.tls]);
    const known = this.#carriers.get(key);
    if (known) return known;
    this.#made++;
    if (this.#made % SWEEP_EVERY === 0) this.#sweep();
    const carrier = isHttp2 ? new Http2Carrier(destination) : new Http1Carrier(destination);
    this.#carriers.set(key, carrier);
    return carrier;
  }

  /** It stays usable, since a cleanup that runs later may still send requests. */
  close(): void {
    for (const carrier of this.#carriers.values()) carrier.close();
    this.#carriers.clear();
  }

  #sweep(): void {
    for (const [key, carrier] of this.#carriers) if (carrier.isUnused) this.#carriers.delete(key);
  }
}
