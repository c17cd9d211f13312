import {
  appendFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { displayPath, InvalidInput, messageOf } from "runsheet/kit";
import { decodeText } from "#helpers";

/** The lines that the project's .gitignore lacks. */
export function linesToIgnore(root: string, hasSecrets: boolean): string[] {
  const file = join(root, ".gitignore");
  const isThere = existsSync(file);
  const present = isThere
    ? decodeText(readFileSync(file))
        .split(/\r?\n/)
        .map((line) => line.trim().replace(/^\/|\/$/g, ""))
    : [];
  const wanted = [...(isThere ? [] : ["node_modules/"]), ".runsheet/", ...(hasSecrets ? [".env"] : [])];
  return wanted.filter((line) => !present.includes(line.replace(/\/$/, "")));
}

function addition(file: string, lines: readonly string[]): string {
  const before = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
  if (before.includes(0)) throw new Error("it is not UTF-8, so lines cannot be added to it");
  const lineBreak = before.includes("\r\n") ? "\r\n" : "\n";
  const start = before.length === 0 || before.at(-1) === 0x0a ? "" : lineBreak;
  return start + lines.map((line) => line + lineBreak).join("");
}

/** Creates the files, and adds lines to the ends of others. Does all of it, or nothing. Throws `InvalidInput`. */
export function writeAll(
  root: string,
  files: ReadonlyMap<string, string>,
  additions: ReadonlyMap<string, string[]>,
): void {
  const undo: (() => void)[] = [];
  let file = root;
  const prepare = (path: string): void => {
    file = join(root, path);
    const made = mkdirSync(dirname(file), { recursive: true });
    if (made) undo.push(() => rmSync(made, { recursive: true, force: true }));
  };
  const create = (target: string, text: string, mode?: number): void => {
    if (lstatSync(target, { throwIfNoEntry: false }))
      throw new Error("it is already there, and nothing is overwritten");
    undo.push(() => rmSync(target, { force: true }));
    writeFileSync(target, text, { flag: "wx", mode });
  };
  try {
    for (const [path, text] of files) {
      prepare(path);
      create(file, text);
    }
    for (const [path, lines] of additions) {
      prepare(path);
      const target = file;
      const text = addition(target, lines);
      const size = statSync(target, { throwIfNoEntry: false })?.size;
      if (size === undefined) create(target, text, path === ".env" ? 0o600 : undefined);
      else {
        appendFileSync(target, text);
        undo.push(() => truncateSync(target, size));
      }
    }
  } catch (error) {
    for (const step of undo.toReversed()) step();
    throw InvalidInput.of(`cannot write ${displayPath(file)}: ${messageOf(error)}`, {
      hint: "nothing was written; move what is in the way, or give another folder with --out",
    });
  }
}
