import { isMapping, type Mapping, toText } from "runsheet/kit";
import { asList } from "#helpers";

/** A header, or a field of a form. */
export interface PostmanField {
  key: string;
  value: string;
  /** Of a part that is a file: the paths that were chosen for it. */
  src?: string[];
  contentType?: string;
}

export type PostmanBody =
  | { mode: "raw"; raw: string; language?: string }
  | { mode: "urlencoded" | "formdata"; fields: PostmanField[] }
  | { mode: "file"; src: string }
  | { mode: "graphql"; query: string; variables: string };

/** A request with its variables unfilled, and without what is disabled. */
export interface PostmanRequest {
  method: string;
  /** With each `:name` in its path replaced. */
  url: string;
  headers: PostmanField[];
  body?: PostmanBody;
}

function textOf(value: unknown): string {
  return value === undefined || value === null ? "" : toText(value);
}

function enabled(list: unknown): Mapping[] {
  return asList(list)
    .filter(isMapping)
    .filter((each) => !each.disabled && each.enabled !== false);
}

function fieldsOf(list: unknown): PostmanField[] {
  return enabled(list).map(({ key, value, type, src, contentType }) => ({
    key: textOf(key),
    value: textOf(value),
    ...(type === "file" && { src: asList(src).map(textOf).filter(Boolean) }),
    ...(typeof contentType === "string" && contentType !== "" && { contentType }),
  }));
}

function headersOf(header: unknown): PostmanField[] {
  const fromLine = (line: string): Mapping => {
    const [, key, value] = /^([^:]*):?(.*)$/s.exec(line) as RegExpExecArray;
    return { key: key?.trim(), value: value?.trim(), disabled: line.startsWith("//") };
  };
  const list = typeof header === "string" ? header.split(/\r?\n/) : asList(header);
  return fieldsOf(list.map((each) => (typeof each === "string" ? fromLine(each) : each))).filter(({ key }) => key);
}

/** Postman builds the URL from its parts, and reads `raw` only for display. */
/** Encodes what would end a query's key or value, but not in the name of a variable. */
function escaped(text: unknown, delimiters: RegExp): string {
  return textOf(text).replace(/\{\{[^{}]*\}\}|[^{]+/g, (part) =>
    part.startsWith("{{") ? part : part.replace(delimiters, encodeURIComponent),
  );
}

function urlOf(url: unknown): string {
  if (!isMapping(url)) return textOf(url);
  if (url.host === undefined && url.path === undefined) return textOf(url.raw);
  const values = new Map(enabled(url.variable).map(({ key, id, value }) => [key ?? id, textOf(value)]));
  const segments = typeof url.path === "string" ? url.path.replace(/^\//, "").split("/") : asList(url.path);
  const path = segments
    .map((each) => textOf(isMapping(each) ? each.value : each))
    .map((each) => each.replace(/^:([^.]+)/, (whole, name: string) => values.get(name) || whole));
  const query = enabled(url.query).map(({ key, value }) => {
    const name = escaped(key, /[&#=]/g);
    return value === null || value === undefined ? name : `${name}=${escaped(value, /[&#]/g)}`;
  });
  const { user, password } = isMapping(url.auth) ? url.auth : ({} as Mapping);
  return [
    url.protocol ? `${textOf(url.protocol)}://` : "",
    user ? `${textOf(user)}:${textOf(password)}@` : "",
    asList(url.host).map(textOf).join("."),
    url.port ? `:${textOf(url.port)}` : "",
    path.length > 0 ? `/${path.join("/")}` : "",
    query.length > 0 ? `?${query.join("&")}` : "",
  ].join("");
}

function bodyOf(body: unknown): PostmanBody | undefined {
  if (!isMapping(body) || body.disabled) return undefined;
  const { mode } = body;
  if (mode === "raw") {
    const language = (body.options as { raw?: { language?: unknown } } | undefined)?.raw?.language;
    const raw = textOf(body.raw);
    return raw === "" ? undefined : { mode, raw, language: textOf(language) || undefined };
  }
  if (mode === "urlencoded" || mode === "formdata") {
    const written = body[mode];
    const pairs = typeof written === "string" ? [...new URLSearchParams(written)] : undefined;
    const fields = fieldsOf(pairs?.map(([key, value]) => ({ key, value })) ?? written);
    return fields.length === 0 ? undefined : { mode, fields };
  }
  if (mode === "file") {
    const src = textOf(isMapping(body.file) ? body.file.src : body.file);
    return src === "" ? undefined : { mode, src };
  }
  if (mode !== "graphql" || !isMapping(body.graphql)) return undefined;
  return { mode, query: textOf(body.graphql.query), variables: textOf(body.graphql.variables) };
}

/** Reads a request in any of the spellings of Postman's formats 2.0 and 2.1. */
export function readRequest(written: unknown): PostmanRequest {
  const request = isMapping(written) ? written : { url: written };
  return {
    method: textOf(request.method).toUpperCase() || "GET",
    url: urlOf(request.url).trimStart(),
    headers: headersOf(request.header),
    body: bodyOf(request.body),
  };
}
