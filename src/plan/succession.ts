import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { cached } from "../base/cached.ts";
import type { CaseInfo } from "../plugin/results.ts";
import type { CheckedSuite } from "./check.ts";
import type { LostCase, Succession } from "./failed-cases.ts";
import type { Case } from "./types.ts";

const ID = /^(.*?\.(?:ya?ml|toml)): (.*?)(?: #[\da-f]{16})?(?: \(\d+\))?$/is;

/**
 * A case's id holds its file, its heading and its row, so an edit to any of them loses its record of failure.
 * This finds the fewest cases among which it must still be. `coversAll` says that the suite is the whole project.
 */
export function findSuccessions(
  lostCases: readonly LostCase[],
  { cases: all, files }: Pick<CheckedSuite, "cases" | "files">,
  root: string,
  coversAll: boolean,
): Succession[] {
  if (lostCases.length === 0) return [];
  const byHeading = groupedBy(all, ({ scenario }) => scenario.heading.replace(/ \(\d+\)$/, ""));
  const byTitle = groupedBy(all, ({ info }) => info.title);
  const changedAt = cached((file) => statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? 0);
  const fileOf = ({ scenario }: Case): string => scenario.document.file;

  const find = (lost: LostCase): { cases: readonly Case[]; isSettled: boolean } => {
    const [, name, heading = ""] = ID.exec(lost.id ?? "") ?? [];
    if (name === undefined) {
      const titled = byTitle.get(lost.title ?? "") ?? [];
      // Titles tell rows apart only by their place, so an edited row may have handed its title to another.
      const scenarios = new Set(titled.map(({ scenario }) => scenario));
      const cases = titled.length === 0 && coversAll ? all : all.filter(({ scenario }) => scenarios.has(scenario));
      return { cases, isSettled: coversAll };
    }
    const file = resolve(root, name);
    const isRead = files.chosen.has(file);
    if (!isRead && !coversAll && existsSync(file)) return { cases: [], isSettled: false };
    const namesakes = byHeading.get(heading) ?? [];
    const rows = namesakes.filter((each) => fileOf(each) === file);
    if (rows.length > 0) return { cases: rows, isSettled: true };
    const isSettled = isRead || coversAll;
    if (namesakes.length > 0 && !isRead) return { cases: namesakes, isSettled };
    const edited = all.filter((each) => fileOf(each) === file || changedAt(fileOf(each)) >= lost.failedAtMs);
    return { cases: edited.length === 0 && coversAll ? all : edited, isSettled };
  };

  // The rows of one scenario are lost together, and have the same heirs.
  const known = new Map<string, { heirs: CaseInfo[]; isSettled: boolean }>();
  return lostCases
    .toSorted((a, b) => a.failedAtMs - b.failedAtMs)
    .map((lost) => {
      const key =
        ID.exec(lost.id ?? "")
          ?.slice(1)
          .join(": ") ?? (byTitle.has(lost.title ?? "") ? lost.name : "");
      let found = known.get(key);
      if (!found) {
        const { cases, isSettled } = find(lost);
        found = {
          heirs: cases.filter(({ skipReason }) => skipReason === undefined).map(({ info }) => info),
          isSettled,
        };
        known.set(key, found);
      }
      return { lost, ...found };
    });
}

function groupedBy(cases: readonly Case[], keyOf: (each: Case) => string): Map<string, Case[]> {
  const groups = new Map<string, Case[]>();
  for (const each of cases) {
    const group = groups.get(keyOf(each)) ?? [];
    group.push(each);
    groups.set(keyOf(each), group);
  }
  return groups;
}
