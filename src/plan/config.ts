import { existsSync, readdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InvalidInput } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import { didYouMean } from "../base/suggest.ts";
import type { DataPath, Mapping, Place, SourceDocument } from "../base/types.ts";
import { isMapping, setKey } from "../base/values.ts";
import type { Validators } from "../match/schema/validators.ts";
import { schemaProblems } from "../plugin/published.ts";
import { Diagnostics } from "../source/diagnostics.ts";
import { readDocuments } from "../source/read.ts";
import { structureValidator } from "./schema/structure.ts";

export interface ConfigData extends Mapping {
  project?: { scenarios?: string; plugins?: string[]; secrets?: string[] };
  run?: Mapping;
  load?: Mapping;
  vars?: Mapping;
  plugins?: Record<string, Mapping>;
}

export interface Config {
  root: string;
  file?: string;
  /** With the profile laid over it. */
  data: ConfigData;
  /** Where a value of `data` was written, which may be in the profile. Call it only for a value that is there. */
  placeOf(...path: DataPath): Place;
  /** Whether any profile, chosen or not, has a value here. */
  isInAProfile(...path: DataPath): boolean;
}

const CONFIG_NAME = /^runsheet\.config\.(toml|ya?ml)$/i;

/** The nearest folder, from each start upwards, that holds a config or scenarios. A package.json ends the climb. */
function findProject(starts: readonly string[]): { root: string; file?: string } {
  for (const start of starts) {
    let fallback: string | undefined;
    for (let folder = start; ; folder = dirname(folder)) {
      const names = listFolder(folder);
      const configs = names.filter((name) => CONFIG_NAME.test(name));
      if (configs.length > 1) {
        throw InvalidInput.of(
          `there are two config files: ${configs.map((name) => displayPath(join(folder, name))).join(" and ")}`,
          {
            hint: "keep one",
          },
        );
      }
      if (configs[0]) return { root: folder, file: join(folder, configs[0]) };
      if (names.includes("scenarios")) fallback ??= folder;
      if (names.includes("package.json") || names.includes(".git") || dirname(folder) === folder) break;
    }
    if (fallback) return { root: fallback };
  }
  return { root: process.cwd() };
}

function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

export function loadConfig(
  starts: readonly string[],
  chosen: { config?: string; profile?: string },
  validators: Validators,
): Config {
  if (chosen.config && !existsSync(chosen.config))
    throw InvalidInput.of(`there is no config file ${displayPath(chosen.config)}`);
  const { root, file } = chosen.config
    ? { root: dirname(resolve(chosen.config)), file: chosen.config }
    : findProject(starts);
  const [document, second] = file ? readDocuments(file, { allowEmpty: true }) : [];
  const diagnostics = new Diagnostics();
  if (second)
    diagnostics.error({ document: second, path: [] }, "a config file holds one document", "remove the --- line");
  if (document)
    diagnostics.problems(
      { document, path: [] },
      schemaProblems(structureValidator(validators, "config")(document.data)),
    );
  diagnostics.settle();

  const { profiles = {}, ...base } = (document?.data ?? {}) as ConfigData & { profiles?: Record<string, ConfigData> };
  const name = chosen.profile ?? (typeof base.run?.profile === "string" ? base.run.profile : undefined);
  if (name !== undefined && !Object.hasOwn(profiles, name)) {
    throw InvalidInput.of(`unknown profile "${name}"`, {
      hint: didYouMean(name, Object.keys(profiles)) ?? `add [profiles.${name}] to the config`,
      position: chosen.profile === undefined ? document?.locate(["run", "profile"]) : undefined,
    });
  }
  const profile = name === undefined ? {} : (profiles[name] as ConfigData);
  const data = layOver(base, profile) as ConfigData;
  // A profile that names its own secrets must not bring the others into the open.
  if (profile.project?.secrets)
    data.project = { ...data.project, secrets: [...(base.project?.secrets ?? []), ...profile.project.secrets] };
  const placeOf = (...path: DataPath): Place => ({
    document: document as SourceDocument,
    path: holds(profile, path) ? ["profiles", name as string, ...path] : path,
  });
  const isInAProfile = (...path: DataPath): boolean => Object.values(profiles).some((each) => holds(each, path));
  return { root, file, data, placeOf, isInAProfile };
}

function layOver(base: unknown, over: unknown): unknown {
  if (!isMapping(base) || !isMapping(over)) return over;
  const merged = { ...base };
  for (const key of Object.keys(over))
    setKey(merged, key, layOver(Object.hasOwn(base, key) ? base[key] : undefined, over[key]));
  return merged;
}

function holds(data: unknown, [key, ...rest]: DataPath): boolean {
  if (key === undefined) return true;
  return typeof data === "object" && data !== null && Object.hasOwn(data, key) && holds((data as Mapping)[key], rest);
}
