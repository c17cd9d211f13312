import { formsOf } from "./forms.ts";

export type Span = [start: number, end: number];

const WINDOW = 4;
const WORD = /[\p{L}\p{N}]/u;

function windowAt(text: string, start: number): number {
  return (
    ((text.charCodeAt(start) << 21) ^
      (text.charCodeAt(start + 1) << 14) ^
      (text.charCodeAt(start + 2) << 7) ^
      text.charCodeAt(start + 3)) &
    0x3fffffff
  );
}

/** Finds secrets in text. Every case may add a token of its own, so the cost does not grow with their number. */
export class SecretSet {
  readonly #secrets = new Set<string>();
  /** Added since the last search. */
  #waiting: string[] = [];
  readonly #forms = new Set<string>();
  /** The lengths of the forms that start with the same few characters. */
  readonly #lengths = new Map<number, number[]>();
  /** These are found only as whole words, or no output would be left to read. */
  readonly #short = new Set<string>();

  get size(): number {
    return this.#secrets.size;
  }

  has(secret: string): boolean {
    return this.#secrets.has(secret);
  }

  add(secret: string): void {
    // A copy, since a slice would keep all of a large response alive.
    const copy = Buffer.from(secret, "utf16le").toString("utf16le");
    this.#secrets.add(copy);
    this.#waiting.push(copy);
  }

  #index(form: string): void {
    if (form.length < WINDOW) {
      this.#short.add(form);
      return;
    }
    const lengths = this.#lengths.get(windowAt(form, 0)) ?? [];
    if (!lengths.includes(form.length)) this.#lengths.set(windowAt(form, 0), [...lengths, form.length]);
    this.#forms.add(form);
  }

  find(text: string, withShort: boolean): Span[] {
    for (const secret of this.#waiting) for (const form of formsOf(secret)) this.#index(form);
    this.#waiting = [];
    const found: Span[] = [];
    if (this.#secrets.size === 0) return found;
    for (let start = 0; start + WINDOW <= text.length; start++) {
      const lengths = this.#lengths.get(windowAt(text, start));
      if (!lengths) continue;
      for (const length of lengths) {
        if (start + length <= text.length && this.#forms.has(text.slice(start, start + length)))
          found.push([start, start + length]);
      }
    }
    for (const form of withShort ? this.#short : []) {
      for (let start = text.indexOf(form); start >= 0; start = text.indexOf(form, start + 1)) {
        if (!WORD.test(text.charAt(start - 1) + text.charAt(start + form.length)))
          found.push([start, start + form.length]);
      }
    }
    return found;
  }
}
