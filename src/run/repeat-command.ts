import { displayPath } from "../base/paths.ts";
import { asList } from "../base/values.ts";
import { keyOf, PROJECT_FLAGS } from "../plan/flags/definitions.ts";
import type { Project } from "../plan/project.ts";
import type { Case } from "../plan/types.ts";
import { positionOf } from "../source/findings.ts";

const MOST_ROWS_COMPARED = 200;

function quoted(word: string): string {
  return /^[\p{L}\p{N}_@+=:,./-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The line of the case's row, if that picks the case alone. */
function rowLine({ scenario: { rows }, row, info }: Case): number | undefined {
  if (!row.place || rows.length > MOST_ROWS_COMPARED) return undefined;
  const { line } = positionOf(row.place);
  const isAlone = rows.every((other) => other === row || !other.place || positionOf(other.place).line !== line);
  return isAlone && line !== info.line ? line : undefined;
}

/** A command that runs one case again, with the same data. */
export function repeatCommand(each: Case, { given, seed, output }: Project): string {
  const { info, scenario } = each;
  const line = scenario.rows.length > 1 ? rowLine(each) : info.line;
  // A title may end in the file and line that tell it from another scenario's, which this command does not select.
  const title = info.title.replace(/ \([^()]*:\d+\)( #\d+)?$/, "");
  const pattern = `^${title.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}$`;
  const selection = line === undefined ? [`${info.file}:${info.line}`, "--grep", pattern] : [`${info.file}:${line}`];
  const flags = PROJECT_FLAGS.flatMap(({ name, isPath }) =>
    asList(given[keyOf(name)] as string | string[] | undefined).flatMap((value) => [
      `--${name}`,
      isPath ? displayPath(value) : value,
    ]),
  );
  return ["runsheet", "run", ...selection, ...flags, "--seed", seed]
    .map((word) => quoted(output.redact(word)))
    .join(" ");
}
