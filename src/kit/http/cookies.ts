import { type HeaderList, type Mapping, ScenarioMistake } from "runsheet/kit";
import type { CookieJar } from "tough-cookie";
import { loadLibrary, setKey } from "#helpers";
import { cookiePairs, hideCookie } from "./credentials.ts";
import { checkHeaderText, headerValues, pairsOf, TOKEN, withoutHeaders } from "./headers.ts";
import type { Settings } from "./settings.ts";
import type { Hop, HttpStep } from "./types.ts";

function checkCookie(name: string, value: string): void {
  const path = ["cookies", name];
  if (!TOKEN.test(name))
    throw new ScenarioMistake(`${JSON.stringify(name)} is not a cookie name`, { path, target: "key" });
  checkHeaderText(value, `the cookie "${name}"`, path);
  if (!value.includes(";")) return;
  throw new ScenarioMistake(`the cookie "${name}" holds a semicolon`, { hint: 'encode it with "| urlencode"', path });
}

/** The cookies of one step: those it names, those in the case's jar, and those that its responses set. */
export class Cookies {
  readonly received: Mapping = {};
  readonly #step: HttpStep;
  readonly #named: Settings["cookies"];
  readonly #store: { jar?: CookieJar } | undefined;
  #home: string | undefined;

  constructor(origin: string, settings: Settings, step: HttpStep) {
    this.#step = step;
    this.#home = origin;
    this.#named = settings.cookies;
    this.#store = settings.cookieJar ? step.state("cookies", () => ({})) : undefined;
    if (settings.cookies) for (const pair of pairsOf(settings.cookies)) checkCookie(...pair);
  }

  /** Named cookies win over the jar's. Like other credentials, they are dropped once a redirect leaves the origin. */
  addTo(hop: Hop): Hop {
    if (hop.origin !== this.#home) this.#home = undefined;
    const named = this.#home === undefined ? undefined : this.#named;
    const jar = this.#store?.jar;
    if (!jar && !named) return hop;
    const typed = headerValues(hop.headers, "cookie");
    const taken = [...typed.flatMap(cookiePairs).map(([name]) => name), ...Object.keys(named ?? {})];
    const stored = (jar?.getCookiesSync(hop.url, { sort: true }) ?? []).filter(({ key }) => !taken.includes(key));
    const added = [...pairsOf(named ?? {}).map((pair) => pair.join("=")), ...stored.map((each) => each.cookieString())];
    if (added.length === 0) return hop;
    return {
      ...hop,
      headers: [...withoutHeaders(hop.headers, /^cookie$/i), ["Cookie", [...typed, ...added].join("; ")]],
    };
  }

  keep(url: string, headers: HeaderList): void {
    for (const header of headerValues(headers, "set-cookie")) {
      const [name, value] = cookiePairs(header)[0] ?? ["", ""];
      hideCookie(name, value, this.#step);
      if (name !== "") setKey(this.received, name, value);
      if (!this.#store) continue;
      this.#store.jar ??= new (loadLibrary<typeof import("tough-cookie")>("tough-cookie").CookieJar)();
      this.#store.jar.setCookieSync(header, url, { ignoreError: true });
    }
  }
}
