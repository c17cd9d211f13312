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

/** One way in which a path may start. */
interface Start {
  pattern: RegExp;
  /** The prefix that an operation's servers must have, unless the base URL stands in for them. */
  server?: string;
}

const MOST_REMEMBERED = 5000;

/** Finds the operations that a path fits. */
export class Router {
  /** By their number of segments, the most literal first. */
  readonly #templates = new Map<number, Template[]>();
  readonly #prefixes: string[];
  readonly #starts = new Map<string | undefined, Start[]>();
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
    const matches = this.#known.get(key) ?? this.#find(path, this.#startsUnder(baseUrl));
    this.#known.set(key, matches);
    return matches;
  }

  #startsUnder(baseUrl: string | undefined): Start[] {
    const known = this.#starts.get(baseUrl);
    if (known) return known;
    const base = baseUrl === undefined ? undefined : asPattern(prefixOf(baseUrl));
    const start = (prefix: string, server?: string): Start => ({ pattern: new RegExp(`^${prefix}(?=/|$)`), server });
    const starts = [
      ...this.#prefixes.map((server) => start(server, server)),
      ...(base ? this.#prefixes.map((server) => start(base + server, server)) : []),
      ...(base === undefined ? [] : [start(base)]),
    ];
    this.#starts.set(baseUrl, starts);
    return starts;
  }

  #find(path: string, starts: readonly Start[]): Match[] {
    const cuts = starts.flatMap(({ pattern, server }) => {
      const prefix = pattern.exec(path)?.[0];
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
