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

/** Only the authority goes through `URL`, which would also rewrite the path. */
export function splitUrl(url: string): { origin: string; path: string; authority: URL } {
  const [, start = "", rest = ""] = ABSOLUTE.exec(url) ?? [];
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
  return { origin: authority.origin, path: encodeLiteral(rest.startsWith("/") ? rest : `/${rest}`), authority };
}

/** A default gives way to a name that the URL has already, as a link to a next page does. */
export function withQuery(path: string, query: Fields, own: Fields = {}): string {
  const typed = /\?(.*)/s.exec(path)?.[1];
  const present = new URLSearchParams(typed);
  const added = encodeFields(pairsOf(query).filter(([name]) => Object.hasOwn(own, name) || !present.has(name)));
  if (added === "") return path;
  return `${path}${typed === undefined ? "?" : typed === "" || typed.endsWith("&") ? "" : "&"}${added}`;
}
