import { ScenarioMistake, type TextPart } from "runsheet/kit";
import { pairsOf } from "./headers.ts";
import type { Fields, Target } from "./types.ts";

const ABSOLUTE = /^([A-Za-z][A-Za-z\d+.-]*:\/\/[^/?#]*)([^#]*)/;
const INSIDE_AUTHORITY = /^[A-Za-z][A-Za-z\d+.-]*:\/\/[^/?#]*$/;
const HOST_WITHOUT_SCHEME = /^(localhost|[\w-]+(\.[\w-]+)+):\d+([/?]|$)/;

function urlMistake(message: string, hint: string): ScenarioMistake {
  return new ScenarioMistake(message, { hint, path: ["url"] });
}

function percentEncoded(text: string): string {
  return Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&");
}

function encodeValue(text: string): string {
  return text.replace(/[^\w.~-]+/g, percentEncoded);
}

/** Leaves `%` and every delimiter alone, and encodes only what a request line cannot carry. */
export function encodeLiteral(text: string): string {
  return text.replace(/[^!#-;=?-_a-z|~]+/g, percentEncoded);
}

export function encodeFields(fields: Fields): string {
  return pairsOf(fields)
    .map(([name, value]) => `${encodeValue(name)}=${encodeValue(value)}`)
    .join("&");
}

/** Stands in for a value that was templated into the path. */
export type PathValue = (part: Extract<TextPart, { kind: "value" }>) => string;

// A segment of dots would mean "this folder" or "the one above".
const encodePathValue: PathValue = ({ text }) => (/^\.\.?$/.test(text) ? percentEncoded(text) : encodeValue(text));

/** Joins a URL's literal text and values, encoding each value for the place where it stands. */
export function fillUrl(parts: readonly TextPart[], pathValue: PathValue = encodePathValue): string {
  let url = "";
  let started = false;
  for (const [index, part] of parts.entries()) {
    if (part.kind === "value" && part.value === null) {
      throw urlMistake(`${part.source} is null, which has no place in a URL`, "check the step that it came from");
    }
    if (part.kind === "literal" || part.safe || !started) url += part.text;
    else if (INSIDE_AUTHORITY.test(url)) url += authorityValue(part, parts.slice(index + 1));
    else url += url.includes("?") ? encodeValue(part.text) : pathValue(part);
    started ||= part.kind === "value" || part.text !== "";
  }
  return url;
}

function authorityValue(part: Parameters<PathValue>[0], following: readonly TextPart[]): string {
  const literalAfter = following.map((each) => (each.kind === "literal" ? each.text : "")).join("");
  if (/^[^/?#]*@/.test(literalAfter)) return encodeValue(part.text);
  if (!/[/?#@\\]/.test(part.text)) return part.text;
  throw urlMistake(
    `${part.source} stands in the URL's host, but is "${part.text}"`,
    `if it holds the path, write {{ ${part.source} | safe }}`,
  );
}

function splitQuery(text: string): [path: string, query: string | undefined] {
  const mark = text.indexOf("?");
  return mark < 0 ? [text, undefined] : [text.slice(0, mark), text.slice(mark + 1)];
}

/** Unlike a browser's resolution, this keeps the base's path and query. */
export function underBase(url: string, baseUrl: string | undefined): string {
  if (ABSOLUTE.test(url)) return url;
  if (HOST_WITHOUT_SCHEME.test(url)) throw urlMistake(`"${url}" has no scheme`, "start it with http:// or https://");
  if (baseUrl === undefined) {
    throw urlMistake(
      `"${url}" is not a whole URL, and no base_url is set`,
      "start it with http:// or https://, or set base_url in [plugins.http] or http.defaults",
    );
  }
  if (!ABSOLUTE.test(baseUrl)) {
    throw urlMistake(`base_url "${baseUrl}" is not a whole URL`, "start it with http:// or https://");
  }
  const [basePath, baseQuery] = splitQuery(baseUrl.replace(/#.*/s, ""));
  const [path, query] = splitQuery(url);
  const joined = path === "" ? basePath : `${basePath.replace(/\/+$/, "")}${path.startsWith("/") ? "" : "/"}${path}`;
  if (baseQuery === undefined && query === undefined) return joined;
  return `${joined}?${[baseQuery, query].filter(Boolean).join("&")}`;
}

/** Only the authority goes through `URL`, which would also rewrite the path. */
export function splitUrl(url: string): Target & { authority: URL } {
  const [, start = "", rest = ""] = ABSOLUTE.exec(url) ?? [];
  if (!/^https?:/i.test(start)) throw urlMistake(`"${url}" is not an HTTP URL`, "start it with http:// or https://");
  const authority = parseUrl(start);
  if (authority?.pathname !== "/")
    throw urlMistake(`"${url}" has no valid host and port`, "write http://host:port/path");
  return { origin: authority.origin, path: encodeLiteral(rest.startsWith("/") ? rest : `/${rest}`), authority };
}

export function parseUrl(text: string, base?: string): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}

/** A default gives way to a name that the URL has already, as a link to a next page does. */
export function withQuery(path: string, query: Fields, own: Fields = {}): string {
  const [, typed] = splitQuery(path);
  const present = new URLSearchParams(typed);
  const wanted = Object.entries(query).filter(([name]) => Object.hasOwn(own, name) || !present.has(name));
  const added = encodeFields(Object.fromEntries(wanted));
  if (added === "") return path;
  return `${path}${typed === undefined ? "?" : typed === "" || typed.endsWith("&") ? "" : "&"}${added}`;
}
