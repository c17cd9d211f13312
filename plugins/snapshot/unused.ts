import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { CaseInfo, Events, StepResult } from "runsheet/kit";
import { folderOf } from "./folders.ts";
import { ENDING } from "./stored.ts";

function hasSkipped(steps: readonly StepResult[]): boolean {
  return steps.some((step) => step.status === "skipped" || hasSkipped(step.steps));
}

/**
 * Follows a run of the whole suite. Gives a function for its end, which lists the snapshots that could have been used.
 * Those of a file are left out unless every step of its every case ran and passed.
 */
export function followCases(events: Events, folders: readonly string[], cases: readonly CaseInfo[]): () => string[] {
  const ranWhole = new Set<string>();
  events.on("scenarioPassed", ({ scenario, result }) => {
    if (!hasSkipped([...result.steps, ...result.cleanup])) ranWhole.add(scenario.id);
  });
  return () => {
    const unsure = new Set(cases.filter(({ id }) => !ranWhole.has(id)).map(({ file }) => folderOf(file)));
    const ofCases = new Set(cases.map(({ file }) => folderOf(file)));
    // A folder with no cases may be that of a shared context, which any case could have used.
    const isSure = (folder: string): boolean => (ofCases.has(folder) ? !unsure.has(folder) : unsure.size === 0);
    return folders
      .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name)))
      .filter((file) => file.endsWith(ENDING) && isSure(dirname(file)))
      .sort();
  };
}
