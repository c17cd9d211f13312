import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Problem, ScenarioMistake } from "./errors.ts";

/** A linked or hoisted Runsheet may stand apart from the project's own packages, so both places are asked. */
function findPeer(name: string, root: string): string | undefined {
  for (const from of [join(root, "package.json"), import.meta.filename]) {
    try {
      return createRequire(from).resolve(name);
    } catch {
      // The other place may have it.
    }
  }
  return undefined;
}

/** What to tell a user whose project, in the folder `root`, lacks any of these optional packages. Loads none. */
export function missingPeer(names: readonly string[], root: string): Problem | undefined {
  const missing = names.filter((name) => findPeer(name, root) === undefined);
  if (missing.length === 0) return undefined;
  return {
    message: `this needs ${missing.join(" and ")}, which ${missing.length > 1 ? "are" : "is"} not installed`,
    hint: `run: npm install --save-dev ${missing.join(" ")}`,
  };
}

/** Imports an optional package. Throws a `ScenarioMistake` that names the command that installs it. */
export async function importPeer<Library>(name: string, root: string): Promise<Library> {
  const file = findPeer(name, root);
  if (file === undefined) throw new ScenarioMistake([missingPeer([name], root) as Problem]);
  return (await import(pathToFileURL(file).href)) as Library;
}
