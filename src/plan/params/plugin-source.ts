import { dirname, resolve } from "node:path";
import { ScenarioMistake } from "../../base/errors.ts";
import type { Mapping, Place } from "../../base/types.ts";
import { copyData } from "../../base/values.ts";
import { schemaProblems } from "../../plugin/published.ts";
import type { Registry } from "../../plugin/registry.ts";
import type { Compiler } from "../compile/site.ts";

/** The keys of Runsheet's own forms of `params`, which no plugin can take over. */
export const OWN_PARAMS_KEYS: readonly string[] = ["columns", "rows", "file", "types", "delimiter", "header", "call"];

/** The keys by which `params` can choose a plugin's source. */
export function pluginSourceKeys({ paramsSources }: Registry): string[] {
  return [...paramsSources.keys()].filter((key) => !OWN_PARAMS_KEYS.includes(key));
}

/** What the source gives, not yet known to be rows. Throws `ScenarioMistake` for arguments that break its schema. */
export function askPluginSource({ project, models }: Compiler, key: string, args: Mapping, place: Place): unknown {
  const source = project.registry.paramsSources.get(key);
  if (!source) return undefined;
  const { definition, plugin } = source;
  const problems = definition.schema === undefined ? [] : project.validators.get(definition.schema)(args);
  if (problems.length > 0) throw new ScenarioMistake(schemaProblems(problems, "params"));
  const { file } = place.document;
  return definition.rows(copyData(args), {
    options: project.plugins.get(plugin)?.options ?? {},
    resolvePath: (path) => resolve(dirname(file), path),
    models: models.visibleFrom(file),
  });
}
