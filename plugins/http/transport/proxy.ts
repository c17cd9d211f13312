import { ScenarioMistake } from "runsheet/kit";
import { isLoopback } from "#helpers";
import { parseUrl } from "../target.ts";

export interface ProxyVariables {
  http?: string;
  https?: string;
  exceptions: string[];
}

/** Wider than `isLoopback`, since a wrong yes costs only the proxy. */
function isThisMachine(url: string): boolean {
  return isLoopback(url) || /^0\.0\.0\.0$|\.localhost$/.test(parseUrl(url)?.hostname ?? "");
}

export function readProxyVariables(env: NodeJS.ProcessEnv): ProxyVariables {
  const read = (name: string): string | undefined => env[name] || env[name.toUpperCase()] || undefined;
  return {
    http: read("http_proxy") ?? read("all_proxy"),
    https: read("https_proxy") ?? read("all_proxy"),
    exceptions:
      read("no_proxy")
        ?.toLowerCase()
        .match(/[^\s,]+/g) ?? [],
  };
}

function withScheme(proxy: string): string {
  return proxy.includes("://") ? proxy : `http://${proxy}`;
}

export function parseProxy(proxy: string): URL {
  const url = parseUrl(withScheme(proxy));
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  throw new ScenarioMistake(`the proxy "${proxy}" is not an http:// or https:// URL`, {
    hint: 'correct "proxy" or the proxy variable, or go direct with "proxy: false"',
  });
}

function ipv4Number(address: string): number {
  return address.split(".").reduce((total, byte) => total * 256 + Number(byte), 0);
}

function isExcepted(entry: string, { hostname, port, protocol }: URL): boolean {
  if (entry === "*" || `[${entry}]` === hostname) return true;
  const [, network, bits] = /^(\d+(?:\.\d+){3})\/(\d+)$/.exec(entry) ?? [];
  if (network) {
    const block = (address: string): number => Math.floor(ipv4Number(address) / 2 ** (32 - Number(bits)));
    return /^[\d.]+$/.test(hostname) && block(hostname) === block(network);
  }
  const [, host, onlyPort] = /^(?:\*?\.)?(.*?)(?::(\d+))?$/.exec(entry) ?? [];
  if (onlyPort && onlyPort !== (port || (protocol === "https:" ? "443" : "80"))) return false;
  return hostname === host || hostname.endsWith(`.${host}`);
}

/** The proxy that the variables name for an origin. */
export function proxyFor(origin: string, variables: ProxyVariables): string | undefined {
  const proxy = origin.startsWith("https:") ? variables.https : variables.http;
  if (proxy === undefined) return undefined;
  const target = new URL(origin);
  if (variables.exceptions.some((entry) => isExcepted(entry, target))) return undefined;
  // A proxy on another machine cannot reach this one's loopback, where mocks and started services listen.
  if (isThisMachine(origin) && !isThisMachine(withScheme(proxy))) return undefined;
  return proxy;
}
