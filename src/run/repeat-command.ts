import { isAbsolute, relative } from "node:path";
import { REDACTED } from "../base/credentials.ts";
import { displayPath } from "../base/paths.ts";
import { shellWord } from "../base/shell.ts";
import { asList } from "../base/values.ts";
import { type Flag, keyOf, PROJECT_FLAGS, RUN_FLAGS } from "../plan/flags/definitions.ts";
import type { Project } from "../plan/project.ts";
import type { Case } from "../plan/types.ts";
import { positionOf } from "../source/places.ts";

const MOST_ROWS_COMPARED = 200;
/** Of the flags of `runsheet run`, those without which a case might pass. */
const CHANGE_A_VERDICT = new Set(["use", "strict", "allow", "timeout", "cleanup-timeout", "repeats"]);

/** The line of the case's row, if that picks the case alone. */
function rowLine({ scenario: { rows }, row, info }: Case): number | undefined {
  if (!row.place || rows.length > MOST_ROWS_COMPARED) return undefined;
  const { file, line } = positionOf(row.place);
  const isAlone = rows.every((other) => other === row || !other.place || positionOf(other.place).line !== line);
  return isAlone && file === info.file && line !== info.line ? line : undefined;
}

/** A pattern for one title. It holds no secret, and none of the characters that a shell expands between quotes. */
function titlePattern({ info }: Case, { output }: Project): string {
  // A title may end in the file and line that tell it from another scenario's, which this command does not select.
  const parts = output
    .redact(info.title)
    .replace(/ \([^()]*:\d+\)( #\d+)?$/, "")
    .split(REDACTED)
    .map((part) =>
      part
        .replace(/[\\^.*+?()[\]{}|]/g, "\\$&")
        .replace(/[$%`!]/g, (letter) => `\\x${letter.charCodeAt(0).toString(16)}`),
    );
  return `^${parts.join(".*")}$`;
}

/** A secret in `--var` is not shown. If it came from the environment, the shell can fill it in again. */
function variableWord(assignment: string, { output }: Project): string {
  const [, start = "", value = ""] = /^([^=]*=)(.*)$/s.exec(assignment) ?? [];
  if (output.redactData(value, start.replace(/:?=$/, "")) === value) return shellWord(assignment);
  const name = Object.keys(process.env).find((key) => process.env[key] === value && /^[A-Za-z_]\w*$/.test(key));
  return name && process.platform !== "win32" ? `${shellWord(start)}"$${name}"` : shellWord(start + REDACTED);
}

function flagWords(flag: Flag, value: unknown, project: Project): string[] {
  const name = `--${flag.name}`;
  if (flag.value === undefined) return value === true ? [name] : [];
  return asList(value).flatMap((each) => {
    if (flag.name === "var") return [name, variableWord(String(each), project)];
    const text = String(project.output.redactData(flag.isPath ? displayPath(String(each)) : each, flag.name));
    return text.startsWith("-") || flag.bare !== undefined ? [shellWord(`${name}=${text}`)] : [name, shellWord(text)];
  });
}

/** The flags that were given outside the config and bear on a verdict, those of plugins too. */
function givenFlags(project: Project): string[] {
  const { given, flags, knownFlags, config } = project;
  // From a folder outside the project, the command would not find the config.
  const way = relative(config.root, process.cwd());
  const isOutside = way.startsWith("..") || isAbsolute(way);
  const chosen: typeof given = { ...given, config: given.config ?? (isOutside ? config.file : undefined) };
  const others = knownFlags.filter((flag) => {
    const key = keyOf(flag.name);
    const matters = RUN_FLAGS.includes(flag) ? CHANGE_A_VERDICT.has(flag.name) : flag.name !== "update-snapshots";
    return matters && !flags.placeOf(key) && flags.values[key] !== flag.default;
  });
  return [
    ...PROJECT_FLAGS.flatMap((flag) => flagWords(flag, chosen[keyOf(flag.name)], project)),
    ...others.flatMap((flag) => flagWords(flag, flags.values[keyOf(flag.name)], project)),
  ];
}

/** `npx runsheet` with these words, and the flags and seed of this run, ready to paste. */
export function commandLine(words: readonly string[], project: Project): string {
  const seed = flagWords({ name: "seed", value: "text", description: "" }, project.seed, project);
  return ["npx runsheet", ...words.map((word) => shellWord(word)), ...givenFlags(project), ...seed].join(" ");
}

/** A command that runs one case again, with the same data. `command` is given for cases that no file holds. */
export function repeatCommand(each: Case, project: Project, command?: readonly string[]): string {
  if (command)
    return commandLine([...command.map(project.output.redact), "--grep", titlePattern(each, project)], project);
  const { info, scenario } = each;
  const file = info.file.startsWith("-") ? `./${info.file}` : info.file;
  const line = scenario.rows.length > 1 ? rowLine(each) : info.line;
  const selection =
    line === undefined ? [`${file}:${info.line}`, "--grep", titlePattern(each, project)] : [`${file}:${line}`];
  return commandLine(["run", ...selection], project);
}
