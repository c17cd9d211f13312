import { closeSync, mkdirSync, openSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Readable } from "node:stream";
import { type HeaderList, messageOf } from "runsheet/kit";
import { type ContentDecoder, contentDecoders } from "runsheet/kit/http";
import { loadLibrary, onFile } from "#helpers";
import { TransportError, tooLarge } from "../errors.ts";

export interface SavedFile {
  path: string;
  size: number;
  sha256: string;
}

type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Which decoder suits a body can depend on its first bytes, and an empty body needs none. */
async function* through(source: Chunks, decoder: ContentDecoder): AsyncGenerator<Buffer> {
  let sourceError: unknown;
  const chunks = (async function* () {
    try {
      yield* source;
    } catch (error) {
      sourceError = error;
      throw error;
    }
  })();
  const first = await chunks.next();
  if (first.done) return;
  try {
    const stream = decoder.stream(first.value);
    stream.write(first.value);
    // An error in the pipeline also ends the stream that is read here.
    yield* loadLibrary<typeof import("node:stream")>("node:stream").pipeline(chunks, stream, () => {});
  } catch (error) {
    throw (
      sourceError ??
      new TransportError("HTTP_BAD_RESPONSE", `the body is not valid ${decoder.name} (${messageOf(error)})`)
    );
  }
}

function decodersOf(headers: HeaderList): ContentDecoder[] {
  try {
    return contentDecoders(headers);
  } catch (error) {
    throw new TransportError("HTTP_BAD_RESPONSE", messageOf(error));
  }
}

/** A body on its way to a file, which takes its name only once it is whole. */
export class Download {
  length = 0;
  readonly #path: string;
  /** Absent when the target is a device or a pipe, which is written as it is. */
  #partial: string | undefined;
  #descriptor: number | undefined;
  #isDiscarded = false;

  constructor(path: string) {
    this.#path = path;
  }

  async receive(body: Readable | Buffer[], headers: HeaderList, limit: number): Promise<SavedFile> {
    const crypto = loadLibrary<typeof import("node:crypto")>("node:crypto");
    const hash = crypto.createHash("sha256");
    try {
      this.#onFile(() => this.#open(crypto.randomBytes(4).toString("hex")));
      for await (const chunk of decodersOf(headers).reduce<Chunks>(through, body)) {
        this.length += chunk.length;
        if (this.length > limit) throw tooLarge(limit);
        hash.update(chunk);
        this.#onFile(() => writeFileSync(this.#descriptor as number, chunk));
      }
      this.#onFile(() => this.#keep());
      return { path: this.#path, size: this.length, sha256: hash.digest("hex") };
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  discard(): void {
    this.#isDiscarded = true;
    this.#close();
    if (this.#partial) rmSync(this.#partial, { force: true });
    this.#partial = undefined;
  }

  #onFile(work: () => void): void {
    if (this.#isDiscarded) throw new Error("the download was given up");
    onFile("write", this.#path, work);
  }

  #open(suffix: string): void {
    mkdirSync(dirname(this.#path), { recursive: true });
    const isRegular = statSync(this.#path, { throwIfNoEntry: false })?.isFile() ?? true;
    const partial = isRegular ? `${this.#path}.${suffix}.part` : undefined;
    this.#descriptor = openSync(partial ?? this.#path, "w");
    this.#partial = partial;
  }

  #close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #keep(): void {
    this.#close();
    if (this.#partial) renameSync(this.#partial, this.#path);
    this.#partial = undefined;
  }
}
