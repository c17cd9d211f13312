import { type HeaderList, messageOf } from "runsheet/kit";
import { decodeText, decompress, headerValue } from "runsheet/kit/http";
import { TransportError, tooLarge } from "../errors.ts";
import type { ResponseHead } from "./round-trip.ts";

/** The headers by which to decode a body. A range is a piece of the encoded bytes, which cannot be decoded alone. */
export function encodingHeaders({ status, headers }: ResponseHead): HeaderList {
  return status === 206 && !isWholeRange(headers) ? [] : headers;
}

export function decoded(head: ResponseHead, encoded: Buffer, limit: number): Buffer {
  let body: Buffer | undefined;
  try {
    body = decompress(encoded, encodingHeaders(head), limit);
  } catch (error) {
    throw new TransportError("HTTP_BAD_RESPONSE", messageOf(error));
  }
  if (!body) throw tooLarge(limit);
  return body;
}

function isWholeRange(headers: HeaderList): boolean {
  const [, last, length] = /^bytes 0-(\d+)\/(\d+)$/i.exec(headerValue(headers, "content-range") ?? "") ?? [];
  return Number(last) + 1 === Number(length);
}

export function textOf(body: Buffer, headers: HeaderList, charset: string | undefined): string {
  try {
    return decodeText(body, headerValue(headers, "content-type"), charset);
  } catch {
    throw new TransportError("HTTP_TOO_LARGE", "the response body is longer than the longest text that Node can hold", {
      hint: 'stream it to a file with "save_to"',
    });
  }
}
