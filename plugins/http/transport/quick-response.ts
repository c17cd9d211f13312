import type { HeaderList } from "runsheet/kit";
import type { ResponseHead } from "./round-trip.ts";

export interface WholeResponse {
  head: ResponseHead;
  body: Buffer;
}

const PLAIN_HEAD = /^HTTP\/1\.1 [2-5]\d\d [ -~]*\r\n(?:[\w!#$%&'*+.^`|~-]+: (?:[!-~][ -~]*(?<! ))?\r\n)*$/;
const [STATUS_AT, REASON_AT] = ["HTTP/1.1 ".length, "HTTP/1.1 200 ".length];
const HEAD_END = Buffer.from("\r\n\r\n");
const CHUNK_SIZE = /^([\da-f]{1,6})\r\n/i;
const NO_BYTES = Buffer.alloc(0);

/**
 * Reads an everyday HTTP/1.1 response that came whole in one read and leaves its connection open. It declines anything
 * else, which is node:http's to judge. A property test holds the two to the same result.
 */
export function readWholeResponse(bytes: Buffer): WholeResponse | undefined {
  const headEnd = bytes.indexOf(HEAD_END);
  if (headEnd < 0) return undefined;
  const text = bytes.toString("latin1", 0, headEnd + 2);
  if (!PLAIN_HEAD.test(text)) return undefined;
  let lineEnd = text.indexOf("\r");
  const statusText = text.slice(REASON_AT, lineEnd);

  const headers: HeaderList = [];
  let framing: string | undefined;
  while (lineEnd < headEnd) {
    const colon = text.indexOf(":", lineEnd);
    const name = text.slice(lineEnd + 2, colon);
    lineEnd = text.indexOf("\r", colon);
    const value = text.slice(colon + 2, lineEnd);
    headers.push([name, value]);
    switch (name.toLowerCase()) {
      case "content-length":
        if (framing !== undefined || !/^\d{1,6}$/.test(value)) return undefined;
        framing = value;
        break;
      case "transfer-encoding":
        if (framing !== undefined || value !== "chunked") return undefined;
        framing = value;
        break;
      case "connection":
        if (value.toLowerCase() !== "keep-alive") return undefined;
        break;
      case "proxy-connection":
      case "upgrade":
        return undefined;
    }
  }
  const status = Number(text.slice(STATUS_AT, REASON_AT));
  const body = bodyOf(status, framing, bytes.subarray(headEnd + 4));
  return body && { head: { status, statusText, headers, httpVersion: 1.1 }, body };
}

function bodyOf(status: number, framing: string | undefined, rest: Buffer): Buffer | undefined {
  if (status === 204 || status === 304) return rest.length === 0 && (framing ?? "0") === "0" ? NO_BYTES : undefined;
  if (framing === "chunked") return withoutChunkMarks(rest);
  return rest.length === Number(framing) ? rest : undefined;
}

function withoutChunkMarks(rest: Buffer): Buffer | undefined {
  const chunks: Buffer[] = [];
  for (let at = 0; ; ) {
    const [mark, digits] = CHUNK_SIZE.exec(rest.toString("latin1", at, at + 8)) ?? [];
    if (mark === undefined) return undefined;
    const from = at + mark.length;
    const to = from + Number.parseInt(digits as string, 16);
    if (rest[to] !== 0x0d || rest[to + 1] !== 0x0a) return undefined;
    at = to + 2;
    if (to === from) return at === rest.length ? Buffer.concat(chunks) : undefined;
    chunks.push(rest.subarray(from, to));
  }
}
