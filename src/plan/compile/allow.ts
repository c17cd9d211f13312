import type { Problem } from "../../base/errors.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { RULES } from "../../base/rules.ts";
import { nearest } from "../../base/suggest.ts";
import { asList } from "../../base/values.ts";
import type { Project } from "../project.ts";

const MOST_TYPOS = 2;

export function hasOwnPlugins({ config, flags }: Project): boolean {
  return asList(config.data.project?.plugins).length + flags.values.plugin_dir.length > 0;
}

/** The names in an `allow` that no rule has. A project's own plugins may have any rule that is not nearly one of ours. */
export function unknownRules(project: Project, allow: unknown): Problem[] {
  return asList(allow).flatMap((rule, index) => {
    if (typeof rule !== "string" || Object.hasOwn(RULES, rule)) return [];
    const { distance } = loadLibrary<typeof import("fastest-levenshtein")>("fastest-levenshtein");
    const near = nearest(rule, Object.keys(RULES));
    const isMisspelt = near !== undefined && distance(rule, near) <= MOST_TYPOS;
    if (hasOwnPlugins(project) && !isMisspelt) return [];
    return {
      message: `unknown rule "${rule}"`,
      hint: near ? `did you mean "${near}"?` : "a warning names its rule; docs/warnings.md lists them all",
      path: Array.isArray(allow) ? [index] : [],
    };
  });
}
