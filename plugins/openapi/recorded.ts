import { isUtf8 } from "node:buffer";
import { type HeaderList, parseJson, REDACTED } from "runsheet/kit";
import type { HarEntry, HarPair, HarParam } from "runsheet/kit/http";
import { headerValue, multipartParams } from "runsheet/kit/http";
import { isJsonType } from "runsheet/kit/openapi";
import { REDACTED_NUMBER } from "#helpers";

export interface RecordedBody {
  /** In lower case, without parameters. */
  mediaType: string;
  /** Absent when the body is binary, or was not recorded. */
  text?: string;
  /** Absent unless it is JSON, whatever its media type says. */
  json?: { value: unknown };
  fields?: HarParam[];
}

/** A request and its response, the same from a live run as from any tool's recording. */
export interface RecordedExchange {
  /** In lower case, as OpenAPI writes it. */
  method: string;
  origin: string;
  /** Still encoded. */
  path: string;
  query: [name: string, value: string][];
  headers: HeaderList;
  body?: RecordedBody;
  status: number;
  responseHeaders: HeaderList;
  responseBody?: RecordedBody;
  pathTemplate?: string;
  /** False when the request opted out, as one that breaks the contract on purpose does. */
  contract: boolean;
}

/** A request that the API turned down says nothing of what it takes. */
export const wasAccepted = ({ status }: RecordedExchange): boolean => status < 400;

function headerList(pairs: HarPair[] | undefined): HeaderList {
  return (pairs ?? []).map(({ name, value }) => [String(name), String(value ?? "")]);
}

function readJson(text: string): RecordedBody["json"] {
  // A secret that was a number is marked as one, or in an older recording has left no valid JSON behind.
  const mended = text.includes(REDACTED)
    ? text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\d*\[redacted\]\d*/g, (token) =>
        token.startsWith('"') && token !== `"${REDACTED_NUMBER}"` ? token : "0",
      )
    : text;
  try {
    return { value: parseJson(mended.replace(/^\ufeff/, "")) };
  } catch {
    return undefined;
  }
}

function bodyOf(contentType: string, text: string | undefined, params: HarParam[] = []): RecordedBody {
  const mediaType = /^\s*([\w.+-]+\/[\w.+-]+)/.exec(contentType)?.[1]?.toLowerCase() ?? "application/octet-stream";
  const mayBeJson = text !== undefined && (isJsonType(mediaType) || /^\s*[[{]/.test(text));
  const json = mayBeJson ? readJson(text) : undefined;
  if (json) return { mediaType, text, json };
  if (mediaType === "multipart/form-data")
    return { mediaType, fields: params.length > 0 ? params : multipartParams(text ?? "", contentType) };
  if (mediaType !== "application/x-www-form-urlencoded") return { mediaType, text };
  // Tools disagree on whether `params` are still encoded, so the text is trusted first.
  return {
    mediaType,
    fields: text ? [...new URLSearchParams(text)].map(([name, value]) => ({ name, value })) : params,
  };
}

function textOf(bytes: Buffer | undefined): string | undefined {
  return bytes && isUtf8(bytes) ? bytes.toString() : undefined;
}

/** `readBeside` gives a file that lies beside the recording. */
export function exchangeOf(
  { request, response, _runsheet: marks }: HarEntry,
  readBeside?: (name: string) => Buffer | undefined,
): RecordedExchange {
  const url = new URL(request.url);
  const [headers, responseHeaders] = [headerList(request.headers), headerList(response?.headers)];
  const [method, status] = [request.method.toLowerCase(), response?.status ?? 0];
  const posted = request.postData;
  const { text, encoding, size = 0, mimeType, _file: file } = response?.content ?? {};
  const isBodiless = method === "head" || status === 204 || status === 304 || !(text || file || size > 0);
  const received = file
    ? textOf(readBeside?.(file))
    : encoding === "base64" && text
      ? textOf(Buffer.from(text, "base64"))
      : text || undefined;
  return {
    method,
    origin: url.origin,
    path: url.pathname,
    query: [...url.searchParams].filter(([name]) => name !== ""),
    headers,
    body:
      posted?.text || posted?.params?.length
        ? bodyOf(posted.mimeType || headerValue(headers, "content-type") || "", posted.text, posted.params ?? [])
        : undefined,
    status,
    responseHeaders,
    responseBody: isBodiless
      ? undefined
      : bodyOf(headerValue(responseHeaders, "content-type") || mimeType || "", received),
    pathTemplate: request._pathTemplate,
    contract: marks?.contract ?? true,
  };
}
