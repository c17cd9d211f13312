import { createHash } from "node:crypto";
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import {
  displayPath,
  isMapping,
  type MatchContext,
  messageOf,
  parseJson,
  readText,
  ScenarioMistake,
  stringifyJson,
} from "runsheet/kit";
import { folderOf } from "./folders.ts";

const VERSION = 1;
export const ENDING = ".snap.json";
const LONGEST_NAME = 80;
/** Near the longest text that Node can hold, so that whatever was written can be read. */
const LARGEST_FILE = 500 * 2 ** 20;

export function shortHash(content: string | Uint8Array, length = 8): string {
  return createHash("sha256").update(content).digest("hex").slice(0, length);
}

/** Each row of params has a file of its own. `name` is already redacted. */
export function fileOf(name: string, { scenario, file }: MatchContext): string {
  const plain = name.replace(/[^\p{L}\p{N}_ -]+/gu, "-").slice(0, LONGEST_NAME);
  const row = scenario && Object.keys(scenario.params).length > 0 ? `.${shortHash(scenario.id)}` : "";
  return join(
    folderOf(scenario?.file ?? file),
    `${plain}${plain === name ? "" : `~${shortHash(name)}`}${row}${ENDING}`,
  );
}

/** Nothing if there is no such file. */
export function readSnapshot(file: string): { value: unknown } | undefined {
  if (!existsSync(file)) return undefined;
  const refuse = (reason: string, hint = "mend it, or write it again with --update-snapshots"): never => {
    throw new ScenarioMistake(`the snapshot ${displayPath(file)} ${reason}`, { hint });
  };
  let stored: unknown;
  let text = "";
  try {
    ({ text } = readText(file, { maxBytes: LARGEST_FILE }));
    stored = parseJson(text);
  } catch (error) {
    if (/^<{7} /m.test(text)) refuse("holds a merge conflict");
    refuse(`cannot be read: ${messageOf(error).replace(/\s+/g, " ")}`);
  }
  if (!isMapping(stored) || typeof stored.version !== "number") return refuse('has no "version"');
  if (stored.version !== VERSION) refuse(`is of version ${stored.version}`, `this Runsheet reads version ${VERSION}`);
  const { lines } = stored;
  if (Array.isArray(lines) && lines.every((line) => typeof line === "string")) return { value: lines.join("\n") };
  return "value" in stored ? { value: stored.value } : refuse('has no "value"');
}

/** Text of several lines is kept as a list of them, which a reviewer can read. */
export function writeSnapshot(file: string, value: unknown, title: string | undefined): void {
  const content = typeof value === "string" && value.includes("\n") ? { lines: value.split("\n") } : { value };
  mkdirSync(dirname(file), { recursive: true });
  // An interrupt then leaves the old file or the new one, and never half of one.
  const partial = `${file}.${process.pid}.tmp`;
  writeFileSync(partial, `${stringifyJson({ version: VERSION, case: title, ...content }, 2)}\n`);
  renameSync(partial, file);
}
