// A Postman request as the arguments of an HTTP step.
import type { Mapping } from "runsheet/kit";
import type { PostmanBody } from "runsheet/kit/postman";
import { fieldMapping, isSendable, JSON_TYPE, plainJson, unsendable, uploadPath } from "../request.ts";
import { operand } from "../script/values.ts";
import type { Destination } from "../suite.ts";
import { literal, type Piece, template } from "../text.ts";
import type { Item } from "./collection.ts";
import { namesIn } from "./scopes.ts";
import type { Variables } from "./variables.ts";

export interface RequestSite {
  variables: Variables;
  destination: Destination;
  remark(message: string): void;
}

export type Header = [name: string, value: unknown];

const WITHOUT_BODY = /^(GET|HEAD|COPY|PURGE|UNLOCK)$/;
const COMMENT = /("(?:[^"\\]|\\.)*")|\/\/[^\n]*|\/\*[\s\S]*?\*\//g;
const RAW_TYPES = new Map([
  ["json", "application/json"],
  ["xml", "application/xml"],
  ["html", "text/html"],
  ["javascript", "application/javascript"],
]);

/** A template that always gives text, as Postman's do. */
export function textTemplate(text: string, variables: Variables): string {
  const pieces = variables.pieces(text);
  const [only] = pieces;
  if (pieces.length !== 1 || typeof only !== "object") return template(pieces);
  const values = only.variable === undefined ? undefined : variables.fixedValues(only.variable);
  const isText = values?.every((each) => typeof each === "string") ?? /^(uuid|now|dynamic)\([^)]*\)$/.test(only.code);
  return `{{ ${isText ? only.code : `${operand(only.code)} | string`} }}`;
}

/** For a header or a form, which makes text of a number by itself. */
export function fieldTemplate(text: string, variables: Variables): string {
  const pieces = variables.pieces(text);
  return template(pieces.length === 1 ? pieces.map((piece) => nullAsText(piece, variables)) : pieces);
}

/** A script may have left null in a variable, which Postman sends as that word. */
function nullAsText(piece: Piece, variables: Variables): Piece {
  const mayBeNull = typeof piece === "object" && piece.variable !== undefined && variables.isWritten(piece.variable);
  return mayBeNull ? { code: `${operand(piece.code)} | string` } : piece;
}

