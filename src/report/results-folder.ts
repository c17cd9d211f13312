import { closeSync, fstatSync, openSync, readdirSync, readSync } from "node:fs";
import { join } from "node:path";
import type { CaseResult, RunInfo } from "../plugin/results.ts";
import { closeRecord, type RunRecord } from "./merge.ts";
import type { ResultLine } from "./reporters/json.ts";

/** Follows the result files that running suites are still writing. */
export class ResultsFolder {
  readonly records: RunRecord[] = [];
  readonly titles = new Set<string>();
  readonly #folder: string;
  readonly #onStart: (run: RunInfo) => void;
  readonly #onCase: (result: CaseResult) => void;
  readonly #files = new Map<string, { offset: number; record?: RunRecord }>();

  constructor(folder: string, onStart: (run: RunInfo) => void, onCase: (result: CaseResult) => void) {
    this.#folder = folder;
    this.#onStart = onStart;
    this.#onCase = onCase;
  }

  readMore(): void {
    for (const name of readdirSync(this.#folder)) {
      const file = this.#files.get(name) ?? { offset: 0 };
      this.#files.set(name, file);
      const bytes = file.record?.summary ? Buffer.alloc(0) : wholeLines(join(this.#folder, name), file.offset);
      file.offset += bytes.length;
      for (const text of bytes.toString().split("\n").slice(0, -1)) {
        const line = JSON.parse(text) as ResultLine;
        if (line.type === "start") {
          file.record = { source: "a suite", info: line };
          this.records.push(file.record);
          this.#onStart(line);
        } else if (line.type === "case") {
          this.titles.add(line.title);
          this.#onCase(line);
        } else if (file.record) closeRecord(file.record, line);
      }
    }
  }
}

function wholeLines(file: string, offset: number): Buffer {
  const descriptor = openSync(file, "r");
  const bytes = Buffer.alloc(fstatSync(descriptor).size - offset);
  readSync(descriptor, bytes, 0, bytes.length, offset);
  closeSync(descriptor);
  return bytes.subarray(0, bytes.lastIndexOf("\n") + 1);
}
