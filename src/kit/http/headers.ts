import { type HeaderList, type Mapping, ScenarioMistake } from "runsheet/kit";
import { asList, COPY, copyData, keysAsWritten, setKey } from "#helpers";
import { HEADER_LINES } from "../../base/header-lines.ts";
import type { Fields } from "./types.ts";

export { cookiePairs } from "../../base/cookie-pairs.ts";

/** What a header or a cookie may be named. */
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what a header cannot hold
const CONTROL = /[\0-\x08\n-\x1f\x7f]/;
const NOT_ASCII = /[\x80-\uffff]/;

/** Headers, a query or a form as names and values, in the order they were written. */
export function pairsOf(fields: Fields): [name: string, value: string][] {
  const pairs: [string, string][] = [];
  for (const name of keysAsWritten(fields)) {
    for (const value of asList(fields[name] ?? undefined)) pairs.push([name, String(value)]);
  }
  return pairs;
}

/** Refuses text that would end its header line, and so start another. */
export function checkHeaderText(text: string, what: string, path: (string | number)[]): void {
  if (!CONTROL.test(text)) return;
  const broken = /[\r\n]/.test(text);
  throw new ScenarioMistake(`${what} holds ${broken ? "a line break" : "a control character"}`, {
    hint: broken ? 'a header is one line; "| trim" removes a line break at the end' : "encode it, with base64 for one",
    path,
  });
}

/** Headers from arguments. Throws `ScenarioMistake` for a name or value that cannot be sent. */
export function headerList(headers: Fields): HeaderList {
  const list = pairsOf(headers);
  for (const [name, value] of list) {
    if (!TOKEN.test(name)) {
      throw new ScenarioMistake(`${JSON.stringify(name)} is not a header name`, {
        hint: "a name has no spaces, colons or line breaks",
        path: ["headers", name],
        target: "key",
      });
    }
    checkHeaderText(value, `the header "${name}"`, ["headers", name]);
  }
  return list;
}

/** The first line of a header. `name` is in lower case. */
export function headerValue(headers: HeaderList, name: string): string | undefined {
  return headers.find(([each]) => each.length === name.length && each.toLowerCase() === name)?.[1];
}

/** Every line of a header. `name` is in lower case. */
export function headerValues(headers: HeaderList, name: string): string[] {
  return headers
    .filter(([each]) => each.length === name.length && each.toLowerCase() === name)
    .map(([, value]) => value);
}

/** A copy without the headers whose name fits. */
export function withoutHeaders(headers: HeaderList, names: RegExp): HeaderList {
  return headers.filter(([name]) => !names.test(name));
}

/** Node writes one byte for each character, so other scripts are handed over as their UTF-8 bytes. */
export function flatHeaders(headers: HeaderList): string[] {
  const flat: string[] = [];
  for (const [name, value] of headers) {
    flat.push(name, NOT_ASCII.test(value) ? Buffer.from(value).toString("latin1") : value);
  }
  return flat;
}

/** Reads alternating names and values: as UTF-8 where they are valid, and otherwise as Latin-1. */
export function readHeaders(flat: readonly string[]): HeaderList {
  const headers: HeaderList = [];
  for (let index = 0; index < flat.length; index += 2) {
    const value = flat[index + 1] as string;
    const unicode = NOT_ASCII.test(value) ? Buffer.from(value, "latin1").toString() : value;
    headers.push([flat[index] as string, unicode.includes("\ufffd") ? value : unicode]);
  }
  return headers;
}

function ownKey(headers: Mapping, key: string | symbol): string {
  const lower = typeof key === "string" && key.toLowerCase();
  return lower && Object.hasOwn(headers, lower) ? lower : (key as string);
}

/** Finds a header in any case, and tells matchers which lines it came in. */
class AnyCase implements ProxyHandler<Mapping> {
  readonly #lines: HeaderList;

  constructor(lines: HeaderList) {
    this.#lines = lines;
  }

  get(headers: Mapping, key: string | symbol): unknown {
    if (key === COPY) return () => new Proxy(copyData(headers), this);
    if (key === HEADER_LINES) return (name: string) => headerValues(this.#lines, name.toLowerCase());
    return headers[ownKey(headers, key)];
  }

  has(headers: Mapping, key: string | symbol): boolean {
    return ownKey(headers, key) in headers;
  }

  getOwnPropertyDescriptor(headers: Mapping, key: string | symbol): PropertyDescriptor | undefined {
    return Object.getOwnPropertyDescriptor(headers, ownKey(headers, key));
  }
}

/** Headers as a scenario sees them. Repeated ones are joined, but for Set-Cookie, whose values hold commas. */
export function headerMapping(list: HeaderList): Mapping {
  const headers: Mapping = {};
  for (const [written, value] of list) {
    const name = written.toLowerCase();
    const earlier = Object.hasOwn(headers, name) ? headers[name] : undefined;
    if (name === "set-cookie") headers[name] = [...asList(earlier), value];
    else setKey(headers, name, earlier === undefined ? value : `${earlier}, ${value}`);
  }
  return new Proxy(headers, new AnyCase(list));
}
