import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { mediaTypeOf } from "../base/media-types.ts";
import { displayPath } from "../base/paths.ts";
import { fingerprint } from "../base/random.ts";
import type { Artifacts } from "../plugin/output.ts";
import type { Attachment, CaseInfo } from "../plugin/results.ts";
import { redactHar } from "./secrets/har.ts";
import type { Redactor } from "./secrets/redactor.ts";

/** A name that is one plain file name on every platform, whatever text it came from. */
function safeName(text: string, longest: number): string {
  const letters = [...text.replace(/[^\p{L}\p{M}\p{N}_.-]+/gu, "-").replace(/^[.-]+|[.-]+$/g, "")];
  return letters.slice(0, longest).join("") || "file";
}

/** The files that cases leave under `.runsheet/artifacts/`, a folder for each case. */
export class ArtifactStore implements Artifacts {
  readonly #root: string;
  readonly #redactor: Redactor;
  /** By folder: its files, and how many secrets were known when each was written. */
  readonly #unsealed = new Map<string, Map<string, number>>();

  constructor(root: string, redactor: Redactor) {
    this.#root = join(root, ".runsheet", "artifacts");
    this.#redactor = redactor;
  }

  /** Named from the id, since a title changes with generated data and with the secrets known so far. */
  #folder(scenario: CaseInfo | undefined): string {
    if (!scenario) return join(this.#root, "_run");
    const heading = scenario.id.replace(/^.*?: | #[\da-f]{16}.*$|\{[{%].*?[%}]\}/g, "");
    return join(this.#root, `${safeName(heading, 50)}-${fingerprint(scenario.id)}`);
  }

  save(scenario: CaseInfo | undefined, name: string, content: string | Uint8Array, mediaType?: string): Attachment {
    const folder = this.#folder(scenario);
    const shown = this.#redactor.redact(name);
    const extension = /^\.\w{1,10}$/.test(extname(shown)) ? extname(shown) : "";
    const stem = safeName(shown.slice(0, shown.length - extension.length), 50);
    const files = this.#unsealed.get(folder) ?? new Map<string, number>();
    let file = join(folder, stem + extension);
    for (let count = 2; files.has(file); count++) file = join(folder, `${stem}-${count}${extension}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(file, this.#redacted(file, Buffer.from(content)));
    this.#unsealed.set(folder, files.set(file, this.#redactor.revision));
    const guessed =
      mediaTypeOf(file.replace(/\.har$/i, ".json")) ??
      (typeof content === "string" ? "text/plain" : "application/octet-stream");
    return { name: shown, mediaType: mediaType ?? guessed, path: displayPath(file) };
  }

  #redacted(file: string, bytes: Buffer): Buffer | string {
    if (!this.#redactor.isOn) return bytes;
    const recording = /\.har$/i.test(file) ? redactHar(bytes.toString(), this.#redactor) : undefined;
    return recording ?? this.#redactor.redactBytes(bytes);
  }

  clearAll(): void {
    rmSync(this.#root, { recursive: true, force: true });
  }

  clear(scenario: CaseInfo): void {
    if (existsSync(this.#root)) rmSync(this.#folder(scenario), { recursive: true, force: true });
  }

  seal(scenario: CaseInfo | undefined): void {
    if (this.#unsealed.size === 0) return;
    const folder = this.#folder(scenario);
    for (const [file, known] of this.#unsealed.get(folder) ?? []) {
      if (known < this.#redactor.revision && existsSync(file))
        writeFileSync(file, this.#redacted(file, readFileSync(file)));
    }
    this.#unsealed.delete(folder);
  }
}
