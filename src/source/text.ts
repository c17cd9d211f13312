import { isUtf8 } from "node:buffer";
import { closeSync, fstatSync, openSync, readFileSync } from "node:fs";
import { InvalidInput, messageOf } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import { invalidAt, type SourceText } from "./position.ts";

export interface TextOptions {
  /** 10 MB unless given. */
  maxBytes?: number;
  /** Reads bytes that are not UTF-8 as Windows-1252, which is what spreadsheets save. */
  legacy?: boolean;
}

const MEGABYTE = 2 ** 20;
// Node 20's TextDecoder reads this code page as Latin-1, which differs in these 32 bytes.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
// Any bytes can be read as Windows-1252, but Western text has none of these: bytes that the code page lacks,
// UTF-8's accented letters, Shift JIS's kana, or a run of accented letters as long as a word in another script.
const OTHER_ENCODING = /[\x81\x8d\x8f\x90\x9d]|\xc3[\x80-\xbf]|\xe2\x80|[\x82\x83].[\x82\x83]|[\xa1-\xff]{4}/;
const REASONS: Record<string, string> = {
  ENOENT: "there is no such file",
  EACCES: "permission denied",
  ELOOP: "it is a symlink loop",
};

/** The one place where bytes on disk become text. Throws `InvalidInput`. */
export function readText(file: string, { maxBytes = 10 * MEGABYTE, legacy = false }: TextOptions = {}): SourceText {
  const bytes = readBytes(file, maxBytes);
  const decoded = decodeUtf16(bytes) ?? (isUtf8(bytes) ? bytes.toString() : undefined);
  const isLegacy = legacy && decoded === undefined && !OTHER_ENCODING.test(bytes.toString("latin1"));
  const source = { file, text: tidy(decoded ?? (isLegacy ? decodeWindows1252(bytes) : bytes.toString())) };
  const zero = source.text.indexOf("\0");
  if (zero >= 0) throw invalidAt(source, zero, "this is not a text file: it holds a zero byte", "save it as UTF-8");
  if (decoded !== undefined || isLegacy) return source;
  throw invalidAt(
    source,
    source.text.indexOf("\ufffd"),
    `this file's encoding is ${legacy ? "not UTF-8, UTF-16 or Windows-1252" : "neither UTF-8 nor UTF-16"}`,
    "save it as UTF-8",
  );
}

function readBytes(file: string, maxBytes: number): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    const stats = fstatSync(descriptor);
    if (stats.isDirectory()) throw new Error("it is a folder");
    if (stats.size > maxBytes) throw new Error(`it is larger than the limit of ${maxBytes / MEGABYTE} MB`);
    return readFileSync(descriptor);
  } catch (error) {
    const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw InvalidInput.of(`cannot read ${displayPath(file)}: ${reason}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Without a byte-order mark, UTF-16 shows in the zero half of its first letter. */
export function decodeUtf16(bytes: Buffer): string | undefined {
  const [first, second] = bytes;
  if (bytes.length < 2 || bytes.length % 2 === 1) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return bytes.toString("utf16le");
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  return isBigEndian ? Buffer.from(bytes).swap16().toString("utf16le") : undefined;
}

/** Text as a program wrote it: UTF-8, or UTF-16, without its byte-order mark. Line breaks stay as they are. */
export function decodeText(bytes: Buffer): string {
  return (decodeUtf16(bytes) ?? bytes.toString()).replace(/^\ufeff/, "");
}

function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString("latin1").replace(/[\x80-\x9f]/g, (letter) => WINDOWS_1252.charAt(letter.charCodeAt(0) - 0x80));
}

function tidy(text: string): string {
  const bare = text.charCodeAt(0) === 0xfeff ? text.replace(/^\ufeff+/, "") : text;
  return bare.includes("\r") ? bare.replace(/\r+\n|\r/g, "\n") : bare;
}
