import { mkdirSync, openSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { InvalidInput, messageOf } from "../../base/errors.ts";
import { displayPath } from "../../base/paths.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Reporter, ReporterFactory, ReporterOptions, Sink } from "../../plugin/reporter.ts";

const FACTORIES: Record<string, () => Promise<{ create: ReporterFactory }>> = {
  terminal: () => import("./terminal.ts"),
  junit: () => import("./junit.ts"),
  json: () => import("./json.ts"),
  github: () => import("./github.ts"),
  html: () => import("./html.ts"),
};

export const OWN_REPORTERS: string[] = Object.keys(FACTORIES);

/** The variable in which `runsheet/reporter` tells each suite where to write its results. */
export const RESULTS_FOLDER = "RUNSHEET_RESULTS_DIR";

/** These belong to node:test, and are chosen when the process starts. */
export const NODE_REPORTERS: readonly string[] = ["spec", "tap", "dot"];

/** `--reporter name[=file]`. With no file, the report goes to standard output. */
export interface ReporterChoice {
  name: string;
  file?: string;
}

/** Throws what `refuse` gives. */
export function readChoices(
  written: readonly string[],
  refuse: (message: string, hint?: string) => Error,
  known = [...OWN_REPORTERS, ...NODE_REPORTERS],
): ReporterChoice[] {
  const choices = [...new Set(written)].map((text): ReporterChoice => {
    const [, name = "", file] = /^([^=]*)(?:=(.*))?$/s.exec(text) ?? [];
    if (!known.includes(name)) throw refuse(`unknown reporter "${name}"`, didYouMean(name, known));
    if (file === "") throw refuse(`${name}= needs a file after it`);
    return { name, file };
  });
  const taken = new Map<string | undefined, string>();
  for (const { name, file } of choices.filter(needsItsOwnPlace)) {
    const other = taken.get(file);
    if (other)
      throw refuse(
        `${other} and ${name} would both write to ${file ? displayPath(file) : "standard output"}`,
        `give one a file of its own: ${name}=file`,
      );
    taken.set(file, name);
  }
  return choices;
}

/** GitHub picks its annotations out of a log that holds other text too. */
function needsItsOwnPlace({ name, file }: ReporterChoice): boolean {
  return name !== "github" || file !== undefined;
}

/** The choices, with the terminal reporter when standard output would otherwise say nothing. */
export function withTerminal(choices: readonly ReporterChoice[]): ReporterChoice[] {
  return choices.some((choice) => !choice.file && needsItsOwnPlace(choice))
    ? [...choices]
    : [{ name: "terminal" }, ...choices];
}

/** The file is emptied at once, so that an old report is never taken for this run's. */
function fileSink(file: string): Sink {
  try {
    mkdirSync(dirname(file), { recursive: true });
    const descriptor = openSync(file, "w");
    return { write: (text) => writeFileSync(descriptor, text) };
  } catch (error) {
    throw InvalidInput.of(`cannot write the report ${displayPath(file)}: ${messageOf(error)}`);
  }
}

export async function createReporters(
  choices: readonly ReporterChoice[],
  stdout: Sink,
  options: ReporterOptions,
): Promise<Reporter[]> {
  const reporters: Reporter[] = [];
  for (const { name, file } of choices) {
    const factory = await FACTORIES[name]?.();
    if (factory) reporters.push(factory.create(file ? fileSink(file) : stdout, options));
  }
  return reporters;
}
