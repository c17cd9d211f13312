import { type HeaderList, type Mapping, ScenarioMistake } from "runsheet/kit";
import {
  checkHeaderText,
  cookiePairs,
  headerValue,
  headerValues,
  pairsOf,
  TOKEN,
  withoutHeaders,
} from "runsheet/kit/http";
import { readAsHeaders, setKey } from "#helpers";
import { attributesOf, type Jar, jarOf, parseCookie } from "./jar.ts";
import type { Settings } from "./settings.ts";
import { parseUrl } from "./target.ts";
import type { Hop, HttpStep } from "./types.ts";

export function checkCookie(name: string, value: string, path = ["cookies", name]): void {
  if (!TOKEN.test(name))
    throw new ScenarioMistake(`${JSON.stringify(name)} is not a cookie name`, { path, target: "key" });
  checkHeaderText(value, `the cookie "${name}"`, path);
  if (!value.includes(";")) return;
  throw new ScenarioMistake(`the cookie "${name}" holds a semicolon`, { hint: 'encode it with "| urlencode"', path });
}

/** Cookies belong to the site that the Host header names, wherever the connection goes. */
function siteUrl({ url, origin, path, headers }: Hop): string {
  const host = headerValue(headers, "host");
  const site = host === undefined ? undefined : parseUrl(origin.replace(/\/\/.*/, () => `//${host}`));
  return site ? site.origin + path : url;
}

/** The cookies of one step: those it names, those in the case's jar, and those that its responses set. */
export class Cookies {
  readonly values: Mapping = {};
  readonly withAttributes: Mapping = {};
  readonly #named: Settings["cookies"];
  readonly #jar: Jar | undefined;

  constructor(settings: Settings, step: HttpStep) {
    this.#named = settings.cookies;
    this.#jar = settings.cookieJar ? jarOf(step) : undefined;
    if (settings.cookies) for (const [name, value] of pairsOf(settings.cookies)) checkCookie(name, value);
  }

  /** Named cookies win over the jar's. Like other credentials, they go only to the step's own origin. */
  addTo(hop: Hop, isHome: boolean): Hop {
    const named = isHome ? this.#named : undefined;
    const jar = this.#jar?.isEmpty ? undefined : this.#jar;
    if (!jar && !named) return hop;
    const typed = headerValues(hop.headers, "cookie");
    const taken = [...typed.flatMap(cookiePairs).map(([name]) => name), ...Object.keys(named ?? {})];
    const stored = (jar?.cookiesFor(siteUrl(hop)) ?? []).filter(({ key }) => !taken.includes(key));
    const added = [...pairsOf(named ?? {}).map((pair) => pair.join("=")), ...stored.map((each) => each.cookieString())];
    if (added.length === 0) return hop;
    return {
      ...hop,
      headers: [...withoutHeaders(hop.headers, /^cookie$/i), ["Cookie", [...typed, ...added].join("; ")]],
    };
  }

  keep(hop: Hop, headers: HeaderList): void {
    for (const header of headerValues(headers, "set-cookie")) {
      const cookie = parseCookie(header);
      if (!cookie) continue;
      setKey(this.values, cookie.key, cookie.value);
      setKey(this.withAttributes, cookie.key, readAsHeaders(attributesOf(cookie)));
      this.#jar?.add(cookie, siteUrl(hop));
    }
  }
}
