import { domainToASCII } from "node:url";
import type { Format } from "ajv";
import { loadLibrary } from "../../base/lazy.ts";

type Check = (value: unknown) => boolean;

const FROM_LIBRARY = [
  ..."date time date-time iso-time iso-date-time duration uri uri-reference uri-template email hostname".split(" "),
  ..."ipv4 ipv6 regex uuid json-pointer json-pointer-uri-fragment relative-json-pointer".split(" "),
];
/** These say how a value is stored or shown, and forbid none. */
const HINTS = ["float", "double", "password", "binary"];

function fromLibrary(name: string): (text: string) => boolean {
  const format = loadLibrary<{ get(name: string): Format }>("ajv-formats").get(name);
  const check = typeof format === "object" && "validate" in format ? format.validate : format;
  return check instanceof RegExp ? (text) => check.test(text) : (check as (text: string) => boolean);
}

/** An international form is the plain one, with more letters allowed. */
function international(name: string): (text: string) => boolean {
  const check = fromLibrary(name);
  return (text) => check(text.replace(/[^\0-\x9f]/gu, name === "email" ? "a" : "%C2%A0"));
}

const TEXT_FORMATS: Record<string, () => (text: string) => boolean> = {
  // The library's passes any text that holds an empty line, and its pattern overflows the stack on a long one.
  byte: () => (text) => text.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(text),
  // The library's refuses localhost and private addresses, where tests run.
  url: () => (text) => /^[a-z][a-z\d+.-]*:\/\/[^\s/]\S*$/i.test(text) && URL.canParse(text),
  iri: () => international("uri"),
  "iri-reference": () => international("uri-reference"),
  "idn-email": () => international("email"),
  "idn-hostname": () => {
    const check = fromLibrary("hostname");
    return (text) => !/[/?#\\%]/.test(text) && check(domainToASCII(text));
  },
};

const INTEGER_BITS: Record<string, number> = { int32: 32, int64: 64 };

export const FORMAT_NAMES: readonly string[] = [
  ...FROM_LIBRARY,
  ...Object.keys(TEXT_FORMATS),
  ...Object.keys(INTEGER_BITS),
  ...HINTS,
];

/** Nothing for a format that forbids no value. A format of text passes whatever is not text. */
export function formatCheck(name: string): Check | undefined {
  if (Object.hasOwn(INTEGER_BITS, name)) {
    const limit = 2 ** ((INTEGER_BITS[name] as number) - 1);
    return (value) => {
      if (typeof value !== "number" && typeof value !== "bigint") return true;
      return (typeof value === "bigint" || Number.isInteger(value)) && value >= -limit && value < limit;
    };
  }
  if (!Object.hasOwn(TEXT_FORMATS, name) && !FROM_LIBRARY.includes(name)) return undefined;
  let check: ((text: string) => boolean) | undefined;
  return (value) => {
    if (typeof value !== "string") return true;
    check ??= TEXT_FORMATS[name]?.() ?? fromLibrary(name);
    return check(value);
  };
}
