import { type HeaderList, messageOf } from "runsheet/kit";
import { decodeText, decompress, headerValue, headerValues } from "runsheet/kit/http";
import { TransportError, tooLarge } from "../errors.ts";
import type { ResponseHead } from "./round-trip.ts";

/** A range is a piece of the encoded bytes, which cannot be decoded alone. */
export function isPiece({ status, headers }: Pick<ResponseHead, "status" | "headers">): boolean {
  return status === 206 && !isWholeRange(headers);
}

/** The headers by which to decode a body. Of the transfer codings, Node undoes only the chunks. */
export function encodingHeaders(head: ResponseHead): HeaderList {
  const own = isPiece(head) ? [] : head.headers;
  const transfer = headerValues(head.headers, "transfer-encoding")
    .join()
    .replace(/\bchunked\b/i, "");
  return transfer === "" ? own : [...own, ["content-encoding", transfer]];
}

/** `isPassedOver` is for a redirect that is followed, whose body may be anything. */
export function decoded(head: ResponseHead, encoded: Buffer, limit: number, isPassedOver: boolean): Buffer {
  let body: Buffer | undefined;
  try {
    body = decompress(encoded, encodingHeaders(head), limit);
  } catch (error) {
    if (isPassedOver) return encoded;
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
