import { isAscii, isUtf8 } from "node:buffer";
import { ScenarioMistake, showValue } from "runsheet/kit";
import { loadLibrary } from "#helpers";

const UTF8 = /^utf-?8$/i;
/** HTML must declare its charset this early. */
const DECLARATION_WITHIN = 1024;
/** A larger body takes too long to read a byte at a time. */
const LARGEST_FAULTY_TEXT = 2 ** 20;
const XML_DECLARATION = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w:.-]+)/;
const HTML_DECLARATION = /<meta\s[^>]*?charset\s*=\s*["']?\s*([\w:.-]+)/i;

export function declaredCharset(contentType: string | undefined): string | undefined {
  return contentType && /;\s*charset\s*=\s*["']?([\w:.-]+)/i.exec(contentType)?.[1];
}

/** Whether a response can be read in this charset. */
export function isCharset(name: string): boolean {
  try {
    return Boolean(new TextDecoder(name));
  } catch {
    return false;
  }
}

function byteOrderMark(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : undefined;
}

function ownDeclaration(bytes: Buffer, contentType: string | undefined): string | undefined {
  if (contentType !== undefined && !/^[^;]*(html|xml)/i.test(contentType)) return undefined;
  const start = bytes.toString("latin1", 0, DECLARATION_WITHIN);
  const mayBeHtml = contentType === undefined ? /^\s*</.test(start) : /html/i.test(contentType);
  const found =
    XML_DECLARATION.exec(start) ?? (mayBeHtml ? HTML_DECLARATION.exec(start.replace(/<!--.*?-->/gs, "")) : null);
  // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
  return found && !/^utf-?16/i.test(found[1] as string) ? found[1] : undefined;
}

/** The length of the valid UTF-8 sequence that starts at `index`, or 0. */
function sequenceLength(bytes: Buffer, index: number): number {
  const [first, second] = [bytes[index] as number, bytes[index + 1] ?? 0];
  if (first < 0xc2 || first > 0xf4) return 0;
  const lowest = first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80;
  const highest = first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf;
  if (second < lowest || second > highest) return 0;
  const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  for (let next = 2; next < length; next++) if (((bytes[index + next] ?? 0) & 0xc0) !== 0x80) return 0;
  return length;
}

/**
 * Each invalid byte becomes a lone surrogate of its own, as in Python's "surrogateescape". It prints as U+FFFD, but
 * bodies that differ stay different.
 */
function decodeFaultyUtf8(bytes: Buffer): string {
  const units = new Uint16Array(bytes.length);
  let count = 0;
  for (let index = 0; index < bytes.length; ) {
    const first = bytes[index] as number;
    const length = first < 0x80 ? 1 : sequenceLength(bytes, index);
    let point = length === 0 ? 0xdc00 + first : length === 1 ? first : first & (0x7f >> length);
    for (let next = 1; next < length; next++) point = (point << 6) | ((bytes[index + next] as number) & 0x3f);
    if (point > 0xffff) units[count++] = 0xd7c0 + (point >> 10);
    units[count++] = point > 0xffff ? 0xdc00 + (point & 0x3ff) : point;
    index += length || 1;
  }
  return Buffer.from(units.buffer, 0, count * 2).toString("utf16le");
}

/** The same for another charset, whose decoder does not tell where it stumbled unless it is fed a byte at a time. */
function decodeFaulty(bytes: Buffer, charset: string): string {
  const decoder = new TextDecoder(charset);
  let [text, start] = ["", 0];
  for (let end = 1; end <= bytes.length; end++) {
    const piece = decoder.decode(bytes.subarray(end - 1, end), { stream: end < bytes.length });
    if (piece === "") continue;
    const taken = bytes.subarray(start, end);
    text += piece.replace(/\ufffd+/, () => {
      const lost = [...taken].filter((byte) => byte >= 0x80 || !piece.includes(String.fromCharCode(byte)));
      return lost.map((byte) => String.fromCharCode(0xdc00 + byte)).join("") || "\ufffd";
    });
    start = end;
  }
  return text;
}

/**
 * Reads bytes as text: in `charset` if given, or else by their byte order mark, their Content-Type, XML's or HTML's
 * own declaration, or as UTF-8.
 */
export function decodeText(bytes: Buffer, contentType: string | undefined, charset?: string): string {
  const chosen = charset ?? byteOrderMark(bytes) ?? declaredCharset(contentType) ?? ownDeclaration(bytes, contentType);
  // An unknown charset is most often a misspelt UTF-8.
  if (chosen && !UTF8.test(chosen) && isCharset(chosen)) {
    const decoder = new TextDecoder(/^utf-16$/i.test(chosen) ? (byteOrderMark(bytes) ?? chosen) : chosen);
    // Without `stream`, some versions of Node read Windows-1252 as Latin-1, and lose the euro sign.
    const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
    return text.includes("\ufffd") && bytes.length <= LARGEST_FAULTY_TEXT
      ? decodeFaulty(bytes, decoder.encoding)
      : text;
  }
  const text = isUtf8(bytes) ? bytes.toString() : decodeFaultyUtf8(bytes);
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/**
 * Text in the charset that `contentType` declares, or that XML declares itself, or else in UTF-8. Throws
 * `ScenarioMistake` if it does not fit.
 */
export function encodeText(text: string, contentType: string | undefined): Buffer {
  const isXml = /^[^;]*xml/i.test(contentType ?? "");
  const charset = declaredCharset(contentType) ?? (isXml ? XML_DECLARATION.exec(text)?.[1] : undefined);
  const utf8 = Buffer.from(text);
  if (!charset || UTF8.test(charset)) return utf8;
  const iconv = loadLibrary<typeof import("iconv-lite")>("iconv-lite");
  const hint = 'declare another charset, or give the exact bytes with "file"';
  // The library also knows these, which are no charsets.
  if (/^(base64|hex|binary)$/i.test(charset) || !iconv.encodingExists(charset)) {
    // A test of how the server takes an unknown charset needs no more than ASCII.
    if (isAscii(utf8)) return utf8;
    throw new ScenarioMistake(`the body cannot be written in "${charset}", which is not a known charset`, { hint });
  }
  const fits = (piece: string): boolean => iconv.decode(iconv.encode(piece, charset), charset) === piece;
  const misfit = fits(text) ? undefined : [...text].find((character) => character !== "\ufeff" && !fits(character));
  if (misfit === undefined) return iconv.encode(text, charset);
  throw new ScenarioMistake(`the body holds ${showValue(misfit)}, which its charset ${charset} does not have`, {
    hint,
  });
}
