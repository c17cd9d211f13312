const EMPTY: Buffer = Buffer.alloc(0);

/** Gathers a body into one buffer. A list of chunks would take far more memory than the body when they are tiny. */
export class BodyBuffer {
  length = 0;
  #buffer = EMPTY;
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** False, with nothing added, when the body would pass the limit. */
  add(chunk: Buffer): boolean {
    const length = this.length + chunk.length;
    if (length > this.#limit) return false;
    if (length > this.#buffer.length) {
      const larger = Buffer.allocUnsafe(Math.min(Math.max(length, this.length * 2), this.#limit));
      this.#buffer.copy(larger, 0, 0, this.length);
      this.#buffer = larger;
    }
    chunk.copy(this.#buffer, this.length);
    this.length = length;
    return true;
  }

  bytes(): Buffer {
    return this.#buffer.subarray(0, this.length);
  }
}
