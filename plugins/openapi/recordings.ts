import { readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { type DataPath, displayPath, InvalidInput, isMapping, readDocument } from "runsheet/kit";
import { type HarEntry, headerValue, RECORDING_VERSION } from "runsheet/kit/http";
import { type ApiDocument, type ApiRoute, METHODS } from "runsheet/kit/openapi";
import { findFiles, valueAt } from "#helpers";
import { exchangeOf, type RecordedExchange } from "./recorded.ts";

const LARGEST_FILE = 400 * 2 ** 20;
const ASSET_PATH = /\.(m?js|css|map|png|jpe?g|gif|svg|ico|webp|avif|woff2?|[ot]tf|eot|mp[34]|webm|wasm|webmanifest)$/i;
const ASSET_TYPE = /^(image|font|audio|video)\/|^text\/css$|(java|ecma)script$|font/;
const FREE_PORT = /^(https?:\/\/(?:127\.[\d.]+|localhost|\[::1\])):(3[2-9]|[4-6]\d)\d{3}$/;

function isAsset({ path, method, responseBody }: RecordedExchange, kind: string | undefined): boolean {
  if (kind && !/^(xhr|fetch|document|ping|other)$/i.test(kind)) return true;
  const isAskedFor = /^(xhr|fetch)$/i.test(kind ?? "");
  return (
    method === "get" &&
    !responseBody?.json &&
    (ASSET_PATH.test(path) || (!isAskedFor && ASSET_TYPE.test(responseBody?.mediaType ?? "")))
  );
}

/** Leaves out what is no operation: failed connections, retried requests, a browser's assets and preflights. */
function isOperation(exchange: RecordedExchange, entry: HarEntry): boolean {
  const { status, method, headers } = exchange;
  if (status < 200 || status > 599 || !METHODS.includes(method)) return false;
  if (entry._runsheet) return !entry._runsheet.retried;
  return (
    !isAsset(exchange, entry._resourceType) &&
    !(method === "options" && headerValue(headers, "access-control-request-method"))
  );
}

function readRecording(file: string): RecordedExchange[] {
  const document = readDocument(file, { maxBytes: LARGEST_FILE });
  const refuse = (path: DataPath, message: string, hint?: string): never => {
    throw InvalidInput.of(message, { hint, position: document.locate(path) });
  };
  const entries = valueAt(document.data, ["log", "entries"]);
  if (!Array.isArray(entries)) return refuse(["log"], "this is not a HAR file: it has no log.entries");
  const version = ["log", "_runsheet", "version"];
  if (Number(valueAt(document.data, version)) > RECORDING_VERSION)
    refuse(version, "this recording was made by a newer Runsheet", "upgrade to read it");
  const readBeside = (name: string): Buffer | undefined => {
    const beside = join(dirname(file), basename(name));
    return statSync(beside, { throwIfNoEntry: false })?.isFile() ? readFileSync(beside) : undefined;
  };
  return entries.flatMap((entry: HarEntry, index) => {
    const path = ["log", "entries", index];
    if (!isMapping(entry?.request) || typeof entry.request.method !== "string" || !URL.canParse(entry.request.url)) {
      refuse(path, "this entry has no request with a method and a whole URL");
    }
    if (!/^https?:/i.test(entry.request.url)) return [];
    try {
      const exchange = exchangeOf(entry, readBeside);
      return isOperation(exchange, entry) ? exchange : [];
    } catch {
      return refuse(path, "this entry's headers or body do not have the shape that HAR gives them");
    }
  });
}

/** A service on a free loopback port is the same service in the next run, so its port is replaced by its rank in the file. */
function withoutFreePorts(exchanges: RecordedExchange[], keep: string | undefined): RecordedExchange[] {
  const free = [...new Set(exchanges.map(({ origin }) => origin))].filter(
    (origin) => FREE_PORT.test(origin) && origin !== keep,
  );
  return exchanges.map((exchange) => {
    const rank = free.indexOf(exchange.origin);
    return rank < 0
      ? exchange
      : { ...exchange, origin: exchange.origin.replace(FREE_PORT, `$1:{port${rank > 0 ? rank + 1 : ""}}`) };
  });
}

/** The API's exchanges in some HAR files or folders. With `baseUrl`, only those under it, if any are. Throws `InvalidInput`. */
export function readRecordings(paths: readonly string[], baseUrl: URL | undefined): RecordedExchange[] {
  const files = paths
    .map((path) => resolve(path))
    .flatMap((path) => {
      if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
      const found = findFiles(path, [".har"], /^node_modules$/);
      if (found.length > 0) return found;
      throw InvalidInput.of(`there are no HAR files in ${displayPath(path)}`, {
        hint: "`runsheet run --record` writes them to .runsheet/artifacts",
      });
    });
  const all = [...new Set(files)].flatMap((file) => withoutFreePorts(readRecording(file), baseUrl?.origin));
  if (all.length === 0) throw InvalidInput.of("the recordings hold no request to an API");
  if (!baseUrl) return all;
  const origins = [...new Set(all.map(({ origin }) => origin))];
  if (origins.length > 1 && !origins.includes(baseUrl.origin)) {
    throw InvalidInput.of(`--base-url is none of the recorded origins: ${origins.sort().join(", ")}`);
  }
  const own = all.filter(({ origin }) => origins.length === 1 || origin === baseUrl.origin);
  const prefix = baseUrl.pathname.replace(/\/$/, "");
  const under = own.filter(({ path }) => `${path}/`.startsWith(`${prefix}/`));
  const cut = (path: string): string => `/${path.split("/").slice(prefix.split("/").length).join("/")}`;
  const relative =
    under.length > 0
      ? under.map((each) => ({
          ...each,
          path: cut(each.path),
          pathTemplate: each.pathTemplate && cut(each.pathTemplate),
        }))
      : own;
  return relative.map((each) => ({ ...each, origin: baseUrl.origin + prefix }));
}

/** A recording does not say what its base URL was, so a path may be under a server's prefix or under none. */
export function routeOf(spec: ApiDocument, { method, path, query, headers }: RecordedExchange): ApiRoute | undefined {
  const request = { method, url: `${path}?${new URLSearchParams(query)}`, headers };
  const routes = spec.routes(path, "").filter(({ operation }) => operation.method === method.toUpperCase());
  if (routes.length < 2) return routes[0];
  const { operation } = spec.judge({ request }, { baseUrl: "", responseOnly: true });
  return routes.find((route) => route.operation === operation);
}
