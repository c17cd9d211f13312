// The one policy on credentials. A value under a credential's name is hidden where it stands (`mask…`), and elsewhere
// too unless it is short or a plain word (`credentialsIn…` gives those, for `step.secret`).
import { cookiePairs } from "./cookie-pairs.ts";
import { isCredentialCookie, isCredentialHeader, isDistinctive, isOpaque } from "./credential-names.ts";
import {
  type Hide,
  isCredentialField,
  LABEL,
  nameInPair,
  percentDecoded,
  replaceCredentials,
  replaceInHeader,
} from "./credential-places.ts";
import { isMapping, mapValues } from "./values.ts";

export {
  isCredentialCookie,
  isCredentialHeader,
  isCredentialName,
  isCredentialQuery,
  isDistinctive,
} from "./credential-names.ts";

/** What stands in place of a secret. */
export const REDACTED = "[redacted]";
/** Stands, as text, in place of a number in JSON: the JSON stays valid, and a reader can still tell the type. */
export const REDACTED_NUMBER = "[redacted] (a number)";

const DEEPEST_DATA = 100;

type Header = readonly [name: string, value: string];

/** Hidden already, or no value at all but a template. */
const isMasked = (value: string): boolean => /^(\[redacted\]|%5Bredacted%5D|redacted$|\*+$|"?\{\{)/i.test(value);
const mask: Hide = (written, value, isNumber) => {
  if (isMasked(value)) return written;
  return isNumber ? JSON.stringify(REDACTED_NUMBER) : REDACTED;
};

/** Text with the credentials hidden that stand in its JSON, XML, forms, URLs and header lines. JSON stays valid. */
export function maskText(text: string): string {
  return replaceCredentials(text, mask);
}

/** Headers as reports and recordings show them. No cookie's value shows. */
export function maskHeaders(headers: readonly Header[]): [name: string, value: string][] {
  return headers.map(([name, value]) => [
    name,
    isCredentialHeader(name) ? replaceInHeader(name, value, mask) : maskText(value),
  ]);
}

/** `outer` holds the lists and mappings around the data, since what a plugin gives may contain itself. */
function replaceInData(data: unknown, name: string, within: string[], hide: Hide, outer: unknown[] = []): unknown {
  if (Array.isArray(data) || isMapping(data)) {
    if (outer.length > DEEPEST_DATA || outer.includes(data)) return "…";
    const around = [...outer, data];
    if (Array.isArray(data)) return data.map((item) => replaceInData(item, name, within, hide, around));
    const names = [...within, name];
    const label = Object.entries(data).find(([key]) => LABEL.test(key))?.[1];
    return mapValues(data, (value, key) => replaceInData(value, nameInPair(key, label), names, hide, around));
  }
  if (typeof data !== "string" && typeof data !== "number" && typeof data !== "bigint") return data;
  const value = String(data);
  if (value === "" || !isCredentialField(name, value, within))
    return typeof data === "string" ? replaceCredentials(data, hide) : data;
  return /(authorization|cookie)$/i.test(name) ? replaceInHeader(name, value, hide) : hide(value, value);
}

/** A copy of data with its credentials hidden. `name` is the field or variable that holds it. */
export function maskData(data: unknown, name = ""): unknown {
  return replaceInData(data, name, [], mask);
}

/** The password inside a Basic proof is a credential in its own right. */
function basicPassword(proof: string): string[] {
  if (!/^[A-Za-z\d+/]{8,400}={0,2}$/.test(proof)) return [];
  return /^[^\p{Cc}\ufffd:]*:([^\p{Cc}\ufffd]+)$/u.exec(Buffer.from(proof, "base64").toString())?.slice(1) ?? [];
}

function collect(search: (hide: Hide) => unknown): string[] {
  const found: string[] = [];
  search((written, value) => {
    found.push(value, ...basicPassword(value));
    return written;
  });
  return found.length === 0 ? found : [...new Set(found)].filter((value) => isDistinctive(value) && !isMasked(value));
}

/** The credentials in a URL, a connection string or a body of any kind that must be hidden elsewhere too. */
export function credentialsInText(text: string): string[] {
  return collect((hide) => replaceCredentials(text, hide));
}

/** The same for data. `name` is the field or variable that holds it. */
export function credentialsInData(data: unknown, name = ""): string[] {
  return collect((hide) => replaceInData(data, name, [], hide));
}

/** The same for one cookie. `consent=2024-01-01` is none, so either its name or its value must say so. */
export function credentialsInCookie(name: string, value: string): string[] {
  const bare = value.trim().replace(/^"(.*)"$/s, "$1");
  const isCredential = isCredentialCookie(name) || isOpaque(bare) || /^(?=.*\d)(?=.*[a-z])\w{8,}$/i.test(bare);
  return isCredential ? [...new Set([bare, percentDecoded(bare)])].filter(isDistinctive) : [];
}

/** The same for the headers of a request or a response, with their cookies and the URLs in them. */
export function credentialsInHeaders(headers: readonly Header[]): string[] {
  return headers.flatMap(([name, value]) => {
    if (!isCredentialHeader(name)) return credentialsInText(value);
    if (!/^(set-)?cookie2?$/i.test(name)) return collect((hide) => replaceInHeader(name, value, hide));
    const pairs = cookiePairs(value).slice(0, /^set-/i.test(name) ? 1 : undefined);
    return pairs.flatMap((pair) => credentialsInCookie(...pair));
  });
}

/** Whether text gives itself away under any name: it holds a JWT, a proof after its scheme, or a named credential. */
export function looksLikeCredential(text: string): boolean {
  return /(?<![\w-])eyJ[\w-]+\.[\w-]+\.|^(bearer|basic) \S/i.test(text) || maskText(text) !== text;
}
