import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InvalidInput } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import { fingerprint } from "../base/random.ts";
import type { CaseInfo } from "../plugin/results.ts";

const FORMAT_VERSION = 1;

/** A case that failed, and whose id no case has now. */
export interface LostCase {
  /** The name of its file of state. */
  name: string;
  /** Absent from state that an earlier release wrote. */
  id?: string;
  title?: string;
  failedAtMs: number;
}

/** The cases that a lost one may have become. */
export interface Succession {
  lost: LostCase;
  heirs: CaseInfo[];
  /** It cannot have become any other case, so it may be forgotten once the heirs are marked. */
  isSettled: boolean;
}

/** Every heir, once. Many lost cases may share one list of them. */
export function heirsOf(successions: readonly Succession[]): Set<CaseInfo> {
  return new Set([...new Set(successions.map(({ heirs }) => heirs))].flat());
}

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
    return this.#names.has(fileName(scenario));
  }

  /** Throws `InvalidInput` if any of the state is of a later version. */
  checkVersion(): void {
    for (const name of this.#names) {
      // The name alone says that the case failed, so a file that was cut short still counts.
      const version = Number(/"version":\s*(\d+)/.exec(this.#read(name).text)?.[1] ?? FORMAT_VERSION);
      if (version <= FORMAT_VERSION) continue;
      throw InvalidInput.of(`${displayPath(join(this.#folder, name))} was written by a newer Runsheet`, {
        hint: "upgrade, or run without --last-failed",
      });
    }
  }

  /** The failed cases that are not among these. */
  lostFrom(cases: readonly { info: CaseInfo }[]): LostCase[] {
    if (this.#names.size === 0) return [];
    const current = new Set(cases.map(({ info }) => fileName(info)));
    return [...this.#names]
      .filter((name) => !current.has(name) && name.endsWith(".json"))
      .map((name) => {
        const { text, failedAtMs } = this.#read(name);
        return { name, id: textField(text, "id"), title: textField(text, "title"), failedAtMs };
      });
  }

  add(scenario: CaseInfo): void {
    const { id, title } = scenario;
    mkdirSync(this.#folder, { recursive: true });
    writeFileSync(
      join(this.#folder, fileName(scenario)),
      `${JSON.stringify({ version: FORMAT_VERSION, title, id })}\n`,
    );
    this.#names.add(fileName(scenario));
  }

  remove(scenario: CaseInfo): void {
    if (this.#names.size > 0 && this.has(scenario)) rmSync(join(this.#folder, fileName(scenario)), { force: true });
  }

  /** Marks the heirs of lost cases as failed, so that each counts so until it has run and passed. */
  handOver(successions: readonly Succession[], publish: (scenario: CaseInfo) => CaseInfo): void {
    for (const heir of heirsOf(successions)) if (!this.has(heir)) this.add(publish(heir));
    for (const { lost, isSettled } of successions)
      if (isSettled) rmSync(join(this.#folder, lost.name), { force: true });
  }

  /** Forgets the cases that the suite no longer has. */
  keepOnly(suite: readonly CaseInfo[]): void {
    if (this.#names.size === 0) return;
    const current = new Set(suite.map(fileName));
    for (const name of this.#names) if (!current.has(name)) rmSync(join(this.#folder, name), { force: true });
  }

  /** A run beside this one may have removed the file. */
  #read(name: string): { text: string; failedAtMs: number } {
    const file = join(this.#folder, name);
    try {
      return { text: readFileSync(file, "utf8"), failedAtMs: statSync(file).mtimeMs };
    } catch {
      return { text: "", failedAtMs: 0 };
    }
  }
}

function fileName({ id }: CaseInfo): string {
  return `${fingerprint(id)}.json`;
}

function textField(json: string, key: string): string | undefined {
  try {
    const value: unknown = JSON.parse(json)[key];
    return typeof value === "string" ? value : undefined;
  } catch {
    return undefined;
  }
}