/** Postman puts a value into a URL as it is, so all but an id or a plain word is marked `safe`. */
function urlTemplate(url: string, variables: Variables): string {
  const pieces = variables.pieces(url.replace(/#.*/s, ""));
  const [first] = pieces;
  const values = typeof first === "object" && first.variable ? variables.fixedValues(first.variable) : undefined;
  const isBare = (text: unknown): boolean => typeof text === "string" && text !== "" && !/:\/\/|^\{\{/.test(text);
  const followsScheme = typeof pieces[1] === "string" && pieces[1].startsWith("://");
  const lacksScheme =
    !followsScheme && (typeof first === "string" ? !/^[a-z][\w+.-]*:\/\//i.test(first) : values?.every(isBare));
  const marked = pieces.map((piece, index): Piece => {
    if (typeof piece === "string" || (index === 0 && !lacksScheme)) return piece;
    const { code, variable } = piece;
    const known = variable === undefined ? undefined : variables.fixedValues(variable);
    const isPlain =
      known?.every((each) => /^[\w~-][\w.~-]*$/.test(String(each))) ?? /(id|Id|ID)$|^uuid|epoch/.test(code);
    const sent = nullAsText(piece, variables) as typeof piece;
    return isPlain ? sent : { code: `${operand(sent.code)} | safe` };
  });
  return template(lacksScheme ? ["http://", ...marked] : marked);
}

/** JSON in which every variable stands inside quotes, and holds nothing that JSON would have to escape. */
function jsonOf(raw: string, variables: Variables): unknown {
  const parsed = plainJson(raw);
  const mayBreakOut = namesIn(raw).some((name) =>
    variables.fixedValues(name)?.some((each) => /["\\]/.test(String(each))),
  );
  const fill = (value: unknown): unknown => {
    if (typeof value === "string") return textTemplate(value, variables);
    if (Array.isArray(value)) return value.map(fill);
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [fieldTemplate(key, variables), fill(each)]));
  };
  return parsed === undefined || mayBreakOut ? undefined : fill(parsed);
}

/** The body's arguments, and the type that must be stated unless a header does. */
function bodyArguments(body: PostmanBody, type: string | undefined, site: RequestSite): [args: Mapping, type?: string] {
  const { variables, destination, remark } = site;
  if (body.mode === "file") return [{ file: uploadPath(body.src, destination, remark) }];
  if (body.mode === "graphql") {
    const given = body.variables.trim() === "" ? "" : `,"variables":${body.variables}`;
    return bodyArguments(
      { mode: "raw", raw: `{"query":${JSON.stringify(body.query)}${given}}`, language: "json" },
      type,
      site,
    );
  }
  if (body.mode === "raw") {
    const isJson = body.language ? body.language === "json" : JSON_TYPE.test(type ?? "");
    const raw = isJson ? body.raw.replace(COMMENT, "$1") : body.raw;
    const json = isJson || JSON_TYPE.test(type ?? "") ? jsonOf(raw, variables) : undefined;
    if (json !== undefined) return [{ json }];
    return [{ body: textTemplate(raw, variables) }, RAW_TYPES.get(body.language ?? "") ?? "text/plain"];
  }
  const fields = body.fields.flatMap(({ key, value, src, contentType }): Header[] => {
    const name = fieldTemplate(key, variables);
    const typed = contentType && body.mode === "formdata" ? { type: literal(contentType) } : undefined;
    if (src?.length === 0) remark(`no file is chosen for the part ${key}, so it is left out`);
    if (src) return src.map((path) => [name, { file: uploadPath(path, destination, remark), ...typed }]);
    return [[name, typed ? { body: fieldTemplate(value, variables), ...typed } : fieldTemplate(value, variables)]];
  });
  return [{ [body.mode === "formdata" ? "multipart" : "form"]: fieldMapping(fields) }];
}

export function behaviorArguments({ behavior }: Item): Mapping {
  const { followRedirects, maxRedirects, strictSSL, disableCookies } = behavior;
  return {
    ...(Number.isInteger(maxRedirects) && { follow_redirects: maxRedirects }),
    ...(followRedirects === false && { follow_redirects: false }),
    ...(strictSSL === false && { insecure: true }),
    ...(disableCookies === true && { cookie_jar: false }),
  };
}

export function ownHeaders({ request }: Item, { variables, remark }: RequestSite): Header[] {
  return request.headers.flatMap(({ key, value }): Header[] => {
    if (/^content-length$/i.test(key)) return [];
    if (isSendable(key.replace(/\{\{[^{}]*\}\}/g, "x"), value))
      return [[fieldTemplate(key, variables), fieldTemplate(value, variables)]];
    remark(unsendable(key));
    return [];
  });
}

export function requestArguments(item: Item, given: readonly Header[], site: RequestSite): Mapping {
  const { method, url, body } = item.request;
  const isType = ([name]: Header): boolean => /^content-type$/i.test(name);
  const type = given.find(isType)?.[1] as string | undefined;
  const isSent = body && (!WITHOUT_BODY.test(method) || item.behavior.disableBodyPruning === true);
  const [content, implied] = isSent ? bodyArguments(body, type, site) : [{}];
  const isImplied =
    "multipart" in content ||
    ("json" in content && type === "application/json") ||
    ("form" in content && type === "application/x-www-form-urlencoded");
  const headers = isImplied ? given.filter((each) => !isType(each)) : [...given];
  if (implied && type === undefined) headers.push(["Content-Type", implied]);
  if (url === "") site.remark("this request has no URL");
  return {
    url: urlTemplate(url, site.variables),
    ...(headers.length > 0 && { headers: fieldMapping(headers, true) }),
    ...content,
  };
}
