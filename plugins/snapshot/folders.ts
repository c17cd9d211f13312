import { existsSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import type { CaseInfo } from "runsheet/kit";

/** Its first letter keeps the search for scenarios out of it. */
export const FOLDER = "__snapshots__";

/** Where the snapshots of one scenario file are kept. */
export function folderOf(file: string): string {
  return resolve(dirname(file), FOLDER, basename(file, extname(file)));
}

/** The folders of snapshots that exist beside these cases. */
export function foldersBeside(cases: readonly CaseInfo[]): string[] {
  const places = new Set([...new Set(cases.map(({ file }) => file))].map(dirname));
  return [...places].map((place) => resolve(join(place, FOLDER))).filter((folder) => existsSync(folder));
}
