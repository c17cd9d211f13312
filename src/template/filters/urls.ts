import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { type Filters, TEXT, textArgument } from "./types.ts";

/** Lets a relative URL be parsed. It is never shown, nor reached. */
const NO_ORIGIN = "http://relative.invalid";

function parsed(text: string, base?: string): URL {
  if (URL.canParse(text, base)) return new URL(text, base);
  throw new ScenarioMistake(`${showValue(text)} is not ${base === undefined ? "an absolute URL" : "a URL"}`);
}

function resolve(link: string | null, base: unknown): string | null {
  const { href } = parsed(textArgument(base, "resolve", "the URL that the link came from"));
  return link === null ? null : parsed(link, href).href;
}

function fromUrl(text: string): unknown {
  const { protocol, host, origin, pathname, searchParams, hash } = parsed(text, NO_ORIGIN);
  const query = [...new Set(searchParams.keys())].map((name) => {
    const values = searchParams.getAll(name);
    return [name, values.length > 1 ? values : values[0]];
  });
  return {
    // `origin` itself is "null" for an app's own scheme, to which OAuth2 often redirects.
    origin: origin === NO_ORIGIN ? null : `${protocol}//${host}`,
    path: pathname,
    query: Object.fromEntries(query),
    fragment: hash.slice(1),
  };
}

function urldecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new ScenarioMistake(`${showValue(text)} is not percent-encoded UTF-8`);
  }
}

export const URL_FILTERS: Filters = {
  urldecode: {
    description: "With each `%XX` decoded. A `+` stays; `from_url` reads a query, where it is a space.",
    example: ["'a%2Fb%3D' | urldecode", "a/b="],
    takes: TEXT,
    parameters: [],
    apply: urldecode,
  },
  resolve: {
    description: "The absolute URL of a link that was found at `base`, as a browser follows it. Null stays null.",
    example: ["'?page=2' | resolve('http://localhost/api/items')", "http://localhost/api/items?page=2"],
    takes: [...TEXT, "null"],
    parameters: ["base"],
    apply: resolve,
  },
  from_url: {
    description:
      "`{origin, path, query, fragment}`. The query is decoded, and a name that is repeated gives a list. " +
      "A relative URL has a null origin.",
    example: ["('/back?code=a%2Fb' | from_url).query", { code: "a/b" }],
    takes: TEXT,
    parameters: [],
    apply: fromUrl,
  },
};
