import { dirname, resolve } from "node:path";
import { messageOf, type Problem, ScenarioMistake, type Warning } from "../../base/errors.ts";
import type { Mapping, Place } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";
import type { Models } from "../../match/types.ts";
import { hasTemplate } from "../../template/engine.ts";
import type { ActionCall } from "./action-keys.ts";
import { hasOwnPlugins } from "./allow.ts";
import type { Site } from "./site.ts";

/** Lets an action find what its schema cannot. */
export function runOwnCheck(site: Site, { action }: ActionCall, data: unknown, place: Place, models: Models): void {
  if (!action.definition.check) return;
  const { diagnostics, project } = site.compiler;
  const optionsOf = (plugin: string): Mapping => project.plugins.get(plugin)?.options ?? {};
  const context = {
    report: (problem: Problem) => diagnostics.problems(place, [problem]),
    warn: (warning: Warning) => diagnostics.warn(place, warning),
    options: optionsOf(action.plugin),
    optionsOf,
    isInAProfile: (plugin: string, key: string) => project.config.isInAProfile("plugins", plugin, key),
    mayFollow: (other: string, keys?: readonly string[]) => mayFollow(site, other, keys),
    root: project.config.root,
    authSchemes: project.registry.authSchemes,
    isTemplated: hasTemplate,
    resolvePath: (path: string) => resolve(dirname(place.document.file), path),
    models,
  };
  try {
    const returned: unknown = action.definition.check(data, context);
    if (returned instanceof Promise) {
      returned.catch(() => {});
      throw new Error("its check gave a promise, and a check cannot wait");
    }
  } catch (error) {
    if (ScenarioMistake.is(error)) diagnostics.problems(place, error.problems);
    else
      diagnostics.error(place, `plugin "${action.plugin}" failed while checking ${action.name}: ${messageOf(error)}`);
  }
}

function mayFollow({ compiler, facts, isCertain }: Site, action: string, keys?: readonly string[]): boolean {
  // The user's own code can run any action.
  if (!isCertain || hasOwnPlugins(compiler.project) || facts.calls.has("call")) return true;
  const mayHaveKey = (args: unknown): boolean =>
    !keys || !isMapping(args) || Object.keys(args).some((key) => keys.includes(key) || hasTemplate(key));
  return [...(facts.calls.get(action) ?? [])].some(mayHaveKey);
}
