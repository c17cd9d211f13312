import { ScenarioMistake } from "runsheet/kit";
import { encodeFields, encodeLiteral, type Fields, pairsOf } from "runsheet/kit/http";

const ABSOLUTE = /^([A-Za-z][A-Za-z\d+.-]*:\/\/[^/?#]*)([^#]*)/;

export function parseUrl(text: string, base?: string): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}

/** A host that `URL` would leave as it is: a name in lower case, or this machine, with a port that is no default. */
const PLAIN_ORIGIN =
  /^https?:\/\/(?:(?!.*xn--)(?:[a-z\d-]+\.)*[a-z][a-z\d-]*|127\.0\.0\.1)(?::(?!80$|443$)(?:[1-9]\d{0,3}|[1-5]\d{4}))?$/;

/** Only the authority goes through `URL`, which would also rewrite the path. */
export function splitUrl(url: string): { origin: string; path: string; login?: URL } {
  const [, start = "", rest = ""] = ABSOLUTE.exec(url) ?? [];
  const path = encodeLiteral(rest.startsWith("/") ? rest : `/${rest}`);
  if (PLAIN_ORIGIN.test(start)) return { origin: start, path };
  if (!/^https?:/i.test(start)) {
    throw new ScenarioMistake(`"${url}" is not an HTTP URL`, {
      hint: "start it with http:// or https://",
      path: ["url"],
    });
  }
  const authority = parseUrl(start);
  if (authority?.pathname !== "/") {
    throw new ScenarioMistake(`"${url}" has no valid host and port`, {
      hint: "write http://host:port/path",
      path: ["url"],
    });
  }
  return { origin: authority.origin, path, login: authority };
}

/** A default gives way to a name that the URL has already, as a link to a next page does. */
export function withQuery(path: string, query: Fields, own: Fields = {}): string {
  const typed = /\?(.*)/s.exec(path)?.[1];
  const present = new URLSearchParams(typed);
  const added = encodeFields(pairsOf(query).filter(([name]) => Object.hasOwn(own, name) || !present.has(name)));
  if (added === "") return path;
  return `${path}${typed === undefined ? "?" : typed === "" || typed.endsWith("&") ? "" : "&"}${added}`;
}
