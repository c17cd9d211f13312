import { ScenarioMistake, type TextPart } from "runsheet/kit";
import { encodeText } from "./charset.ts";

const ABSOLUTE = /^[A-Za-z][A-Za-z\d+.-]*:\/\//;
const INSIDE_AUTHORITY = /^[A-Za-z][A-Za-z\d+.-]*:\/\/[^/?#]*$/;
const HOST_WITHOUT_SCHEME = /^(localhost|[\w-]+(\.[\w-]+)+):\d+([/?]|$)/;
const UNFIT = /[^!#-;=?-_a-z|~]+/g;

function urlMistake(message: string, hint: string): ScenarioMistake {
  return new ScenarioMistake(message, { hint, path: ["url"] });
}

function percentEncoded(text: string | Buffer): string {
  return Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&");
}

function encodeValue(text: string): string {
  return /[^\w.~-]/.test(text) ? text.replace(/[^\w.~-]+/g, percentEncoded) : text;
}

/** Leaves `%` and every delimiter alone, and encodes only what a request line cannot carry. */
export function encodeLiteral(text: string): string {
  return text.search(UNFIT) < 0 ? text : text.replace(UNFIT, percentEncoded);
}

/** A query or a form. Its bytes are UTF-8, unless `contentType` declares another charset. */
export function encodeFields(pairs: readonly (readonly [string, string])[], contentType?: string): string {
  const encode = (text: string): string =>
    text.replace(/[^\w.~-]+/g, (run) => percentEncoded(encodeText(run, contentType)));
  return pairs.map(([name, value]) => `${encode(name)}=${encode(value)}`).join("&");
}

/** Stands in for a value that was templated into the path. */
export type PathValue = (part: Extract<TextPart, { kind: "value" }>) => string;

/** A value as one segment of a path. Dots alone would mean "this folder" or "the one above". */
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
    else url += /[?#]/.test(url) ? encodeValue(part.text) : pathValue(part);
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

/** Puts a URL with no scheme under the base. Unlike a browser's resolution, this keeps the base's path and query. */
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
  if (url.startsWith("/") && !/[?#]|\/$/.test(baseUrl) && !url.includes("?")) return baseUrl + url;
  const [basePath, baseQuery] = splitQuery(baseUrl.replace(/#.*/s, ""));
  const fragment = /#.*/s.exec(url)?.[0] ?? "";
  const [path, query] = splitQuery(url.slice(0, url.length - fragment.length));
  const joined = path === "" ? basePath : `${basePath.replace(/\/+$/, "")}${path.startsWith("/") ? "" : "/"}${path}`;
  if (baseQuery === undefined && query === undefined) return joined + fragment;
  return `${joined}?${[baseQuery, query].filter(Boolean).join("&")}${fragment}`;
}
