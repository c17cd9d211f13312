import { isUtf8 } from "node:buffer";
import { ScenarioMistake } from "../../base/errors.ts";
import { showValue, toText } from "../../base/json.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { kindName } from "../../base/values.ts";
import { choice, documentText, type FilterDefinition, type Filters, TEXT_OR_BYTES } from "./types.ts";

const ALGORITHMS = ["md5", "sha1", "sha256", "sha384", "sha512"];

export function nodeCrypto(): typeof import("node:crypto") {
  return loadLibrary("node:crypto");
}

export function bytesOf(value: unknown): Buffer {
  return Buffer.from(value instanceof Uint8Array ? value : toText(value));
}

function encoded(digest: Buffer, encoding: unknown = "hex"): string | Buffer {
  const name = choice(encoding, "encoding", ["hex", "base64", "base64url", "bytes"]);
  return name === "bytes" ? digest : digest.toString(name);
}

function hash(algorithm: string, example: FilterDefinition["example"]): FilterDefinition {
  return {
    description: `Its ${algorithm.toUpperCase().replace("SHA", "SHA-")} hash, in \`hex\` unless \`base64\`, \`base64url\` or \`bytes\` is named.`,
    example,
    takes: TEXT_OR_BYTES,
    parameters: ["encoding"],
    apply: (value, encoding) => encoded(nodeCrypto().createHash(algorithm).update(value).digest(), encoding),
  };
}

function hmac(value: string | Uint8Array, key: unknown, algorithm: unknown = "sha256", encoding?: unknown): unknown {
  if (!["text", "bytes", "a number"].includes(kindName(key)))
    throw new ScenarioMistake(`hmac takes a key as text or bytes, and is given ${kindName(key)}`);
  const name = typeof algorithm === "string" ? algorithm.toLowerCase().replace("-", "") : algorithm;
  const signer = nodeCrypto().createHmac(choice(name, "algorithm", ALGORITHMS), bytesOf(key));
  return encoded(signer.update(value).digest(), encoding);
}

/** Node skips what it cannot decode, so the text is checked first. */
function decoder(encoding: "base64" | "hex", isValid: (text: string) => boolean): FilterDefinition["apply"] {
  return (value: string | Uint8Array, as?: unknown) => {
    const text = documentText(value).replace(/\s/g, "");
    if (!isValid(text)) throw new ScenarioMistake(`${showValue(documentText(value))} is not ${encoding}`);
    const bytes = Buffer.from(text, encoding);
    const wanted = as === undefined ? undefined : choice(as, "result", ["text", "bytes"]);
    const isText = wanted !== "bytes" && isUtf8(bytes);
    if (wanted === "text" && !isText) throw new ScenarioMistake(`this ${encoding} holds bytes that are not UTF-8 text`);
    return isText ? bytes.toString() : bytes;
  };
}

function isBase64(text: string): boolean {
  const bare = text.replace(/={1,2}$/, "");
  return !/[^\w+/-]/.test(bare) && bare.length % 4 !== 1 && (bare === text || text.length % 4 === 0);
}

function encoder(encoding: BufferEncoding, description: string, gives: string): FilterDefinition {
  return {
    description,
    example: [`'é?>' | ${encoding}`, gives],
    parameters: [],
    apply: (value) => bytesOf(value).toString(encoding),
  };
}

export const ENCODING_FILTERS: Filters = {
  base64: encoder("base64", "In Base64: bytes as they are, text as UTF-8, and anything else as JSON.", "w6k/Pg=="),
  base64url: encoder("base64url", "The same in the alphabet for URLs, with no padding.", "w6k_Pg"),
  hex: encoder("hex", "The same in hexadecimal.", "c3a93f3e"),
  from_base64: {
    description:
      "Decodes either alphabet. Gives text, or bytes where they are not UTF-8; `as` may be `text` or `bytes`.",
    example: ["'w6k_Pg' | from_base64", "é?>"],
    takes: TEXT_OR_BYTES,
    parameters: ["as"],
    apply: decoder("base64", isBase64),
  },
  from_hex: {
    description: "The same for hexadecimal.",
    example: ["'c3a9' | from_hex", "é"],
    takes: TEXT_OR_BYTES,
    parameters: ["as"],
    apply: decoder("hex", (text) => text.length % 2 === 0 && !/[^\da-f]/i.test(text)),
  },
  md5: hash("md5", ["'abc' | md5", "900150983cd24fb0d6963f7d28e17f72"]),
  sha1: hash("sha1", ["'abc' | sha1", "a9993e364706816aba3e25717850c26c9cd0d89d"]),
  sha256: hash("sha256", ["'abc' | sha256('base64url')", "ungWv48Bz-pBQUDeXa4iI7ADYaOWF3qctBD_YfIAFa0"]),
  sha384: hash("sha384", ["('abc' | sha384).slice(0, 16)", "cb00753f45a35e8b"]),
  sha512: hash("sha512", ["('abc' | sha512).slice(0, 16)", "ddaf35a193617aba"]),
  hmac: {
    description: "Its HMAC under a key, with any hash and encoding above: `sha256` and `hex` by default.",
    example: ["'what do ya want for nothing?' | hmac('Jefe', 'md5')", "750c783e6ab0b503eaa86e310a5db738"],
    takes: TEXT_OR_BYTES,
    parameters: ["key", "algorithm", "encoding"],
    apply: hmac,
  },
};
