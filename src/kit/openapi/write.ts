import { type HeaderList, isMapping, type Mapping, stringifyJson, toText } from "runsheet/kit";
import { fingerprint } from "#helpers";
import { essenceOf, FORM, isJsonType, MULTIPART, mediaFor } from "./media-types.ts";
import { outlineOf } from "./model.ts";
import { SEPARATORS } from "./read-parameter.ts";
import type { ApiMedia, ApiOperation, ApiParameter, RequestValues, WrittenRequest } from "./types.ts";

type Styled = Pick<ApiParameter, "name" | "style" | "explode" | "mediaType">;
type Encode = (text: string) => string;

/** Half of a surrogate pair cannot be encoded, so it becomes U+FFFD. */
const percentEncoded: Encode = (text) => encodeURIComponent(Buffer.from(text).toString());
const asItIs: Encode = (text) => text;
const textOf = (value: unknown): string => (value === null ? "" : toText(value));

function bracketed(name: string, value: unknown, encode: Encode): HeaderList {
  if (!isMapping(value) && !Array.isArray(value)) return [[encode(name), encode(textOf(value))]];
  return Object.entries(value).flatMap(([key, each]) => bracketed(`${name}[${key}]`, each, encode));
}

function inStyle({ name, style, explode, mediaType }: Styled, value: unknown, encode: Encode): HeaderList {
  const key = encode(name);
  if (mediaType !== undefined) return [[key, encode(isJsonType(mediaType) ? stringifyJson(value) : textOf(value))]];
  if (style === "deepObject") return bracketed(name, value, encode);
  const write = (each: unknown): string => encode(textOf(each));
  const fields = isMapping(value)
    ? Object.entries(value).map(([field, each]): HeaderList[0] => [encode(field), write(each)])
    : undefined;
  const items = fields?.flat() ?? (Array.isArray(value) ? value.map(write) : [write(value)]);
  const exploded = fields?.map((pair) => pair.join("=")) ?? items;
  const separator = SEPARATORS[style] ?? ",";
  const joined = items.join(separator === "," ? separator : encode(separator));
  if (style === "simple") return [[key, explode ? exploded.join(",") : joined]];
  if (style === "label") return [[key, `.${explode ? exploded.join(".") : joined}`]];
  const pairs: HeaderList = explode ? (fields ?? items.map((item) => [key, item])) : [[key, joined]];
  if (style !== "matrix") return pairs;
  return [[key, pairs.map(([each, text]) => (text === "" ? `;${each}` : `;${each}=${text}`)).join("")]];
}

/** A value in its parameter's style: one pair for a path or a header, and any number otherwise. All but a header's are percent-encoded. */
export function writeParameter(parameter: ApiParameter, value: unknown): HeaderList {
  return inStyle(parameter, value, parameter.place === "header" ? asItIs : percentEncoded);
}

function fieldPairs(name: string, value: unknown, media: ApiMedia | undefined, encode: Encode): HeaderList {
  const { style = "form", explode, contentType } = media?.encoding[name] ?? {};
  const isStyled = style !== "form" || explode !== undefined || media?.encoding[name]?.style !== undefined;
  const isJson = !isStyled && (isMapping(value) || isJsonType(contentType ?? ""));
  return inStyle(
    { name, style, explode: explode ?? style === "form", mediaType: isJson ? "application/json" : undefined },
    value,
    encode,
  );
}

function multipartOf(fields: Mapping, media: ApiMedia | undefined): [contentType: string, body: Buffer] {
  const parts = Object.entries(fields).flatMap(([field, value]) => {
    const outline = outlineOf(media?.model).below(field);
    const isFile = outline.isBinary || outline.below(0).isBinary || outline.has("contentMediaType");
    const declared = media?.encoding[field]?.contentType?.split(",")[0]?.trim();
    const usual = isFile
      ? "application/octet-stream"
      : [value].flat().some(isMapping) && !media?.encoding[field]?.style
        ? "application/json"
        : undefined;
    const type = declared && !declared.includes("*") ? declared : usual;
    return fieldPairs(field, value, isFile ? undefined : media, asItIs).map(([name, text]) => {
      const disposition = `form-data; name="${name.replace(/["\r\n]/g, encodeURIComponent)}"${isFile ? '; filename="file"' : ""}`;
      return `Content-Disposition: ${disposition}\r\n${type ? `Content-Type: ${type}\r\n` : ""}\r\n${text}\r\n`;
    });
  });
  // From the content, so that the same values give the same bytes.
  const boundary = `runsheet-${fingerprint(parts.join(""))}`;
  return [
    `${MULTIPART}; boundary=${boundary}`,
    Buffer.from(`${parts.map((part) => `--${boundary}\r\n${part}`).join("")}--${boundary}--\r\n`),
  ];
}

const joinedBy = (separator: string, pairs: HeaderList): string => pairs.map((pair) => pair.join("=")).join(separator);

function bodyOf(content: readonly ApiMedia[], { body, mediaType }: RequestValues): [contentType: string, body: Buffer] {
  const wanted = mediaType ?? (content.find((each) => isJsonType(each.mediaType)) ?? content[0])?.mediaType ?? "*/*";
  const [media] = mediaFor(content, wanted);
  const isBytes = body instanceof Uint8Array || outlineOf(media?.model).isBinary;
  const type = !wanted.includes("*")
    ? wanted
    : wanted.startsWith("text/")
      ? "text/plain"
      : isBytes
        ? "application/octet-stream"
        : "application/json";
  if (body instanceof Uint8Array) return [type, Buffer.from(body)];
  if (isMapping(body) && essenceOf(type) === MULTIPART) return multipartOf(body, media);
  if (!isMapping(body) || essenceOf(type) !== FORM)
    return [type, Buffer.from(isJsonType(type) ? stringifyJson(body) : textOf(body))];
  const pairs = Object.entries(body).flatMap(([name, value]) => fieldPairs(name, value, media, percentEncoded));
  return [type, Buffer.from(joinedBy("&", pairs))];
}

/**
 * Writes values as an operation takes them, valid or not. A body that is neither JSON, a form nor text, such as XML,
 * must be given as text or bytes.
 */
export function writeRequest(operation: ApiOperation, values: RequestValues): WrittenRequest {
  const pairsIn = (place: ApiParameter["place"]): HeaderList =>
    Object.entries(values[place] ?? {}).flatMap(([name, value]) => {
      const isInUrl = place === "query" || place === "cookie";
      const undeclared = { name, place, style: isInUrl ? "form" : "simple", explode: isInUrl } as ApiParameter;
      const parameter = operation.parameters.find((each) => each.place === place && each.name === name);
      return value === undefined ? [] : writeParameter(parameter ?? undeclared, value);
    });
  const segments = new Map(pairsIn("path"));
  const path = operation.path.replace(
    /\{([^{}]*)\}/g,
    (_whole, name: string) => segments.get(percentEncoded(name)) ?? "",
  );
  const [query, cookies] = [joinedBy("&", pairsIn("query")), joinedBy("; ", pairsIn("cookie"))];
  const headers = pairsIn("header");
  if (cookies !== "") headers.push(["Cookie", cookies]);
  const [contentType, body] = values.body === undefined ? [] : bodyOf(operation.body?.content ?? [], values);
  if (contentType !== undefined) headers.push(["Content-Type", contentType]);
  return { method: operation.method, target: query === "" ? path : `${path}?${query}`, headers, body };
}
