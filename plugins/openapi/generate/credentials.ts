import { isMapping, type Mapping, REDACTED } from "runsheet/kit";
import { CREDENTIAL_HEADER, cookiePairs, headerValues } from "runsheet/kit/http";
import { decoded } from "runsheet/kit/openapi";
import type { RecordedExchange } from "../recorded.ts";
import { isIdentifier } from "./paths.ts";

const SENSITIVE =
  /pass(word|wd|phrase|code)?$|passw|pwd|secret|token|api.?key|(^|[^a-z])(key(?!\d)|auth|otp|pin|sid|sig|jwt|cvv|cvc|ssn)($|[^a-z])|[a-z]key$|authoriz|credential|session|cookie|signature|[cx]srf|card.?n/i;
const QUERY_KEY = /^(api[_-]?key|(access|auth|api)[_-]?token|key|token)$/i;
const SESSION_COOKIE = /sess|(^|[^a-z])sid|token|auth|jwt/i;
const SHORTEST_ECHO = 4;
const LONGEST_TEXT = 200;
const MOST_ITEMS = 2;

export const isCredentialHeader = (name: string): boolean =>
  CREDENTIAL_HEADER.test(name) || /^x-.*(auth|token|key)$/i.test(name);
export const isCredentialQuery = (name: string): boolean => QUERY_KEY.test(name);

/** The security schemes that a request used, by name. */
export function schemesOf({ headers, query }: RecordedExchange): Record<string, Mapping> {
  const apiKey = (place: string, name: string): [string, Mapping] => [
    `${place}_${name}`.replace(/[^\w.-]/g, "_"),
    { type: "apiKey", in: place, name },
  ];
  const fromHeaders = headers.flatMap(([name, value]): [string, Mapping][] => {
    if (/^cookie$/i.test(name))
      return cookiePairs(value)
        .filter(([cookie]) => SESSION_COOKIE.test(cookie))
        .map(([cookie]) => apiKey("cookie", cookie));
    if (!isCredentialHeader(name) || /^proxy-/i.test(name)) return [];
    const scheme = /^authorization$/i.test(name) && /^(bearer|basic|digest)\s/i.exec(value)?.[1]?.toLowerCase();
    return [scheme ? [`${scheme}Auth`, { type: "http", scheme }] : apiKey("header", name.toLowerCase())];
  });
  return Object.fromEntries([
    ...fromHeaders,
    ...query.filter(([name]) => isCredentialQuery(name)).map(([name]) => apiKey("query", name)),
  ]);
}

function sensitiveIn(value: unknown, isSensitive = false): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => sensitiveIn(item, isSensitive));
  if (isMapping(value)) return Object.entries(value).flatMap(([key, each]) => sensitiveIn(each, SENSITIVE.test(key)));
  return isSensitive && typeof value === "string" ? [value] : [];
}

function credentialsIn({ headers, responseHeaders, query, body, responseBody }: RecordedExchange): string[] {
  const proofs = [...headers, ...responseHeaders]
    .filter(([name]) => !/cookie$/i.test(name) && (SENSITIVE.test(name) || isCredentialHeader(name)))
    .map(([, value]) => value.replace(/^\w+ +/, ""));
  const passwords = headerValues(headers, "authorization").flatMap(
    (value) => /:(.+)/s.exec(Buffer.from(/^basic (.+)/i.exec(value)?.[1] ?? "", "base64").toString())?.[1] ?? [],
  );
  const cookies = [
    ...headerValues(headers, "cookie").flatMap(cookiePairs),
    ...headerValues(responseHeaders, "set-cookie").flatMap((header) => cookiePairs(header).slice(0, 1)),
  ];
  const fields = [...query, ...(body?.fields ?? []).map(({ name, value }) => [name, value ?? ""] as const)];
  return [
    ...proofs,
    ...passwords,
    ...cookies.filter(([name, value]) => SESSION_COOKIE.test(name) || value.length >= 8).map(([, value]) => value),
    ...fields.filter(([name]) => SENSITIVE.test(name)).map(([, value]) => value),
    ...sensitiveIn([body?.json?.value, responseBody?.json?.value]),
  ];
}

/** Another tool's recording was never redacted, and an API may echo a credential under any name. */
export class Examples {
  readonly #credentials: string[];

  constructor(exchanges: readonly RecordedExchange[]) {
    const found = exchanges
      .flatMap(credentialsIn)
      .flatMap((text) => [text, decoded(text), encodeURIComponent(Buffer.from(text).toString())]);
    this.#credentials = [...new Set(found)].filter((text) => text.length >= SHORTEST_ECHO && text !== REDACTED);
  }

  holdsCredential(text: string): boolean {
    return this.#credentials.some((credential) => text.includes(credential));
  }

  /** A short copy of a value, safe to publish. `name` is the field that holds it. */
  of(value: unknown, name = "", isSensitive = false): unknown {
    const hidden = isSensitive || SENSITIVE.test(name);
    if (Array.isArray(value)) return value.slice(0, MOST_ITEMS).map((item) => this.of(item, "", hidden));
    if (isMapping(value)) {
      const entries = Object.entries(value).filter(([key]) => !this.#isSecret(key, false));
      return Object.fromEntries(entries.map(([key, each]) => [key, this.of(each, key, hidden)]));
    }
    if (typeof value !== "string") return hidden && typeof value !== "boolean" && value !== null ? 0 : value;
    if (hidden || this.#isSecret(value, true)) return REDACTED;
    return value.length > LONGEST_TEXT ? `${[...value].slice(0, LONGEST_TEXT).join("")}…` : value;
  }

  #isSecret(text: string, isValue: boolean): boolean {
    const isOpaque =
      text.length >= 20 && /^[\w.+/=-]+$/.test(text) && isIdentifier(text) && !/^[\da-f]{8}-|^\d{4}-/i.test(text);
    const isSigned =
      /eyJ[\w-]+\.[\w-]+\.|^(bearer|basic) \S|\/\/[^/\s]+:[^/\s]+@/i.test(text) ||
      [...text.matchAll(/[?&#]([\w-]+)=/g)].some(([, key]) => SENSITIVE.test(key as string));
    return isOpaque || isSigned || (isValue && this.holdsCredential(text));
  }
}
