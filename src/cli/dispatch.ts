import { builtInPlugins } from "../../plugins/index.ts";
import { InvalidInput, messageOf, ScenarioMistake } from "../base/errors.ts";
import { showValue } from "../base/json.ts";
import { didYouMean, nearest } from "../base/suggest.ts";
import { runsheetVersion } from "../base/version.ts";
import { PROJECT_FLAGS, RUN_FLAGS } from "../plan/flags/definitions.ts";
import type { Project } from "../plan/project.ts";
import type { PluginContext } from "../plugin/definition.ts";
import type { Output } from "../plugin/output.ts";
import { type Command, helpFor, openByProjectFlags, openRegistry, print, readInput, table } from "./command.ts";
import { check } from "./commands/check.ts";
import { explore } from "./commands/explore.ts";
import { init } from "./commands/init.ts";
import { list } from "./commands/list.ts";
import { load } from "./commands/load.ts";
import { plugins } from "./commands/plugins.ts";
import { report } from "./commands/report.ts";
import { run } from "./commands/run.ts";
import { schema } from "./commands/schema.ts";

const COMMANDS: ReadonlyMap<string, Command> = new Map(
  Object.entries({ run, check, list, init, plugins, schema, report, explore, load }),
);
/** A project's plugin could have one of these before Runsheet did, and keeps it. */
const NEWER_COMMANDS = ["explore", "load"];
const HELP = ["--help", "-h"];

/** Gives the exit code. Throws `InvalidInput`. */
export async function dispatch([name, ...argv]: string[], output: Output): Promise<number> {
  if (name === "--version" || name === "-V") {
    print(runsheetVersion());
    return 0;
  }
  if (name === "help" && argv[0]) return dispatch([argv[0], "--help"], output);
  if (name === undefined || name === "help" || HELP.includes(name)) {
    print(overview(await projectIfSound([], output)));
    return name === undefined ? 2 : 0;
  }
  const command = await commandNamed(name, argv, output);
  if (!argv.some((word) => HELP.includes(word))) return command.run(argv, output);
  const inherited =
    command.inherits === "run"
      ? ((await projectIfSound(argv, output))?.knownFlags ?? RUN_FLAGS)
      : command.inherits
        ? PROJECT_FLAGS
        : [];
  const taken = inherited.filter((flag) => !command.refuses?.includes(flag.name));
  print(helpFor(name, command, [...(command.flags ?? []), ...taken]));
  return 0;
}

async function commandNamed(name: string, argv: string[], output: Output): Promise<Command> {
  const own = COMMANDS.get(name);
  if (!own) return pluginCommand(name, await openByProjectFlags(argv, output));
  const isTaken =
    NEWER_COMMANDS.includes(name) && (await openRegistry(argv).catch(() => undefined))?.commands.has(name);
  return isTaken ? pluginCommand(name, await openByProjectFlags(argv, output)) : own;
}

/** Help lists what a project's plugins add, and must still work in a project that is broken. */
function projectIfSound(argv: string[], output: Output): Promise<Project | undefined> {
  return openByProjectFlags(argv, output).catch(() => undefined);
}

function overview(project: Project | undefined): string {
  const added = (project?.registry.plugins ?? builtInPlugins).flatMap((plugin) =>
    Object.entries(plugin.commands ?? {}),
  );
  const rows = [...COMMANDS, ...added].map(([name, { description }]) => [name, description] as const);
  return `Usage: runsheet <command> [flags]\n\nCommands:\n${table(rows)}\n\n\`runsheet <command> --help\` lists a command's flags, and --version gives the version.`;
}

function pluginCommand(name: string, { registry, plugins: contexts }: Project): Command {
  const found = registry.commands.get(name);
  if (!found) {
    const known = [...COMMANDS.keys(), ...registry.commands.keys()];
    const isForRun = /^-|[./\\]/.test(name) && !nearest(name, known);
    throw InvalidInput.of(`unknown command "${name}"`, {
      hint: isForRun ? `did you mean "runsheet run ${name}"?` : didYouMean(name, known),
    });
  }
  const { definition, plugin } = found;
  const own = definition.flags ?? [];
  const run = async (argv: string[]): Promise<number> => {
    const input = readInput(argv, [
      ...own,
      ...PROJECT_FLAGS.filter((flag) => !own.some((each) => each.name === flag.name)),
    ]);
    const missing = definition.arguments?.match(/<[^>]+>/g)?.[input.args.length];
    if (missing) throw InvalidInput.of(`runsheet ${name} needs ${missing}`);
    try {
      const code = (await definition.run(input, contexts.get(plugin) as PluginContext)) ?? 0;
      // The system keeps one byte of it, so 256 failures would be a success.
      if (Number.isInteger(code) && code >= 0 && code <= 255) return code;
      throw InvalidInput.of(`the command ${name} of plugin "${plugin}" gave ${showValue(code)} as its exit code`, {
        hint: "it must give a whole number from 0 to 255, or nothing",
      });
    } catch (error) {
      if (InvalidInput.is(error)) throw error;
      if (ScenarioMistake.is(error)) throw InvalidInput.of(error.message, { hint: error.problems[0]?.hint });
      throw Object.assign(new Error(), {
        stack: `plugin "${plugin}" failed in the command ${name}: ${(error as Error | undefined)?.stack ?? messageOf(error)}`,
      });
    }
  };
  return { ...definition, inherits: "project", run };
}
