import { type ChildProcessWithoutNullStreams, type SpawnOptionsWithoutStdio, spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { ScenarioMistake, type TextPart } from "runsheet/kit";
import { findProgram, loadLibrary, shellWord } from "#helpers";
import { refuseLoneValue, refuseValue, shellArguments } from "./shell.ts";

type Options = SpawnOptionsWithoutStdio & { cwd: string; env: NodeJS.ProcessEnv };

/** What cmd reads otherwise than sh does. It would take `a; b` for one command, and pass without running b. */
const ONLY_FOR_SH = /[;$'`*?#~%^!\n]|(?<![&>])&(?!&)|<<|\/dev\//;
const NPM_SHIM = /^(?:(?!@SET)[\s\S])*SET "_prog=node"(?:(?!@SET)[\s\S])*"%_prog%" +"%dp0%\\([^"]+)" %\*\s*$/;
const INSTALL_SH = "install Git for Windows, which has one, or write the command as a list";

function findSh(env: NodeJS.ProcessEnv): string | undefined {
  const git = findProgram("git", env);
  const homes = [git && dirname(dirname(git)), env.PROGRAMFILES && join(env.PROGRAMFILES, "Git")];
  return findProgram("sh", env) ?? homes.flatMap((home) => (home ? join(home, "bin", "sh.exe") : [])).find(existsSync);
}

/** The line for cmd, which stands in for a missing sh only where both would read it alike. */
export function lineForCmd(parts: readonly TextPart[]): string {
  refuseLoneValue(parts);
  let line = "";
  for (const [index, part] of parts.entries()) {
    if (part.kind === "literal" || part.safe) {
      const text = index === parts.length - 1 ? part.text.trimEnd() : part.text;
      const found = ONLY_FOR_SH.exec(text)?.[0];
      if (found) refuseValue(`${JSON.stringify(found)} needs sh, and there is none on PATH`, INSTALL_SH);
      line += text;
      continue;
    }
    if (/["%!\r\n]/.test(part.text))
      refuseValue(`cmd would not keep ${part.source} as it is, and there is no sh`, INSTALL_SH);
    const isQuoted = line.split('"').length % 2 === 0;
    line += isQuoted ? part.text : shellWord(part.text, "win32");
  }
  return line;
}

export function spawnShellOnWindows(parts: readonly TextPart[], options: Options): ChildProcessWithoutNullStreams {
  const sh = findSh(options.env);
  return sh ? spawn(sh, shellArguments(parts), options) : spawn(lineForCmd(parts), { ...options, shell: true });
}

/** The Node script that one of npm's .cmd files would start. Started directly, it gets its arguments with no cmd between. */
function scriptBehind(file: string, env: NodeJS.ProcessEnv): string | undefined {
  const name = basename(file).toLowerCase();
  // Node's own npm.cmd prefers an npm that was installed globally since.
  const homes = ["npm.cmd", "npx.cmd"].includes(name) ? [join(env.APPDATA ?? "", "npm"), dirname(file)] : [];
  const own = homes.map((home) => join(home, "node_modules/npm/bin", name.replace(".cmd", "-cli.js"))).find(existsSync);
  const target = own ?? NPM_SHIM.exec(readFileSync(file, "utf8"))?.[1];
  return target && resolve(dirname(file), target);
}

/** Windows starts only .exe files by itself, and npm installs each program as a .cmd file. */
export function spawnOnWindows(program: string, words: string[], options: Options): ChildProcessWithoutNullStreams {
  const file = findProgram(program, options.env, options.cwd);
  if (!file) throw Object.assign(new Error(`${program} was not found`), { code: "ENOENT" });
  const isBatch = /\.(cmd|bat)$/i.test(file);
  const script = isBatch ? scriptBehind(file, options.env) : undefined;
  if (script) return spawn(findProgram("node.exe", options.env) ?? process.execPath, [script, ...words], options);
  // cmd ends a command at a line break, and reads a batch file's arguments twice, which undoes an escaped quote.
  const word = isBatch ? words.find((each) => /[\r\n"]/.test(each)) : undefined;
  if (word !== undefined) {
    throw new ScenarioMistake(`${program} is a batch file, which cannot be given ${JSON.stringify(word)} as it is`, {
      hint: "give the text as stdin or in env, or name the program that the batch file starts",
      path: ["command"],
    });
  }
  return loadLibrary<typeof spawn>("cross-spawn")(file, words, options);
}
