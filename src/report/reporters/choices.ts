import { displayPath } from "../../base/paths.ts";

export const OWN_REPORTERS: readonly string[] = ["terminal", "junit", "json", "github", "html"];

/** These belong to node:test, and are chosen when the process starts. */
export const NODE_REPORTERS: readonly string[] = ["spec", "tap", "dot"];

/** The variable in which `runsheet/reporter` tells each suite where to write its results. */
export const RESULTS_FOLDER = "RUNSHEET_RESULTS_DIR";

/** `--reporter name[=file]`, where the name may be a module's path. With no file, the report goes to standard output. */
export interface ReporterChoice {
  name: string;
  file?: string;
}

export type Refuse = (message: string, hint?: string) => Error;

/** Throws what `refuse` gives. The names are looked up later, once the plugins are loaded. */
export function readChoices(written: readonly string[], refuse: Refuse): ReporterChoice[] {
  return [...new Set(written)].map((text): ReporterChoice => {
    const [, name = "", file] = /^([^=]*)(?:=(.*))?$/s.exec(text) ?? [];
    if (file === "") throw refuse(`${name}= needs a file after it`);
    return { name, file };
  });
}

/** GitHub picks its annotations out of a log that holds other text too. */
function needsItsOwnPlace({ name, file }: ReporterChoice): boolean {
  return name !== "github" || file !== undefined;
}

export function checkPlaces(choices: readonly ReporterChoice[], refuse: Refuse): void {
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
}

/** The choices, with the terminal reporter when standard output would otherwise say nothing. */
export function withTerminal(choices: readonly ReporterChoice[]): ReporterChoice[] {
  return choices.some((choice) => !choice.file && needsItsOwnPlace(choice))
    ? [...choices]
    : [{ name: "terminal" }, ...choices];
}
