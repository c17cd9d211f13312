import { existsSync, statSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { type CommandInput, displayPath, InvalidInput, missingPeer } from "runsheet/kit";
import { asList, formatPosition, invalidAt, isDistinctive, readEnvFile, valueAt, visible } from "#helpers";
import { importCurl } from "./curl/import.ts";
import { importHar } from "./har/import.ts";
import { type Input, readInput } from "./inputs.ts";
import { importOpenApi } from "./openapi.ts";
import { readCompanions } from "./postman/companions.ts";
import { importCollection } from "./postman/import.ts";
import { existingProject, layOut } from "./project.ts";
import { Secrets } from "./secrets.ts";
import type { Destination, Remark, Suite } from "./suite.ts";
import { claim, slug } from "./text.ts";
import { linesToIgnore, writeAll } from "./write.ts";

const COMPANIONS = ["environment", "globals", "data"] as const;

async function readInputs({ args, flags }: CommandInput): Promise<Input[]> {
  const named = COMPANIONS.flatMap((kind) => asList(flags[kind]).map((path) => [String(path), kind] as const));
  const wanted = [...args.map((path) => [path, undefined] as const), ...named];
  if (wanted.filter(([path]) => path === "-").length > 1) throw InvalidInput.of("standard input can be read only once");
  const inputs: Input[] = [];
  for (const [path, kind] of wanted) inputs.push(await readInput(path, kind));
  const companion = inputs.find(isCompanion);
  if (companion && !inputs.some(({ kind }) => kind === "collection"))
    throw invalidAt(
      companion.source,
      0,
      `this can only be imported as the ${companion.kind} file of a Postman collection`,
      "name the collection too",
    );
  return inputs;
}

function isCompanion({ kind }: Input): boolean {
  return COMPANIONS.some((each) => each === kind);
}

function nameOf({ kind, document, source, isPiped }: Input): string {
  const { data } = document ?? {};
  const title =
    kind === "collection"
      ? (valueAt(data, ["info", "name"]) ?? valueAt(data, ["collection", "info", "name"]))
      : undefined;
  return slug(typeof title === "string" ? title : isPiped ? kind : basename(source.file).replace(/\..*/, ""), kind);
}

function section(title: string, remarks: readonly Remark[]): string[] {
  const inOrder = remarks.toSorted(
    (a, b) => a.position.file.localeCompare(b.position.file) || a.position.line - b.position.line,
  );
  const lines = new Set(
    inOrder.map(({ position, message }) => `  ${formatPosition(position)} ${message.replace(/\s+/g, " ")}`),
  );
  return lines.size === 0 ? [] : ["", `${title} (${lines.size}):`, ...lines];
}

/** A credential may also stand where it could not be replaced, as in a script that was kept. */
function leftovers(files: ReadonlyMap<string, string>, secrets: Secrets): Remark[] {
  return [...secrets.values].flatMap(([name, value]) =>
    [...files].flatMap(([file, text]) => {
      const at = isDistinctive(value) ? text.indexOf(value) : -1;
      const position = { file, line: text.slice(0, at).split("\n").length, column: 1, length: 1, text: "" };
      return at < 0 ? [] : { position, message: `the value of ${name} also stands here: remove it before you commit` };
    }),
  );
}

export async function runImport(command: CommandInput): Promise<number> {
  const inputs = await readInputs(command);
  const root = resolve(String(command.flags.out ?? "."));
  if (statSync(root, { throwIfNoEntry: false })?.isDirectory() === false)
    throw InvalidInput.of(`--out: ${displayPath(root)} is not a folder`);
  const existing = existingProject(root);
  const secrets = new Secrets(existsSync(join(root, ".env")) ? readEnvFile(join(root, ".env")) : {});
  const companions = readCompanions(inputs.filter(isCompanion));
  const folders = new Set<string>();
  const suites: Suite[] = [];
  for (const input of inputs.filter((each) => !isCompanion(each))) {
    const folder = claim(nameOf(input), folders, (count) => `${nameOf(input)}-${count}`);
    const toRoot = `${relative(resolve(root, existing.scenarios, folder), root).replaceAll("\\", "/")}/`;
    const destination: Destination = { folder, root, toRoot, secrets };
    if (input.kind === "collection")
      suites.push(importCollection(input, companions, destination, command.flags.keep_together === true));
    else if (input.kind === "openapi") suites.push(await importOpenApi(input, destination));
    else suites.push((input.kind === "har" ? importHar : importCurl)(input, destination));
  }
  const { files, advice } = layOut(root, existing, suites, secrets, [...companions.environments.keys()]);
  const additions = new Map(
    Object.entries({ ".gitignore": linesToIgnore(root, secrets.values.size > 0), ".env": secrets.newLines() }).filter(
      ([, lines]) => lines.length > 0,
    ),
  );
  const verbs = [...additions.keys()].map(
    (path) => [existsSync(join(root, path)) ? "added to" : "created ", path] as const,
  );
  writeAll(root, files, additions);

  const shown = (path: string): string => displayPath(resolve(root, path));
  const kept = suites.flatMap((suite) => suite.kept);
  const missing = kept.length > 0 ? missingPeer(["postman-sandbox"], root) : undefined;
  const strays = leftovers(new Map([...files].map(([path, text]) => [shown(path), text])), secrets);
  const lines = [
    ...[...files.keys()].map((path) => `created  ${shown(path)}`),
    ...verbs.map(([verb, path]) => `${verb} ${shown(path)}`),
    "",
    "Translated:",
    ...suites.flatMap(({ summary }) => summary.map((line) => `  ${line}`)),
    ...section("Kept as a script", kept),
    ...section("Needs a look", [...suites.flatMap(({ remarks }) => remarks), ...strays]),
    ...(advice === ""
      ? []
      : ["", `${shown(existing.config as string)} was left as it is. Add this to it:`, "", advice.trimEnd()]),
    "",
    ...(missing ? [`The scripts that were kept need Postman's sandbox; ${missing.hint}`] : []),
    "Run the scenarios with: node --test",
  ];
  process.stdout.write(`${visible(lines.join("\n"))}\n`);
  return 0;
}
