import { cached } from "#helpers";
import type { Entry } from "./operations.ts";
import { prefixOf } from "./servers.ts";
import { asPattern, literalFirst, matcherOf, namesIn } from "./template.ts";
import type { ApiRoute } from "./types.ts";

export interface Match extends ApiRoute {
  entry: Entry;
}

interface Template {
  entry: Entry;
  names: string[];
  /** Of its own servers. */
  prefixes: Set<string>;
  fits: ReturnType<typeof matcherOf>;
}

const MOST_REMEMBERED = 5000;

/** Finds the operations that a path fits. */
export class Router {
  /** By their number of segments, the most literal first. */
  readonly #templates = new Map<number, Template[]>();
  readonly #prefixes: string[];
  readonly #patternOf = cached((prefix) => new RegExp(`^${prefix}(?=/|$)`));
  readonly #known = new Map<string, Match[]>();

  constructor(entries: readonly Entry[]) {
    for (const entry of entries.toSorted((a, b) => literalFirst(a.operation.path, b.operation.path))) {
      const { path } = entry.operation;
      const prefixes = new Set(entry.servers.length > 0 ? entry.servers.flatMap((server) => server.prefixes) : [""]);
      const size = path.split("/").length;
      const alike = this.#templates.get(size) ?? [];
      alike.push({ entry, names: namesIn(path), prefixes, fits: matcherOf(path) });
      this.#templates.set(size, alike);
    }
    this.#prefixes = [...new Set([...this.#templates.values()].flat().flatMap(({ prefixes }) => [...prefixes]))];
  }

  /** The path of `baseUrl` may stand in for a server's, or before it. The longest prefix comes first. */
  matches(path: string, baseUrl: string | undefined): Match[] {
    const key = `${path} ${baseUrl}`;
    if (this.#known.size > MOST_REMEMBERED) this.#known.clear();
    const matches =
      this.#known.get(key) ?? this.#find(path, baseUrl === undefined ? undefined : asPattern(prefixOf(baseUrl)));
    this.#known.set(key, matches);
    return matches;
  }

  #find(path: string, base: string | undefined): Match[] {
    const ways: { pattern: string; server?: string }[] = [
      ...this.#prefixes.map((server) => ({ pattern: server, server })),
      ...(base ? this.#prefixes.map((server) => ({ pattern: base + server, server })) : []),
      ...(base === undefined ? [] : [{ pattern: base }]),
    ];
    const cuts = ways.flatMap(({ pattern, server }) => {
      const prefix = this.#patternOf(pattern).exec(path)?.[0];
      return prefix === undefined ? [] : [{ rest: path.slice(prefix.length) || "/", server }];
    });
    const matches = new Map<Entry, Match>();
    for (const { rest, server } of cuts.sort((a, b) => a.rest.length - b.rest.length)) {
      const parts = rest.split("/");
      for (const { entry, names, prefixes, fits } of this.#templates.get(parts.length) ?? []) {
        const found = matches.has(entry) || (server !== undefined && !prefixes.has(server)) ? undefined : fits(parts);
        if (!found) continue;
        const values = names.map((name, index): [string, string] => [name, found[index] as string]);
        matches.set(entry, { entry, operation: entry.operation, path: rest, values });
      }
    }
    return [...matches.values()];
  }
}
