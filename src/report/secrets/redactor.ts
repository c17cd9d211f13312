import { isMapping } from "../../base/values.ts";
import { REDACTED } from "../../plugin/output.ts";
import { formsOf } from "./forms.ts";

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

/** Hides secrets in text. Every case may add a token of its own, so the cost does not grow with their number. */
export class Redactor {
  readonly #secrets = new Set<string>();
  readonly #forms = new Set<string>();
  /** The lengths of the forms that start with the same few characters. */
  readonly #lengths = new Map<number, number[]>();
  /** These are hidden only as whole words, or no output would be left to read. */
  readonly #short = new Set<string>();

  get size(): number {
    return this.#secrets.size;
  }

  /** Takes text, a number, or every one of those inside a list or mapping. */
  add(value: unknown, depth = 0): void {
    if ((Array.isArray(value) || isMapping(value)) && depth < 100)
      for (const each of Object.values(value)) this.add(each, depth + 1);
    if (!["string", "number", "bigint"].includes(typeof value) && !Buffer.isBuffer(value)) return;
    const secret = String(value);
    if (secret.trim() === "" || this.#secrets.has(secret)) return;
    this.#secrets.add(secret);
    for (const form of formsOf(secret)) {
      if (form.length < WINDOW) this.#short.add(form);
      else {
        const lengths = this.#lengths.get(windowAt(form, 0)) ?? [];
        if (!lengths.includes(form.length)) this.#lengths.set(windowAt(form, 0), [...lengths, form.length]);
        this.#forms.add(form);
      }
    }
  }

  redact(text: string, mask: (hidden: string) => string = () => REDACTED, withShort = true): string {
    if (this.#secrets.size === 0) return text;
    let result = "";
    let end = 0;
    let from = -1;
    const flush = (): string => (from < 0 ? "" : mask(text.slice(from, end)));
    for (const [start, stop] of this.#find(text, withShort)) {
      // Secrets that overlap are hidden as one, so that no tail of either shows.
      if (from < 0 || start >= end) [result, from] = [result + flush() + text.slice(end, start), start];
      end = Math.max(end, stop);
    }
    return from < 0 ? text : result + flush() + text.slice(end);
  }

  #find(text: string, withShort: boolean): [start: number, end: number][] {
    const found: [number, number][] = [];
    for (let start = 0; start + WINDOW <= text.length; start++) {
      const lengths = this.#lengths.get(windowAt(text, start));
      if (!lengths) continue;
      for (const length of lengths) {
        if (start + length <= text.length && this.#forms.has(text.slice(start, start + length)))
          found.push([start, start + length]);
      }
    }
    if (!withShort || this.#short.size === 0) return found;
    for (const form of this.#short) {
      for (let start = text.indexOf(form); start >= 0; start = text.indexOf(form, start + 1)) {
        if (!WORD.test(text.charAt(start - 1) + text.charAt(start + form.length)))
          found.push([start, start + form.length]);
      }
    }
    return found.sort(([a], [b]) => a - b);
  }
}
