import { existsSync, statSync } from "node:fs";
import { basename, join, resolve, sep } from "node:path";
import { loadLibrary } from "../base/lazy.ts";
import { displayPath, relativePath } from "../base/paths.ts";
import type { Diagnostics } from "../source/diagnostics.ts";
import { findFiles } from "../source/discover.ts";
import type { Project } from "./project.ts";

const EXTENSIONS = [".yaml", ".yml", ".toml"];
const SHARED_FOLDERS = ["contexts", "models"];

export interface ProjectFiles {
  /** Each with the lines that were asked for, or with none when all of it was. */
  chosen: Map<string, number[] | undefined>;
  /** Under contexts/ and models/. These are read whatever was chosen. */
  shared: Set<string>;
}

function isScenarioFile(file: string): boolean {
  return EXTENSIONS.some((extension) => file.toLowerCase().endsWith(extension));
}

export function scenarioFolder({ config }: Pick<Project, "config">): string {
  return resolve(config.root, config.data.project?.scenarios ?? "scenarios");
}

/** An empty list of `paths` chooses every scenario file, and no list chooses none. */
export function findProjectFiles(
  project: Project,
  paths: readonly string[] | undefined,
  diagnostics: Diagnostics,
): ProjectFiles {
  const folder = scenarioFolder(project);
  const filesIn = (path: string): string[] => {
    try {
      return existsSync(path) ? findFiles(path, EXTENSIONS).filter((file) => !isProjectFile(file)) : [];
    } catch (error) {
      return diagnostics.absorb(error) ?? [];
    }
  };
  const chosen: ProjectFiles["chosen"] = new Map();
  if (paths?.length === 0) for (const file of filesIn(folder)) chosen.set(file, undefined);
  for (const given of paths ?? []) {
    const [, path = given, line] = existsSync(given) ? [] : (/^(.+?):(\d+)(?::\d+)?$/.exec(given) ?? []);
    const refuse = (message: string, hint?: string): void => diagnostics.add({ severity: "error", message, hint });
    if (!existsSync(path)) refuse(`there is no file or folder ${displayPath(path)}`);
    else if (statSync(path).isDirectory()) {
      // The project's folder also holds files that are no scenarios, such as plugins.
      for (const file of filesIn(path === project.config.root ? folder : path)) chosen.set(file, undefined);
    } else if (!isScenarioFile(path))
      refuse(`${displayPath(path)} is not a scenario file`, `those end in ${EXTENSIONS.join(", ")}`);
    else if (line === undefined) chosen.set(path, undefined);
    else if (!chosen.has(path) || chosen.get(path)) chosen.set(path, [...(chosen.get(path) ?? []), Number(line)]);
  }
  for (const pattern of project.flags.values.ignore) {
    const ignores = ignoreTest(pattern, project.config.root);
    for (const file of chosen.keys()) if (ignores(file)) chosen.delete(file);
  }
  return { chosen, shared: new Set(SHARED_FOLDERS.flatMap((name) => filesIn(join(folder, name)))) };
}

function isProjectFile(file: string): boolean {
  return /^runsheet\.config\./i.test(basename(file));
}

function ignoreTest(pattern: string, root: string): (file: string) => boolean {
  if (existsSync(pattern)) return (file) => file === pattern || file.startsWith(pattern + sep);
  const picomatch = loadLibrary<typeof import("picomatch")>("picomatch");
  // Compared from the project's folder, whose own name may hold characters that a glob would read.
  const glob = pattern.includes(sep) ? relativePath(root, pattern) : `**/${pattern}`;
  const matches = picomatch([glob, `${glob}/**`]);
  return (file) => matches(relativePath(root, file));
}
