import type { Mapping } from "runsheet/kit";
import type { StoredCookie } from "runsheet/kit/http";
import type { Cookie, CookieJar } from "tough-cookie";
import { loadLibrary } from "#helpers";
import type { HttpStep } from "./types.ts";

const library = (): typeof import("tough-cookie") => loadLibrary("tough-cookie");

const SAME_SITE: Record<string, StoredCookie["sameSite"]> = { strict: "Strict", lax: "Lax", none: "None" };
/** Browsers keep no cookie for longer, and a far greater age would overflow a date. */
const LONGEST_AGE_S = 400 * 24 * 3600;

export function parseCookie(header: string): Cookie | undefined {
  // Servers do put tabs in values, which the library would refuse.
  return library().Cookie.parse(header.replaceAll("\t", " "));
}

/** A cookie as a result's `set_cookies` shows it. */
export function attributesOf(cookie: Cookie): Mapping {
  return {
    value: cookie.value,
    domain: cookie.domain,
    path: cookie.path,
    expires: cookie.expires instanceof Date ? cookie.expires.toISOString() : null,
    max_age: typeof cookie.maxAge === "number" ? cookie.maxAge : null,
    secure: cookie.secure,
    http_only: cookie.httpOnly,
    same_site: SAME_SITE[cookie.sameSite ?? ""] ?? null,
    partitioned: cookie.extensions?.some((each) => /^partitioned\s*(=|$)/i.test(each)) ?? false,
  };
}

/** The cookies of one case. It costs nothing until a response sets one. */
export class Jar {
  #cookies: CookieJar | undefined;

  get isEmpty(): boolean {
    return this.#cookies === undefined;
  }

  add(cookie: Cookie, url: string): void {
    // The library counts Max-Age from the cookie's last use, so it is turned into a date once and for all.
    if (cookie.maxAge !== null) {
      const seconds = Math.min(Number(cookie.maxAge), LONGEST_AGE_S);
      cookie.expires = new Date(seconds > 0 ? Date.now() + seconds * 1000 : 0);
      cookie.maxAge = null;
    }
    this.#opened().setCookieSync(cookie, url, { ignoreError: true });
  }

  cookiesFor(url: string): Cookie[] {
    return this.#cookies?.getCookiesSync(url, { sort: true }) ?? [];
  }

  /** Copies of the cookies that have not expired. */
  copies(): Cookie[] {
    const saved = this.#cookies?.serializeSync()?.cookies ?? [];
    return saved.flatMap((each) => library().Cookie.fromJSON(each) ?? []).filter((cookie) => cookie.TTL() > 0);
  }

  /** Adds a copy of each, in place of any of the same name, domain and path. */
  addCopies(cookies: readonly Cookie[]): void {
    // The memory store does its work before it returns.
    for (const cookie of cookies) this.#opened().store.putCookie(cookie.clone() as Cookie, () => {});
  }

  stored(): StoredCookie[] {
    return this.copies().map(({ key, value, domain, hostOnly, path, expires, secure, httpOnly, sameSite }) => ({
      name: key,
      value,
      domain: `${hostOnly ? "" : "."}${domain?.includes(":") ? `[${domain}]` : domain}`,
      path: path ?? "/",
      expires: expires instanceof Date ? expires.getTime() / 1000 : undefined,
      secure,
      httpOnly,
      sameSite: SAME_SITE[sameSite ?? ""],
    }));
  }

  #opened(): CookieJar {
    this.#cookies ??= new (library().CookieJar)();
    return this.#cookies;
  }
}

const newJar = (): Jar => new Jar();

export function jarOf(step: HttpStep): Jar {
  return step.state("cookies", newJar);
}
