import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InvalidInput } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import { fingerprint } from "../base/random.ts";
import type { CaseInfo } from "../plugin/results.ts";

const FORMAT_VERSION = 1;

/**
 * The cases that failed when they last ran. Each is a file of its own, so that runs side by side,
 * such as shards or Node's process for each file, never overwrite each other.
 */
export class FailedCases {
  readonly #folder: string;
  readonly #names: Set<string>;

  constructor(root: string) {
    this.#folder = join(root, ".runsheet", "last-failed");
    this.#names = new Set(existsSync(this.#folder) ? readdirSync(this.#folder) : []);
  }

  has(scenario: CaseInfo): boolean {
    const name = fileName(scenario);
    if (!this.#names.has(name)) return false;
    const file = join(this.#folder, name);
    // The name alone says that the case failed, so a file that was cut short still counts.
    const version = Number(/"version":\s*(\d+)/.exec(readFileSync(file, "utf8"))?.[1] ?? FORMAT_VERSION);
    if (version <= FORMAT_VERSION) return true;
    throw InvalidInput.of(`${displayPath(file)} was written by a newer Runsheet`, {
      hint: "upgrade, or run without --last-failed",
    });
  }

  add(scenario: CaseInfo): void {
    mkdirSync(this.#folder, { recursive: true });
    writeFileSync(
      join(this.#folder, fileName(scenario)),
      `${JSON.stringify({ version: FORMAT_VERSION, title: scenario.title })}\n`,
    );
  }

  remove(scenario: CaseInfo): void {
    if (this.#names.size > 0 && this.#names.has(fileName(scenario)))
      rmSync(join(this.#folder, fileName(scenario)), { force: true });
  }

  /** Forgets the cases that the suite no longer has. */
  keepOnly(suite: readonly CaseInfo[]): void {
    if (this.#names.size === 0) return;
    const current = new Set(suite.map(fileName));
    for (const name of this.#names) if (!current.has(name)) rmSync(join(this.#folder, name), { force: true });
  }
}

function fileName({ id }: CaseInfo): string {
  return `${fingerprint(id)}.json`;
}
