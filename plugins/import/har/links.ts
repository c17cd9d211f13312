// Finds the values that a response gave and a later request used.
import { parseJson } from "runsheet/kit";
import { cookiePairs } from "runsheet/kit/http";
import { isCredentialName } from "#helpers";
import { lookup } from "../script/values.ts";
import { quoted } from "../text.ts";
import type { RecordedEntry } from "./entries.ts";

/** A value in a response. */
export interface Offer {
  /** The entry's index. */
  at: number;
  /** The name of its field. */
  name: string;
  /** What it belongs to, such as `users`. */
  subject: string;
  /** Reads it from `response`. */
  code: string;
  isNumber: boolean;
}

const ID_NAME =
  /^(id|uuid|guid|slug|key|ref|href|url|next|etag|location)$|[a-z](Id|ID|Key)s?$|[_-](ids?|uuid|key)$|token|cursor|nonce|csrf|xsrf/;
const MOST_VALUES = 20_000;

/** It could not be met twice by chance. */
export function isUnlikely(value: string): boolean {
  return value.length >= 8 && /\d/.test(value) && !/\s|^\d{4}-\d\d-\d\d|^[\d.]{1,9}$/.test(value);
}

function isWorthOffering(name: string, value: string): boolean {
  return value !== "" && (ID_NAME.test(name) || isCredentialName(name, value) || isUnlikely(value));
}

/** A short value, such as 1, counts only in a path or under a name like an id's. */
export function mayBeMeant(offer: Offer, value: string, name: string | undefined): boolean {
  return (
    isUnlikely(value) ||
    name === undefined ||
    ID_NAME.test(name) ||
    name === offer.name ||
    isCredentialName(name, value)
  );
}

export function offersOf({ url, responseHeaders, responseText }: RecordedEntry, at: number): [value: string, Offer][] {
  const offers: [string, Offer][] = [];
  const resource = new URL(url).pathname.split("/").findLast((each) => /^[a-z_-]+$/i.test(each)) ?? "";
  const offer = (name: string, value: string, code: string, subject = resource, isNumber = false): void => {
    if (offers.length < MOST_VALUES && isWorthOffering(name, value))
      offers.push([value, { at, name, subject, code, isNumber }]);
  };
  const visit = (value: unknown, code: string, name: string, subject: string, depth: number): void => {
    if (typeof value === "string" || typeof value === "number" || typeof value === "bigint")
      offer(name, String(value), code, subject, typeof value !== "string");
    if (typeof value !== "object" || value === null || depth > 30) return;
    for (const [key, each] of Object.entries(value)) {
      if (Array.isArray(value)) visit(each, lookup(code, Number(key)), name, subject, depth + 1);
      else visit(each, lookup(code, key), key, /^(data|items|results?|)$/.test(name) ? subject : name, depth + 1);
    }
  };
  try {
    visit(parseJson(responseText), "response.body", "", resource, 0);
  } catch {
    for (const [tag, element] of responseText.matchAll(/<(input|meta)\s[^<>]*>/gi)) {
      const attribute = element?.toLowerCase() === "meta" ? "content" : "value";
      const [name, value] = ["name", attribute].map(
        (each) => new RegExp(`\\s${each}=["']([^"']*)`, "i").exec(tag)?.[1],
      );
      if (name && value && /^[\w.:[\]-]+$/.test(name) && name !== "viewport")
        offer(name, value, `response.text | css(${quoted(`${element}[name="${name}"]`)}, '${attribute}') | first`);
    }
  }
  for (const [written, value] of responseHeaders) {
    const name = written.toLowerCase();
    const code = lookup("response.headers", name);
    const [cookie] = name === "set-cookie" ? cookiePairs(value) : [];
    if (cookie && isUnlikely(cookie[1])) offer(cookie[0], cookie[1], lookup("response.cookies", cookie[0]));
    if (/^(etag|x-.*|authorization|.*token)$/.test(name) && (isUnlikely(value) || name === "etag"))
      offer(name, value, code);
    if (name !== "location") continue;
    const [path = "", query = ""] = value.split("?");
    const end = path.split("/").at(-1) ?? "";
    if (/\d/.test(end)) offer("id", end, `${code}.split('?')[0].split('/') | last`);
    for (const [key, each] of new URLSearchParams(query))
      if (/^\w+$/.test(key) && /^[\w.~-]+$/.test(each)) offer(key, each, `${code}.match('[?&]${key}=([^&#]*)')[1]`);
  }
  return offers;
}
