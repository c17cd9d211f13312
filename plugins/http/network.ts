import type { ConnectionOptions } from "node:tls";
import type { HttpStep, Settings } from "runsheet/kit/http";
import {
  hideUrlPassword,
  parseProxy,
  proxyFor,
  readProxyVariables,
  tlsOptions,
  userinfoHeader,
} from "runsheet/kit/http";
import { type Connection, Pool } from "./pool.ts";
import type { Route } from "./sockets.ts";

export interface PooledRoute extends Route {
  connect(): Connection;
}

/** Decides how each origin is reached, for the whole run. */
export class Network {
  readonly pool = new Pool();
  readonly #proxyVariables = readProxyVariables(process.env);
  readonly #tlsOptions = new Map<string, ConnectionOptions>();

  route(origin: string, settings: Settings, step: HttpStep): PooledRoute {
    const route: PooledRoute = { origin, connect: () => this.pool.take(key, route) };
    let key = origin;
    const proxy = settings.proxy ?? proxyFor(origin, this.#proxyVariables);
    if (proxy) {
      hideUrlPassword(proxy, step);
      const url = parseProxy(proxy);
      route.proxy = { url, authorization: userinfoHeader(url, step) };
      key += ` ${url.href}`;
    }
    if (settings.tls && (origin.startsWith("https:") || route.proxy?.url.protocol === "https:")) {
      const tlsKey = JSON.stringify(settings.tls);
      route.tls = this.#tlsOptions.get(tlsKey) ?? tlsOptions(settings.tls);
      this.#tlsOptions.set(tlsKey, route.tls);
      key += ` ${tlsKey}`;
    }
    return route;
  }
}
