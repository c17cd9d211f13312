import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import {
  definePlugin,
  flag,
  ScenarioMistake,
  type StepContext,
  stringifyJson,
  table,
  text,
  toText,
} from "runsheet/kit";
import { decodeText, lastResorts, loadLibrary, onFile } from "#helpers";

interface WriteArgs {
  path: string;
  content?: unknown;
  json?: unknown;
  append?: boolean;
  executable?: boolean;
}

const path = { ...text("Relative to this file."), minLength: 1 };

async function makeTempDir(step: StepContext): Promise<string> {
  const atExit = await lastResorts(step);
  const folder = realpathSync(
    mkdtempSync(join(loadLibrary<typeof import("node:os")>("node:os").tmpdir(), "runsheet-")),
  );
  const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  atExit.add(remove);
  step.defer(() => {
    atExit.delete(remove);
    onFile("remove", folder, remove);
  });
  return folder;
}

function checkWrite(args: WriteArgs): void {
  if ("content" in args === "json" in args) throw new ScenarioMistake('fs.write takes either "content" or "json"');
}

function write(args: WriteArgs, step: StepContext): string {
  checkWrite(args);
  const { content, json, append, executable } = args;
  const data =
    "json" in args ? `${stringifyJson(json, 2)}\n` : content instanceof Uint8Array ? content : toText(content);
  return onFile("write", step.resolvePath(args.path), (file) => {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, data, { flag: append ? "a" : "w", mode: executable ? 0o777 : 0o666 });
    return file;
  });
}

function stat(file: string): object {
  const found = statSync(file, { throwIfNoEntry: false });
  if (!found) return { exists: false };
  const type = found.isDirectory() ? "directory" : found.isFile() ? "file" : "other";
  return {
    exists: true,
    type,
    size: found.size,
    mode: (found.mode & 0o777).toString(8).padStart(3, "0"),
    modified: found.mtime.toISOString(),
  };
}

export default definePlugin({
  name: "fs",
  description: "Files and temporary folders.",
  actions: {
    temp_dir: {
      description: "Makes an empty folder that goes at cleanup, and gives its path.",
      schema: table({}),
      run: (_args, step) => makeTempDir(step),
    },
    write: {
      description: "Writes a file, with the folders above it, and gives its path.",
      schema: table(
        {
          path,
          content: { description: "Text or bytes, written as they are." },
          json: { description: "Any value, written as JSON." },
          append: flag("Adds to the end of the file. Default: false."),
          executable: flag("Lets a new file be run as a program. Default: false."),
        },
        ["path"],
      ),
      asTyped: ["content"],
      check: checkWrite,
      run: write,
    },
    read: {
      description: "Gives the content of a file.",
      shorthand: "path",
      schema: table(
        { path, encoding: { enum: ["text", "base64", "bytes"], description: "Default: text, from UTF-8 or UTF-16." } },
        ["path"],
      ),
      run: ({ path: file, encoding = "text" }: { path: string; encoding?: string }, step) =>
        onFile("read", step.resolvePath(file), (found) => {
          const bytes = readFileSync(found);
          return encoding === "bytes" ? bytes : encoding === "base64" ? bytes.toString("base64") : decodeText(bytes);
        }),
    },
    stat: {
      description: "Gives {exists, type, size, mode, modified}, or only {exists: false}.",
      shorthand: "path",
      schema: table({ path }, ["path"]),
      result: table({
        exists: flag("Whether there is anything at the path."),
        type: { enum: ["file", "directory", "other"] },
        size: { type: "integer", description: "In bytes." },
        mode: text("The permissions, in octal."),
        modified: text("An ISO 8601 timestamp."),
      }),
      run: (args: { path: string }, step) => onFile("look at", step.resolvePath(args.path), stat),
    },
  },
});
