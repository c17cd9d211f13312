import { loadLibrary } from "../../base/lazy.ts";
import { aroundDifference, firstDifference, shortened } from "./cut.ts";

export interface DiffLine {
  sign: "-" | "+" | " ";
  text: string;
}

/** For texts so unlike each other that a diff would take too long. */
function firstDifferingLines(expected: string, actual: string): DiffLine[] {
  const index = expected.slice(0, firstDifference(expected, actual)).split("\n").length - 1;
  const lineOf = (sign: DiffLine["sign"], text: string): DiffLine[] =>
    text
      .split("\n")
      .slice(index, index + 1)
      .map((line) => ({ sign, text: line }));
  return [...lineOf("-", expected), ...lineOf("+", actual), { sign: " ", text: "…" }];
}

/** The changed lines with a few around them: "-" for expected, "+" for actual. */
export function diffLines(expected: string, actual: string): DiffLine[] {
  const { structuredPatch } = loadLibrary<typeof import("diff")>("diff");
  const patch = structuredPatch("", "", `${expected}\n`, `${actual}\n`, "", "", { context: 2, maxEditLength: 1000 });
  if (!patch) return firstDifferingLines(expected, actual);
  return patch.hunks.flatMap((hunk, index) =>
    [...(index > 0 ? [" …"] : []), ...hunk.lines].map((line) => ({
      sign: line.charAt(0) as DiffLine["sign"],
      text: line.slice(1),
    })),
  );
}

/** Runs of lines with the same sign. */
function runsOf(lines: readonly DiffLine[]): DiffLine[][] {
  const runs: DiffLine[][] = [];
  for (const line of lines) {
    const last = runs.at(-1);
    if (last?.[0]?.sign === line.sign) last.push(line);
    else runs.push([line]);
  }
  return runs;
}

/**
 * A diff of lines no longer than `width`, and runs no longer than `longestRun`. A long line is cut to where it differs
 * from its counterpart, and a long run of expected lines does not push out the actual ones.
 */
export function narrowedDiff(lines: readonly DiffLine[], width: number, longestRun: number): DiffLine[] {
  return runsOf(lines).flatMap((run, index, runs) => {
    const sign = run[0]?.sign ?? " ";
    const other = runs[sign === "-" ? index + 1 : index - 1] ?? [];
    const kept = run.slice(0, longestRun).map(({ text }, place): DiffLine => {
      const counterpart = other[place];
      const isPair = sign !== " " && counterpart !== undefined && counterpart.sign !== " ";
      return { sign, text: isPair ? aroundDifference(text, counterpart.text, width)[0] : shortened(text, width) };
    });
    return run.length > longestRun ? [...kept, { sign, text: `… ${run.length - longestRun} more lines` }] : kept;
  });
}
