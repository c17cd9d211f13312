import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, statSync } from "node:fs";
import { constants } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { ActionError, displayPath, messageOf, ScenarioMistake, type StepContext } from "runsheet/kit";
import { asList, lastResorts, packageFile, shellWord } from "#helpers";
import { type CommandArgs, checkCommand } from "./schemas.ts";
import { shellArguments } from "./shell.ts";
import { ProcessTree } from "./tree.ts";
import { spawnOnWindows, spawnShellOnWindows } from "./windows.ts";

export interface Launched {
  child: ChildProcessWithoutNullStreams;
  /** The command as a person would type it. */
  shown: string;
  /** The exit code, or 128 and the number of the signal, as a shell gives it. */
  exited: Promise<number>;
  kill(): void;
  /** Whether its cleanup has begun, so that its end is no surprise. */
  isStopping(): boolean;
}

const REASONS: Record<string, string> = {
  ENOENT: "there is no such program",
  EACCES: "it is not executable",
  E2BIG: "its arguments are too long",
};

function environment({ env = {} }: CommandArgs, root: string): NodeJS.ProcessEnv {
  // Windows takes Path and PATH for one name, and a plain object does not.
  const spelt = (name: string): string => (process.platform === "win32" ? name.toUpperCase() : name);
  const inherited = Object.fromEntries(Object.entries(process.env).map(([name, value]) => [spelt(name), value]));
  // A Node program that inherited these would take itself for a part of this test run.
  const { NODE_TEST_CONTEXT: _context, NODE_TEST_WORKER_ID: _worker, RUNSHEET_ARGS: _flags, ...merged } = inherited;
  // npx adds this and plain node does not, and a scenario must find the same programs under both.
  if (merged.PATH) merged.PATH += delimiter + join(root, "node_modules", ".bin");
  for (const [name, value] of Object.entries(env)) merged[spelt(name)] = value === null ? undefined : String(value);
  if (merged.NODE_V8_COVERAGE)
    merged.NODE_OPTIONS =
      `${merged.NODE_OPTIONS ?? ""} --require ${JSON.stringify(packageFile("dist", "flush-coverage.cjs"))}`.trim();
  return merged;
}

function start(args: CommandArgs, cwd: string, step: StepContext<unknown>): ChildProcessWithoutNullStreams {
  const isWindows = process.platform === "win32";
  // In a group of its own, it can be stopped with its children, and Ctrl-C leaves it running for the cleanup to use.
  const options = { cwd, env: environment(args, step.root), detached: !isWindows };
  if (args.shell !== undefined) {
    const parts = step.parts("shell");
    return isWindows ? spawnShellOnWindows(parts, options) : spawn("/bin/sh", shellArguments(parts), options);
  }
  const [written = "", ...words] = asList(args.command).map(String);
  const isBesideFile = /[\\/]/.test(written) && !existsSync(resolve(cwd, written));
  const program = isBesideFile ? step.resolvePath(written) : written;
  return isWindows ? spawnOnWindows(program, words, options) : spawn(program, words, options);
}

/** Starts a program that is stopped, with its children, at cleanup or when the process ends. */
export async function launch(args: CommandArgs, step: StepContext<unknown>, graceMs: number): Promise<Launched> {
  // Text that a template gave may be a path with spaces.
  checkCommand(args, { isTemplated: () => true });
  const cwd = step.resolvePath(args.cwd ?? ".");
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory())
    throw new ScenarioMistake(`there is no folder ${displayPath(cwd)}`, { path: ["cwd"] });
  const words = asList(args.command).map(String);
  const shown = args.shell?.trim() ?? words.map((word) => shellWord(word)).join(" ");
  const atExit = await lastResorts(step);
  step.signal.throwIfAborted();
  let child: ChildProcessWithoutNullStreams;
  try {
    child = start(args, cwd, step);
    if (child.pid === undefined) await once(child, "spawn");
  } catch (error) {
    if (ScenarioMistake.is(error)) throw error;
    const { code = "" } = error as NodeJS.ErrnoException;
    throw new ActionError(`cannot start ${words[0] ?? "the shell"}: ${REASONS[code] ?? messageOf(error)}`, {
      name: "CommandError",
      code: code === "ENOENT" ? "COMMAND_NOT_FOUND" : "COMMAND_NOT_STARTED",
    });
  }
  const tree = new ProcessTree(child.pid as number);
  const kill = (): void => tree.signal("SIGKILL");
  const exited = new Promise<number>((done) =>
    child.on("exit", (code, signal) => done(code ?? 128 + constants.signals[signal ?? "SIGKILL"])),
  );
  void exited.then(() => {
    if (!tree.isAlive()) atExit.delete(kill);
  });
  // A program need not read what it is given.
  child.stdin.on("error", () => {});
  atExit.add(kill);
  let isStopping = false;
  step.defer(async ({ note, signal }) => {
    isStopping = true;
    signal.addEventListener("abort", kill);
    const hasObeyed = await tree.stop(graceMs);
    if (!hasObeyed) note(`${shown} ignored SIGTERM, and was killed`);
    atExit.delete(kill);
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
  });
  return { child, shown, exited, kill, isStopping: () => isStopping };
}
