import { loadLibrary } from "../../base/lazy.ts";

export interface DiffLine {
  sign: "-" | "+" | " ";
  text: string;
}

/** The changed lines with a few around them: "-" for expected, "+" for actual. */
export function diffLines(expected: string, actual: string): DiffLine[] {
  const { structuredPatch } = loadLibrary<typeof import("diff")>("diff");
  const patch = structuredPatch("", "", `${expected}\n`, `${actual}\n`, "", "", { context: 2, maxEditLength: 1000 });
  return (patch?.hunks ?? []).flatMap((hunk, index) =>
    [...(index > 0 ? [" …"] : []), ...hunk.lines].map((line) => ({
      sign: line.charAt(0) as DiffLine["sign"],
      text: line.slice(1),
    })),
  );
}
