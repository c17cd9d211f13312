import { isMapping, type Mapping, REDACTED } from "runsheet/kit";
import { cookiePairs, headerValues } from "runsheet/kit/http";
import { decoded } from "runsheet/kit/openapi";
import {
  credentialsInData,
  credentialsInHeaders,
  isCredentialCookie,
  isCredentialHeader,
  isCredentialName,
  isCredentialQuery,
  looksLikeCredential,
} from "#helpers";
import type { RecordedExchange } from "../recorded.ts";
import { isIdentifier } from "./paths.ts";

const SHORTEST_ECHO = 4;
const LONGEST_TEXT = 200;
const MOST_ITEMS = 2;
/** The policy settles names such as `key` and `session` by their values. This is one that it takes for a credential. */
const OPAQUE = "a1".repeat(10);

/** Our own recordings have the value hidden already. */
export const isKeyInQuery = ([name, value]: readonly [string, string]): boolean =>
  isCredentialQuery(name, value.includes(REDACTED) ? OPAQUE : value);

/** A document is published, so an example is hidden under any name that might be a credential's. */
function isSensitive(name: string, value?: unknown): boolean {
  return (
    isCredentialName(name, OPAQUE) ||
    // `key1` and `key2` are a mapping's keys.
    (isCredentialHeader(name) && !/\d$/.test(name)) ||
    isCredentialQuery(name, typeof value === "string" ? value : "")
  );
}

/** The security schemes that a request used, by name. */
export function schemesOf({ headers, query }: RecordedExchange): Record<string, Mapping> {
  const apiKey = (place: string, name: string): [string, Mapping] => [
    `${place}_${name}`.replace(/[^\w.-]/g, "_"),
    { type: "apiKey", in: place, name },
  ];
  const fromHeaders = headers.flatMap(([name, value]): [string, Mapping][] => {
    if (/^cookie$/i.test(name))
      return cookiePairs(value)
        .filter(([cookie]) => isCredentialCookie(cookie))
        .map(([cookie]) => apiKey("cookie", cookie));
    if (!isCredentialHeader(name) || /^proxy-/i.test(name)) return [];
    const scheme = /^authorization$/i.test(name) && /^(bearer|basic|digest)\s/i.exec(value)?.[1]?.toLowerCase();
    return [scheme ? [`${scheme}Auth`, { type: "http", scheme }] : apiKey("header", name.toLowerCase())];
  });
  return Object.fromEntries([...fromHeaders, ...query.filter(isKeyInQuery).map(([name]) => apiKey("query", name))]);
}

function sensitiveIn(value: unknown, name = ""): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => sensitiveIn(item, name));
  if (isMapping(value)) return Object.entries(value).flatMap(([key, each]) => sensitiveIn(each, key));
  return value !== null && value !== undefined && typeof value !== "boolean" && isSensitive(name, value)
    ? [String(value)]
    : [];
}

/** Short ones and plain words too, which a report leaves in other text: an example is no loss. */
function credentialsIn({ headers, responseHeaders, query, body, responseBody }: RecordedExchange): string[] {
  const allHeaders = [...headers, ...responseHeaders];
  const proofs = allHeaders
    .filter(([name]) => !/cookie$/i.test(name))
    .map(([name, value]) => [name, value.replace(/^\w+ +/, "")] as const);
  const passwords = headerValues(headers, "authorization").flatMap(
    (value) => /:(.+)/s.exec(Buffer.from(/^basic (.+)/i.exec(value)?.[1] ?? "", "base64").toString())?.[1] ?? [],
  );
  const cookies = [
    ...headerValues(headers, "cookie").flatMap(cookiePairs),
    ...headerValues(responseHeaders, "set-cookie").flatMap((header) => cookiePairs(header).slice(0, 1)),
  ];
  const fields = [...proofs, ...query, ...(body?.fields ?? []).map(({ name, value }) => [name, value ?? ""] as const)];
  const data = [body?.json?.value, responseBody?.json?.value];
  return [
    ...credentialsInHeaders(allHeaders),
    ...credentialsInData(data),
    ...passwords,
    ...cookies.filter(([name]) => isCredentialCookie(name)).map(([, value]) => value),
    ...fields.flatMap(([name, value]) => sensitiveIn(value, name)),
    ...sensitiveIn(data),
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
  of(value: unknown, name = "", isInside = false): unknown {
    const hidden = isInside || isSensitive(name, value);
    if (Array.isArray(value)) return value.slice(0, MOST_ITEMS).map((item) => this.of(item, "", hidden));
    if (isMapping(value)) {
      const entries = Object.entries(value).filter(([key]) => !this.#isSecret(key, false));
      return Object.fromEntries(entries.map(([key, each]) => [key, this.of(each, key, hidden)]));
    }
    if (typeof value === "number" || typeof value === "bigint")
      return hidden || this.holdsCredential(String(value)) ? 0 : value;
    if (typeof value !== "string") return value;
    if (hidden || this.#isSecret(value, true)) return REDACTED;
    return value.length > LONGEST_TEXT ? `${[...value].slice(0, LONGEST_TEXT).join("")}…` : value;
  }

  #isSecret(text: string, isValue: boolean): boolean {
    const isOpaque =
      text.length >= 20 && /^[\w.+/=-]+$/.test(text) && isIdentifier(text) && !/^[\da-f]{8}-|^\d{4}-/i.test(text);
    return isOpaque || looksLikeCredential(text) || (isValue && this.holdsCredential(text));
  }
}
