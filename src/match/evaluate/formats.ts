import { isIPv4, isIPv6 } from "node:net";
import { domainToASCII } from "node:url";
import type { Format } from "ajv";
import { loadLibrary } from "../../base/lazy.ts";
import { isUri, isUriReference } from "./uri.ts";

type TextCheck = (text: string) => boolean;
type Check = (value: unknown) => boolean;

const FROM_LIBRARY = [
  ..."date iso-time iso-date-time duration uri-template hostname".split(" "),
  ..."ipv4 ipv6 regex json-pointer json-pointer-uri-fragment relative-json-pointer".split(" "),
];
/** These say how a value is stored or shown, and forbid none. */
const HINTS = ["float", "double", "password", "binary"];

function fromLibrary(name: string): TextCheck {
  const format = loadLibrary<{ get(name: string): Format }>("ajv-formats").get(name);
  const check = typeof format === "object" && "validate" in format ? format.validate : format;
  return check instanceof RegExp ? (text) => check.test(text) : (check as TextCheck);
}

/** An international form is the plain one, with more letters allowed. */
function international(check: TextCheck, standIn: string): TextCheck {
  return (text) => check(text.replace(/[^\0-\x9f]/gu, standIn));
}

/** The library's takes offsets such as +01 and +0100, which RFC 3339 and many clients do not. */
function time(): TextCheck {
  const check = fromLibrary("time");
  return (text) =>
    /^([01]\d|2[0-3]):\d\d:\d\d(\.\d+)?(z|[+-]\d\d:\d\d)$/i.test(text) && check(text.replace(/\.\d+/, ""));
}

/** The library's knows neither a name in quotes nor an address in brackets. */
function email(): TextCheck {
  const check = fromLibrary("email");
  return (text) => {
    const [, ipv6, ipv4] = /@\[(?:IPv6:([\da-f:.]+)|([\d.]+))\]$/i.exec(text) ?? [];
    const named = isIPv6(ipv6 ?? "") || isIPv4(ipv4 ?? "") ? `${text.slice(0, text.lastIndexOf("@"))}@a.test` : text;
    return check(named.replace(/^"([ !#-[\]-~]|\\[ -~]){0,64}"@/, "a@"));
  };
}

const TEXT_FORMATS: Record<string, () => TextCheck> = {
  // The library's passes any text that holds an empty line, and its pattern overflows the stack on a long one.
  byte: () => (text) => text.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(text),
  // The library's refuses localhost and private addresses, where tests run.
  url: () => (text) => /^[a-z][a-z\d+.-]*:\/\/[^\s/]\S*$/i.test(text) && URL.canParse(text),
  // The library's take any text for a port.
  uri: () => isUri,
  "uri-reference": () => isUriReference,
  iri: () => international(isUri, "%C2%A0"),
  "iri-reference": () => international(isUriReference, "%C2%A0"),
  // The library's takes a URN.
  uuid: () => (text) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text),
  time,
  "date-time": () => {
    const [isDate, isTime] = [fromLibrary("date"), time()];
    return (text) => /^.{10}t/i.test(text) && isDate(text.slice(0, 10)) && isTime(text.slice(11));
  },
  email,
  "idn-email": () => international(email(), "a"),
  "idn-hostname": () => {
    const check = fromLibrary("hostname");
    return (text) => !/[/?#\\%]/.test(text) && check(domainToASCII(text));
  },
};

const INTEGER_RANGES: Record<string, [least: number, beyond: number]> = {
  int32: [-(2 ** 31), 2 ** 31],
  int64: [-(2 ** 63), 2 ** 63],
  uint32: [0, 2 ** 32],
  uint64: [0, 2 ** 64],
};

export const FORMAT_NAMES: readonly string[] = [
  ...FROM_LIBRARY,
  ...Object.keys(TEXT_FORMATS),
  ...Object.keys(INTEGER_RANGES),
  ...HINTS,
];

/** Nothing for a format that forbids no value. A format of text passes whatever is not text. */
export function formatCheck(name: string): Check | undefined {
  if (Object.hasOwn(INTEGER_RANGES, name)) {
    const [least, beyond] = INTEGER_RANGES[name] as [number, number];
    return (value) => {
      if (typeof value !== "number" && typeof value !== "bigint") return true;
      return (typeof value === "bigint" || Number.isInteger(value)) && value >= least && value < beyond;
    };
  }
  if (!Object.hasOwn(TEXT_FORMATS, name) && !FROM_LIBRARY.includes(name)) return undefined;
  let check: TextCheck | undefined;
  return (value) => {
    if (typeof value !== "string") return true;
    check ??= TEXT_FORMATS[name]?.() ?? fromLibrary(name);
    return check(value);
  };
}
