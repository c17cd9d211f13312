import { existsSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InvalidInput, messageOf } from "../../base/errors.ts";
import { displayPath } from "../../base/paths.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Project } from "../../plan/project.ts";
import type { Reporter, ReporterFactory, ReporterOptions, Sink } from "../../plugin/reporter.ts";
import { importModule } from "../../source/modules.ts";
import {
  checkPlaces,
  NODE_REPORTERS,
  OWN_REPORTERS,
  type Refuse,
  type ReporterChoice,
  readChoices,
} from "./choices.ts";
import type { NamedReporter } from "./set.ts";

const FACTORIES: Record<string, () => Promise<{ create: ReporterFactory }>> = {
  terminal: () => import("./terminal.ts"),
  junit: () => import("./junit.ts"),
  json: () => import("./json.ts"),
  github: () => import("./github.ts"),
  html: () => import("./html.ts"),
};
const METHODS = ["start", "caseStarted", "caseEnded", "end"] as const;
const SHAPE = "a reporter is a function (sink, options) that gives an object with caseEnded and end";

/** Where the reporters that are not built in come from. */
export interface ReporterSources {
  /** Those of plugins, by name. */
  offered: Readonly<Record<string, ReporterFactory>>;
  /** The folders that a module's path may be relative to, in order. */
  folders: readonly string[];
  /** Whether Node's own reporters can be chosen. */
  hasNode: boolean;
  refuse: Refuse;
}

const isPath = (name: string): boolean => /[\\/]|\.[cm]?[jt]s$/i.test(name);

/** A project's reporter replaces a built-in of the same name, so that a new built-in never breaks a project. */
export function isCustom(name: string, { offered }: Pick<ReporterSources, "offered">): boolean {
  return Object.hasOwn(offered, name) || isPath(name);
}

/** Throws what `refuse` gives. */
export function checkChoices(choices: readonly ReporterChoice[], sources: ReporterSources): void {
  const { offered, hasNode, refuse } = sources;
  const known = [...new Set([...OWN_REPORTERS, ...(hasNode ? NODE_REPORTERS : []), ...Object.keys(offered)])];
  for (const { name, file } of choices) {
    if (isPath(name) && !known.includes(name) && moduleFile(name, sources) === file)
      throw refuse(`${name} would be overwritten by its own report`);
    if (!known.includes(name) && !isPath(name)) throw refuse(`unknown reporter "${name}"`, didYouMean(name, known));
    if (hasNode && NODE_REPORTERS.includes(name) && Object.hasOwn(offered, name))
      throw refuse(`"${name}" is Node's reporter, which a plugin cannot replace`, "give the plugin's another name");
  }
  checkPlaces(choices, refuse);
}

/** What a project's flags ask for. Throws `InvalidInput`. */
export function chosenReporters({ flags, registry, config }: Project): {
  choices: ReporterChoice[];
  sources: ReporterSources;
} {
  const sources: ReporterSources = {
    offered: registry.reporters,
    folders: flags.placeOf("reporter") ? [config.root] : [process.cwd(), config.root],
    hasNode: true,
    refuse: (message, hint) => flags.invalid("reporter", message, hint),
  };
  const choices = readChoices(flags.values.reporter, sources.refuse);
  checkChoices(choices, sources);
  return { choices, sources };
}

function moduleFile(name: string, { folders, refuse }: ReporterSources): string {
  const file = folders.map((folder) => resolve(folder, name)).find((path) => existsSync(path));
  if (!file) throw refuse(`there is no file ${displayPath(resolve(folders[0] ?? ".", name))}`);
  return file;
}

async function importFactory(name: string, sources: ReporterSources): Promise<ReporterFactory> {
  const { refuse } = sources;
  const file = moduleFile(name, sources);
  const exported = await importModule(file).catch((error: unknown) => {
    throw refuse(`cannot load ${displayPath(file)}: ${messageOf(error)}`);
  });
  if (typeof exported.default === "function") return exported.default as ReporterFactory;
  throw refuse(`the default export of ${displayPath(file)} is no function`, SHAPE);
}

async function findFactory(name: string, sources: ReporterSources): Promise<ReporterFactory | undefined> {
  if (Object.hasOwn(sources.offered, name)) return sources.offered[name];
  return isPath(name) ? importFactory(name, sources) : (await FACTORIES[name]?.())?.create;
}

/** The file is emptied at once, so that an old report is never taken for this run's. */
export function fileSink(file: string): Sink {
  try {
    mkdirSync(dirname(file), { recursive: true });
    const descriptor = openSync(file, "w");
    return { write: (text) => writeFileSync(descriptor, text) };
  } catch (error) {
    throw InvalidInput.of(`cannot write the report ${displayPath(file)}: ${messageOf(error)}`);
  }
}

async function build(name: string, create: () => Reporter, refuse: Refuse): Promise<Reporter> {
  let reporter: Reporter | undefined;
  try {
    reporter = await create();
  } catch (error) {
    throw refuse(`the reporter "${name}" could not start: ${messageOf(error)}`);
  }
  if (METHODS.some((method) => typeof reporter?.[method] === "function")) return reporter;
  const isNodes = Symbol.asyncIterator in Object(reporter);
  throw refuse(`"${name}" gives no reporter`, isNodes ? "give a reporter of node:test to node --test-reporter" : SHAPE);
}

/** Node's own are passed over. Throws `InvalidInput`. */
export async function createReporters(
  choices: readonly ReporterChoice[],
  sources: ReporterSources,
  stdout: Sink,
  options: ReporterOptions,
): Promise<NamedReporter[]> {
  const reporters: NamedReporter[] = [];
  for (const { name, file } of choices) {
    const factory = await findFactory(name, sources);
    if (!factory) continue;
    const sink = file ? fileSink(file) : stdout;
    const reporter = await build(name, () => factory(sink, { ...options }), sources.refuse);
    reporters.push({ name, reporter, isCustom: isCustom(name, sources) });
  }
  return reporters;
}
