import { accessSync, constants, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";

type Environment = Readonly<Record<string, string | undefined>>;

/** The file that a shell in the folder `cwd` would run for a command. */
export function findProgram(command: string, env: Environment, cwd = "."): string | undefined {
  const isPath = /[\\/]/.test(command);
  const folders = isPath ? [cwd] : (env.PATH ?? "").split(delimiter).filter(Boolean);
  if (process.platform !== "win32") return folders.map((folder) => resolve(folder, command)).find(isProgram);
  const endings = (env.PATHEXT ?? ".COM;.EXE;.BAT;.CMD").split(";");
  // Beside npm.cmd stands npm, a script for sh, which only its own path may ask for.
  if (isPath || /\.\w+$/.test(command)) endings.push("");
  return folders
    .flatMap((folder) => endings.map((ending) => resolve(folder.replaceAll('"', ""), command + ending)))
    .find(isProgram);
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
