import { ScenarioMistake } from "../base/errors.ts";
import type { Mapping } from "../base/types.ts";
import { isMapping } from "../base/values.ts";
import type { MatcherDefinition, SchemaProblem } from "../match/types.ts";
import type { Filter } from "../template/types.ts";
import type { AuthScheme } from "./auth.ts";
import type { ActionDefinition, CommandDefinition, ParamsDefinition, PluginDefinition } from "./definition.ts";
import type { ReporterFactory } from "./reporter.ts";

export interface RegisteredAction {
  /** The step key: `http.get`, `exec`. */
  name: string;
  plugin: string;
  definition: ActionDefinition;
}

/** Arguments as an action sees them, with its shorthand written out. */
export function asArguments({ shorthand, schema }: ActionDefinition, written: unknown): unknown {
  const wantsMapping = shorthand !== undefined || (isMapping(schema) && schema.type === "object");
  if (written === null && wantsMapping) return {};
  return shorthand === undefined || isMapping(written) ? written : { [shorthand]: written };
}

/** A schema may require a matcher, which it is not shown, since matchers are taken out of the arguments. */
export function exceptMatchers(problems: SchemaProblem[], matchers: Mapping | undefined): SchemaProblem[] {
  return problems.filter(({ missing = "", path }) => path.length > 0 || !matchers?.[missing]);
}

function isHeaderList(headers: unknown): boolean {
  return (
    Array.isArray(headers) &&
    Object.keys(headers).length === headers.length &&
    headers.every((header) => Array.isArray(header) && header.length === 2 && typeof header[0] === "string")
  );
}

/** A scheme is used in another plugin's step, but has the options and state of its own. */
function ownedBy(plugin: string, scheme: AuthScheme): AuthScheme {
  return {
    ...scheme,
    async apply(request, argument, step) {
      const returned: unknown = await scheme.apply(request, argument, step.forPlugin(plugin));
      // Otherwise the request would go out with no login, and a check for a 401 would pass.
      if (isHeaderList(request.headers) && (returned === request || !isMapping(returned))) return;
      throw new ScenarioMistake(`the auth scheme of plugin "${plugin}" must change the request in place`, {
        hint: "its headers are a list of pairs: request.headers.push([name, value])",
        path: ["auth"],
      });
    },
    challenge: (response, argument, step) => scheme.challenge?.(response, argument, step.forPlugin(plugin)) ?? false,
  };
}

/** What the enabled plugins offer, by the names that scenarios use. */
export class Registry {
  readonly plugins: PluginDefinition[] = [];
  readonly actions = new Map<string, RegisteredAction>();
  /** Plugins with dotted actions, which TOML writes as a nested table. */
  readonly namespaces = new Set<string>();
  readonly operators: Record<string, MatcherDefinition> = Object.create(null);
  readonly filters: Record<string, Filter> = Object.create(null);
  readonly functions: Record<string, (...args: unknown[]) => unknown> = Object.create(null);
  readonly authSchemes: Record<string, AuthScheme> = Object.create(null);
  readonly reporters: Record<string, ReporterFactory> = Object.create(null);
  readonly paramsSources = new Map<string, { plugin: string; definition: ParamsDefinition }>();
  readonly commands = new Map<string, { plugin: string; definition: CommandDefinition }>();
  readonly turnedOff = new Set<string>();
  readonly #owners = new Map<string, string>();

  /** Returns what the plugin offers under a name that another has taken. */
  add(plugin: PluginDefinition): string[] {
    const clashes: string[] = [];
    const claim = (what: string): void => {
      const owner = this.#owners.get(what);
      if (owner) clashes.push(`the plugins "${owner}" and "${plugin.name}" both define the ${what}`);
      this.#owners.set(what, plugin.name);
    };
    this.plugins.push(plugin);
    for (const [key, definition] of Object.entries(plugin.actions ?? {})) {
      const name = key === plugin.name ? key : `${plugin.name}.${key}`;
      if (name !== key) this.namespaces.add(plugin.name);
      this.actions.set(name, { name, plugin: plugin.name, definition });
    }
    for (const [key, definition] of Object.entries(plugin.matchers ?? {})) {
      const name = key.replace(/^\$/, "");
      claim(`operator $${name}`);
      this.operators[name] = definition;
    }
    const offer = <Member>(kind: string, table: Record<string, Member>, members: Record<string, Member> = {}): void => {
      for (const [name, member] of Object.entries(members)) {
        claim(`${kind} "${name}"`);
        table[name] = member;
      }
    };
    offer("filter", this.filters, plugin.filters);
    offer("function", this.functions, plugin.functions);
    const schemes = Object.entries(plugin.auth ?? {}).map(([name, scheme]) => [name, ownedBy(plugin.name, scheme)]);
    offer("auth scheme", this.authSchemes, Object.fromEntries(schemes));
    offer("reporter", this.reporters, plugin.reporters);
    for (const [name, definition] of Object.entries(plugin.params ?? {})) {
      claim(`params source "${name}"`);
      this.paramsSources.set(name, { plugin: plugin.name, definition });
    }
    for (const [name, definition] of Object.entries(plugin.commands ?? {})) {
      claim(`command "${name}"`);
      this.commands.set(name, { plugin: plugin.name, definition });
    }
    return clashes;
  }
}
