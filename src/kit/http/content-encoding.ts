import type { Duplex } from "node:stream";
import { type HeaderList, messageOf } from "runsheet/kit";
import { loadLibrary } from "#helpers";
import { BodyBuffer } from "./body-buffer.ts";
import { headerValue, headerValues } from "./headers.ts";

type Whole = (bytes: Buffer, options: { maxOutputLength: number }) => Buffer;
type Zlib = typeof import("node:zlib");

/** Undoes one content encoding. */
export interface ContentDecoder {
  name: string;
  /** Throws an error whose code is ERR_BUFFER_TOO_LARGE as soon as the result passes `limit`. */
  whole(bytes: Buffer, limit: number): Buffer;
  /** `start` is the first of the encoded bytes. */
  stream(start: Buffer): Duplex;
}

const MOST_ENCODINGS = 5;
const KNOWN = /^(gzip|x-gzip|deflate|br|zstd)$/;
/** What zstd's own tools allow. The decoder sets aside as much memory as a frame asks for. */
const LARGEST_ZSTD_WINDOW = 2 ** 27;

function zstdWindow(frame: Buffer): number {
  const [flags = 0, descriptor = 0] = frame.subarray(4, 6);
  if (!(flags & 0x20)) return 2 ** (10 + (descriptor >> 3));
  // A frame of one segment has its content's size for a window.
  const start = 5 + ([0, 1, 2, 4][flags & 3] as number);
  return frame.subarray(start, start + 2 ** (flags >> 6)).reduceRight((total, byte) => total * 256 + byte, 0);
}

/** Node 20 has no zstd, and one decoder for every version gives one behaviour. */
function zstdInScript(start: Buffer, onData: (chunk: Buffer) => void): import("fzstd").Decompress {
  const isFrame = start.length >= 6 && start.readUInt32LE() === 0xfd2fb528;
  if (isFrame && zstdWindow(start) > LARGEST_ZSTD_WINDOW) throw new Error("its window is over 128 MB");
  return new (loadLibrary<typeof import("fzstd")>("fzstd").Decompress)((chunk) => onData(Buffer.from(chunk)));
}

const ZSTD_IN_SCRIPT: ContentDecoder = {
  name: "zstd",
  whole(bytes, limit) {
    const output = new BodyBuffer(limit);
    zstdInScript(bytes, (chunk) => {
      const fits = output.add(chunk);
      if (!fits) throw Object.assign(new RangeError("too large"), { code: "ERR_BUFFER_TOO_LARGE" });
    }).push(bytes, true);
    return output.bytes();
  },
  stream: (start) =>
    loadLibrary<typeof import("node:stream")>("node:stream").Duplex.from(async function* (
      source: AsyncIterable<Buffer>,
    ) {
      const ready: Buffer[] = [];
      const decoder = zstdInScript(start, (chunk) => ready.push(chunk));
      for await (const chunk of source) {
        // Four bytes can stand for 128 KB, so little is taken at a time.
        for (let at = 0; at < chunk.length; at += 1024) {
          decoder.push(chunk.subarray(at, at + 1024));
          yield* ready.splice(0);
        }
      }
      decoder.push(Buffer.alloc(0), true);
      yield* ready;
    }),
};

function decoderOf(name: string): ContentDecoder {
  const zlib = loadLibrary<Zlib>("node:zlib");
  const native = (choose: (start: Buffer) => [Whole, () => Duplex]): ContentDecoder => ({
    name,
    whole: (bytes, limit) => choose(bytes)[0](bytes, { maxOutputLength: Math.min(limit, 2 ** 31) }),
    stream: (start) => choose(start)[1](),
  });
  if (name === "br") return native(() => [zlib.brotliDecompressSync, zlib.createBrotliDecompress]);
  if (name === "zstd") return ZSTD_IN_SCRIPT;
  if (name !== "deflate") return native(() => [zlib.gunzipSync, zlib.createGunzip]);
  // Some servers leave out the zlib wrapper, whose first byte names the method 8.
  return native(([first = 0]) =>
    (first & 0x0f) === 8 ? [zlib.inflateSync, zlib.createInflate] : [zlib.inflateRawSync, zlib.createInflateRaw],
  );
}

/** Outermost first. */
function encodingsOf(headers: HeaderList): string[] {
  const listed = headerValues(headers, "content-encoding").join().toLowerCase();
  return (listed.match(/[^\s,]+/g) ?? []).filter((name) => name !== "identity").reverse();
}

/** Whether a message's Content-Encoding names one that `decompress` leaves in place. */
export function hasUnknownEncoding(headers: HeaderList): boolean {
  return encodingsOf(headers).some((name) => !KNOWN.test(name));
}

/** What undoes a message's Content-Encoding, in the order to apply it. An unknown encoding is left in place. */
export function contentDecoders(headers: HeaderList): ContentDecoder[] {
  if (headerValue(headers, "content-encoding") === undefined) return [];
  const names = encodingsOf(headers);
  if (names.length > MOST_ENCODINGS) throw new Error(`the body is encoded more than ${MOST_ENCODINGS} times`);
  const unknown = names.findIndex((name) => !KNOWN.test(name));
  return (unknown < 0 ? names : names.slice(0, unknown)).map(decoderOf);
}

/** Undoes Content-Encoding. Gives nothing if the result would pass `limit`, and throws if the bytes are not valid. */
export function decompress(encoded: Buffer, headers: HeaderList, limit: number): Buffer | undefined {
  let bytes = encoded;
  for (const decoder of encoded.length === 0 ? [] : contentDecoders(headers)) {
    try {
      bytes = decoder.whole(bytes, limit);
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") return undefined;
      throw new Error(`the body is not valid ${decoder.name} (${messageOf(cause)})`);
    }
  }
  return bytes;
}
