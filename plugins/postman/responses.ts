import { STATUS_CODES } from "node:http";
import type { Mapping } from "runsheet/kit";
import { asList } from "#helpers";

/** The fields of an HTTP step's result that a script can see. */
export interface ResponseResult {
  status: number;
  status_text?: string;
  headers?: Mapping;
  text?: string;
  bytes?: Uint8Array;
  cookies?: Mapping;
  duration_ms?: number;
  request?: { method: string; url: string; headers?: Mapping; text?: string };
}

/** Old scripts look a header up by its exact spelling, and expect the usual one. */
function usualSpelling(name: string): string {
  if (name === "etag") return "ETag";
  return name.replace(/^www-/, "WWW-").replace(/(^|-)[a-z]/g, (start) => start.toUpperCase());
}

function headerList(headers: Mapping = {}): Mapping[] {
  return Object.entries(headers).flatMap(([name, values]) =>
    asList(values).map((value) => ({ key: usualSpelling(name), value: String(value) })),
  );
}

export function postmanResponse(response: ResponseResult): Mapping {
  const bytes = Buffer.from(response.bytes ?? Buffer.from(response.text ?? ""));
  return {
    code: response.status,
    status: response.status_text || STATUS_CODES[response.status],
    header: headerList(response.headers),
    stream: { type: "Base64", data: bytes.toString("base64") },
    responseTime: Math.round(response.duration_ms ?? 0),
    responseSize: bytes.length,
  };
}

export function postmanCookies({ cookies = {} }: ResponseResult): Mapping[] {
  return Object.entries(cookies).map(([name, value]) => ({ name, value }));
}

export function sentRequest({ request }: ResponseResult): Mapping | undefined {
  if (!request) return undefined;
  const { method, url, headers, text } = request;
  return { method, url, header: headerList(headers), ...(text && { body: { mode: "raw", raw: text } }) };
}
