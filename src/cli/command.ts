import { builtInPlugins } from "../../plugins/index.ts";
import { InvalidInput } from "../base/errors.ts";
import { Validators } from "../match/schema/validators.ts";
import { commandWith, parseCommandLine } from "../plan/flags/command-line.ts";
import { type Flag, PATHS, PROJECT_FLAGS } from "../plan/flags/definitions.ts";
import { commandLineLayer, resolveFlags } from "../plan/flags/resolve.ts";
import { assemblePlugins } from "../plan/plugins.ts";
import { loadProject, type Project, type ProjectRequest, readSettings } from "../plan/project.ts";
import type { CommandInput } from "../plugin/definition.ts";
import type { Output } from "../plugin/output.ts";
import type { Registry } from "../plugin/registry.ts";
import { Diagnostics } from "../source/diagnostics.ts";

export interface Command {
  description: string;
  /** As help shows them. */
  arguments?: string;
  /** Its own flags. */
  flags?: readonly Flag[];
  /** "run" adds every flag of `runsheet run`, and "project" those that choose the config. */
  inherits?: "run" | "project";
  /** The inherited flags that it does not take, which help leaves out. */
  refuses?: readonly string[];
  /** Gives the exit code. Throws `InvalidInput`. */
  run(argv: string[], output: Output): Promise<number>;
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

function openProject(output: Output, request: Partial<ProjectRequest>): Promise<Project> {
  return loadProject({ starts: [process.cwd()], builtIns: builtInPlugins, output, env: process.env, ...request });
}

/** For a command that takes the flags of `runsheet run`, and some more. */
export function openForRun(argv: string[], output: Output, extraFlags?: readonly Flag[]): Promise<Project> {
  return openProject(output, { argv, environment: process.env.RUNSHEET_ARGS, extraFlags });
}

/** For a command whose other flags and arguments mean nothing to a run. */
export function openByProjectFlags(argv: string[], output: Output): Promise<Project> {
  const { paths: _paths, ...options } = parseCommandLine(argv, PROJECT_FLAGS, true);
  return openProject(output, { options });
}

/** What the project's plugins offer, with none of them started and no variable filled. Throws `InvalidInput`. */
export async function openRegistry(argv: string[]): Promise<Registry> {
  const { paths: _paths, ...options } = parseCommandLine(argv, PROJECT_FLAGS, true);
  const [validators, diagnostics] = [new Validators(), new Diagnostics()];
  const { config, flags } = readSettings({ options, starts: [process.cwd()] }, validators);
  const { registry } = await assemblePlugins(config, builtInPlugins, flags.values.plugin_dir, validators, diagnostics);
  diagnostics.settle();
  return registry;
}

export function readInput(argv: string[], flags: readonly Flag[], mostArguments = argv.length): CommandInput {
  const { [PATHS.name]: args = [], ...given } = parseCommandLine(argv, flags, false);
  const extra = (args as string[])[mostArguments];
  if (extra !== undefined)
    throw InvalidInput.of(`unexpected argument "${extra}"`, { hint: "--help shows what this command takes" });
  return { args: args as string[], flags: resolveFlags(flags, [commandLineLayer(given)]).values };
}

export function helpFor(
  name: string,
  command: Pick<Command, "description" | "arguments">,
  flags: readonly Flag[],
): string {
  return commandWith(`runsheet ${name}`, flags)
    .usage(`${command.arguments ?? ""} [flags]`.trim())
    .description(command.description)
    .helpOption("-h, --help", "Show this help")
    .helpInformation()
    .trimEnd();
}

/** Two columns. */
export function table(rows: readonly (readonly [name: string, description?: string])[]): string {
  const width = Math.min(40, Math.max(...rows.map(([name]) => name.length)));
  return rows.map(([name, description = ""]) => `  ${name.padEnd(width)}  ${description}`.trimEnd()).join("\n");
}
