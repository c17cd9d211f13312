import type { Command } from "commander";
import { InvalidInput } from "../../base/errors.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Mapping } from "../../base/types.ts";
import { type Flag, keyOf } from "./definitions.ts";

/** A commander command that knows the flags, for parsing or for help. `given` fills as it parses. */
export function commandWith(name: string, flags: readonly Flag[], given: Mapping = {}): Command {
  const { Command, Option } = loadLibrary<typeof import("commander")>("commander");
  const command = new Command(name).exitOverride().configureOutput({ writeErr: () => {} });
  for (const flag of flags) {
    const key = keyOf(flag.name);
    const value = flag.value === undefined ? "" : flag.bare === undefined ? ` <${flag.value}>` : ` [${flag.value}]`;
    const notes = [flag.choices?.join(", "), flag.default !== undefined && `default: ${flag.default}`].filter(Boolean);
    const description = notes.length > 0 ? `${flag.description} (${notes.join("; ")})` : flag.description;
    command.addOption(new Option(`${flag.short ? `-${flag.short}, ` : ""}--${flag.name}${value}`, description));
    command.on(`option:${flag.name}`, (text?: string) => {
      given[key] = flag.repeatable ? [...((given[key] as string[] | undefined) ?? []), text] : (text ?? true);
    });
    if (flag.value !== undefined || flag.name.startsWith("no-")) continue;
    command.addOption(new Option(`--no-${flag.name}`).hideHelp()).on(`option:no-${flag.name}`, () => {
      given[key] = false;
    });
  }
  return command;
}

/**
 * The flags that a command line gives, as text and by key, with its plain arguments under `paths`.
 * With `lenient`, flags that are not known yet are passed over, for plugins to claim later.
 */
export function parseCommandLine(argv: readonly string[], flags: readonly Flag[], lenient: boolean): Mapping {
  const given: Mapping = {};
  if (argv.length === 0) return given;
  // Otherwise `--fail-fast a.yaml` would take the path for its number.
  const words = argv.map((word) => {
    const bare = flags.find((flag) => word === `--${flag.name}`)?.bare;
    return bare === undefined ? word : `${word}=${bare}`;
  });
  let parsed: { operands: string[]; unknown: string[] };
  try {
    parsed = commandWith("runsheet", flags, given).parseOptions(words);
  } catch (error) {
    const flag = /'(?:-\w, )?(--[\w-]+)/.exec((error as Error).message)?.[1];
    throw InvalidInput.of(`${flag} needs a value`);
  }
  const [unknown] = parsed.unknown;
  if (unknown !== undefined && !lenient) {
    const typed = unknown.replace(/=.*/s, "");
    const known = flags.map((flag) => `--${flag.name}`);
    if (known.includes(typed)) throw InvalidInput.of(`${typed} takes no value`);
    throw InvalidInput.of(`unknown flag "${typed}"`, { hint: didYouMean(typed, known) ?? "--help lists the flags" });
  }
  if (parsed.operands.length > 0) given.paths = parsed.operands;
  return given;
}

/** Splits RUNSHEET_ARGS as a shell would, except that a backslash outside quotes is kept, for Windows paths. */
export function splitWords(text: string): string[] {
  const words: string[] = [];
  const word = /\s*((?:[^\s"']|"(?:[^"\\]|\\[\s\S])*"|'[^']*')+)/y;
  let end = 0;
  for (let found = word.exec(text); found; found = word.exec(text)) {
    const unquoted = (found[1] as string).replace(
      /"((?:[^"\\]|\\[\s\S])*)"|'([^']*)'/g,
      (_all, double?: string, single?: string) => single ?? (double as string).replace(/\\(["\\])/g, "$1"),
    );
    words.push(unquoted);
    end = word.lastIndex;
  }
  if (text.slice(end).trim() !== "") throw InvalidInput.of("RUNSHEET_ARGS has a quote that is never closed");
  return words;
}
