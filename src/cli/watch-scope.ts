import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join, parse, sep } from "node:path";

const DOCUMENT = /\.(ya?ml|toml)$/i;
const CODE = /\.[cm]?[jt]sx?$/i;
const HOLDS_SCENARIO = /(^|[{,]\s*)["']?scenario["']?\s*[:=]/m;
const DEFINITION = /(?:^|[{,]\s*)["']?(?:context|model)["']?\s*[:=]\s*(.*)/gm;
const LARGEST_READ = 2 ** 20;

/** The files of the scenario folder that can name another, by path. */
export type Sources = ReadonlyMap<string, string>;

function textOf(file: string): string {
  try {
    return statSync(file).size > LARGEST_READ ? "" : readFileSync(file, "utf8");
  } catch {
    // It may be a folder, or have been removed this moment.
    return "";
  }
}

export function readSources(folder: string): Sources {
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: "utf8" }) : [];
  const files = names
    .filter(
      (name) => (DOCUMENT.test(name) || CODE.test(name) || /\.json$/i.test(name)) && !name.includes("node_modules"),
    )
    .map((name) => join(folder, name));
  return new Map(files.map((file) => [file, textOf(file)]));
}

/** The texts outside the scenario folder that bear on every case: the config, and the plugins that it lists. */
export function readSettingsText(files: readonly string[]): string {
  const inFolders = files.flatMap((file) =>
    statSync(file, { throwIfNoEntry: false })?.isDirectory() ? [...readSources(file).values()] : [],
  );
  return [...files.map(textOf), ...inFolders].join("\n");
}

/** The words by which another file could refer to this one. The first word of a name is enough, and is never escaped. */
function namesOf(file: string, texts: readonly string[]): string[] {
  const defined = texts.flatMap((text) =>
    [...text.matchAll(DEFINITION)].map(([, name = ""]) => /[\p{L}\p{N}_-]+/u.exec(name)?.[0] ?? ""),
  );
  // An import may leave out the extension, or name only the folder of an index.
  const { name, dir } = parse(file);
  const asCode = name === "index" ? basename(dir) : name;
  return [CODE.test(file) ? asCode : basename(file), ...(DOCUMENT.test(file) ? defined : [])];
}

interface Change {
  files: readonly string[];
  folder: string;
  before: Sources;
  after: Sources;
  settings: string;
}

/**
 * The scenario files that a change may bear on: those changed, and those that name a changed file, context or model,
 * at any remove. Gives nothing when that cannot be told, and everything should run.
 */
export function touchedScenarios({ files, folder, before, after, settings }: Change): string[] | undefined {
  if (!files.every((file) => file.startsWith(folder + sep))) return undefined;
  const isScenario = (file: string): boolean =>
    DOCUMENT.test(file) && !/[\\/][_.]/.test(file.slice(folder.length)) && HOLDS_SCENARIO.test(after.get(file) ?? "");
  const touched = new Set(files);
  // The set grows as it is walked.
  for (const file of touched) {
    const names = namesOf(file, [before.get(file) ?? "", after.get(file) ?? ""]);
    const isNamedIn = (text: string): boolean => names.some((name) => text.includes(name));
    const users = [...after].filter(([other, text]) => other !== file && isNamedIn(text));
    // What nothing names may be found by a pattern or a template.
    const isLoose = users.length === 0 && !isScenario(file) && files.includes(file);
    if (isLoose || isNamedIn(settings)) return undefined;
    for (const [user] of users) touched.add(user);
  }
  const scenarios = [...touched].filter(isScenario).sort();
  return scenarios.length > 0 ? scenarios : undefined;
}
