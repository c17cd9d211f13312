import { asList } from "#helpers";
import type { SpecNode } from "./node.ts";
import { asPattern, namesIn } from "./template.ts";

/** Stands for a variable that may have any value. */
const ANY = "\0";
const MOST_URLS = 1000;

export interface Server {
  /** With each variable at its default. */
  url: string;
  /** Patterns for its origins, and for the paths that come before an operation's own. */
  origins: string[];
  prefixes: string[];
}

export function prefixOf(url: string): string {
  const path = url
    .replace(/^([a-z\0]+:)?\/\/[^/?#]*|[?#].*/gi, "")
    .replace(/^\.(?=\/|$)/, "")
    .replace(/\/+$/, "");
  // Without a scheme, a first segment with a dot or a port is a host.
  return path === "" || path.startsWith("/") ? path : `/${path}`.replace(/^\/(localhost|[^/]*(\.[a-z]|:\d))[^/]*/i, "");
}

function valuesOf(variable: SpecNode): string[] {
  const listed = variable
    .get("enum")
    .items()
    .flatMap(({ text }) => text ?? []);
  const usual = asList(variable.at("default").text);
  if (listed.length > 0) return [...new Set([...usual, ...listed])];
  // One that holds a whole URL or path has no known shape, so only its last segment is taken to vary.
  return usual[0]?.includes("//") ? [...usual] : [...usual, (usual[0] ?? "").replace(/[^/]*(?=\/?$)/, ANY)];
}

function originOf(url: string): string[] {
  // Any host at all, or any port, would claim the requests to every other service.
  const [, scheme, domain] = /^(https?):\/\/[^/.]*\0[^/.]*((?:\.[^/.\0:]+){2,})(?:\/|$)/.exec(url) ?? [];
  if (domain) return [`${scheme}://[^/.]+${asPattern(domain)}`];
  return !url.includes(ANY) && URL.canParse(url) ? [asPattern(new URL(url).origin)] : [];
}

export function serversOf(list: SpecNode): Server[] {
  return list.items().map((server) => {
    const written = server.at("url").text ?? "/";
    const variables = server.get("variables");
    let urls = [written];
    for (const name of new Set(namesIn(written))) {
      const values = valuesOf(variables.get(name));
      urls = urls.flatMap((url) => values.map((value) => url.split(`{${name}}`).join(value))).slice(0, MOST_URLS);
    }
    return {
      url: written.replace(/\{([^{}]*)\}/g, (whole, name: string) => variables.get(name).at("default").text ?? whole),
      origins: [...new Set(urls.flatMap(originOf))],
      prefixes: [...new Set(urls.map(prefixOf))].map((prefix) => asPattern(prefix).replaceAll(ANY, "[^/]+")),
    };
  });
}
