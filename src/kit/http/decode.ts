import { type HeaderList, messageOf, parseJson } from "runsheet/kit";
import { loadLibrary } from "#helpers";
import { Fault, tooLarge } from "./errors.ts";
import { headerValue, headerValues } from "./headers.ts";

type Zlib = typeof import("node:zlib");
type Decompress = (bytes: Buffer, options: { maxOutputLength: number }) => Buffer;

const MOST_ENCODINGS = 5;
const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i;
const TEXT_TYPE = /^\s*text\/|^[^;]*[/+-](n?d?jsonl?|xml|yaml|toml|javascript|graphql|urlencoded)\s*(;|$)|charset=/i;

function decompressor(encoding: string, bytes: Buffer): Decompress | undefined {
  const zlib = loadLibrary<Zlib & { zstdDecompressSync?: Decompress }>("node:zlib");
  if (encoding === "gzip" || encoding === "x-gzip") return zlib.gunzipSync;
  if (encoding === "br") return zlib.brotliDecompressSync;
  if (encoding === "zstd") return zlib.zstdDecompressSync;
  // Some servers leave out the zlib wrapper, whose first byte names the method 8.
  if (encoding === "deflate") return ((bytes[0] ?? 0) & 0x0f) === 8 ? zlib.inflateSync : zlib.inflateRawSync;
  return undefined;
}

/** Undoes Content-Encoding, and stops as soon as the result passes `limit`. An unknown encoding is left in place. */
export function decompress(encoded: Buffer, headers: HeaderList, limit: number): Buffer {
  if (encoded.length === 0 || headerValue(headers, "content-encoding") === undefined) return encoded;
  const encodings =
    headerValues(headers, "content-encoding")
      .join()
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (encodings.length > MOST_ENCODINGS) {
    throw new Fault("HTTP_BAD_RESPONSE", `the body is encoded more than ${MOST_ENCODINGS} times`);
  }
  let bytes = encoded;
  for (const encoding of encodings.filter((each) => each !== "identity").reverse()) {
    const undo = decompressor(encoding, bytes);
    if (!undo) break;
    try {
      bytes = undo(bytes, { maxOutputLength: Math.min(limit, 2 ** 31) });
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") throw tooLarge(limit);
      throw new Fault("HTTP_BAD_RESPONSE", `the body is not valid ${encoding} (${messageOf(cause)})`);
    }
  }
  return bytes;
}

/** Reads bytes in their declared charset, or else as UTF-8. */
export function decodeText(bytes: Buffer, contentType: string | undefined): string {
  let charset = contentType && /charset\s*=\s*"?([\w:.-]+)/i.exec(contentType)?.[1];
  if (charset && !/^utf-?8$/i.test(charset)) {
    if (/^utf-16$/i.test(charset) && bytes[0] === 0xfe) charset = "utf-16be";
    try {
      const decoder = new TextDecoder(charset);
      // Without `stream`, some versions of Node read Windows-1252 as Latin-1, and lose the euro sign.
      return decoder.decode(bytes, { stream: true }) + decoder.decode();
    } catch {
      // An unknown charset is most often a misspelt UTF-8.
    }
  }
  const text = bytes.toString();
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

export function isBinary(text: string, contentType: string | undefined): boolean {
  if (text === "") return false;
  return contentType === undefined ? /[\0\ufffd]/.test(text) : !TEXT_TYPE.test(contentType);
}

/** The `body` of a result: parsed JSON, bytes or text. `invalid` is told when declared JSON cannot be parsed. */
export function parseBody(
  { body, text, headers }: { body: Buffer; text: string; headers: HeaderList },
  invalid?: (reason: string) => void,
): unknown {
  const type = headerValue(headers, "content-type");
  if (text !== "" && (type === undefined ? /^\s*[[{]/.test(text) : JSON_TYPE.test(type))) {
    try {
      return parseJson(text);
    } catch {
      // The parser's own message quotes a piece of the text, which could be a piece of a secret.
      if (type !== undefined) invalid?.(`the body is declared as ${type} but is not valid JSON, so "body" is its text`);
    }
  }
  return isBinary(text, type) ? body : text;
}
