// Most scenario files use a small part of YAML, which can be read without loading the library, and many times faster.
// This reader reports nothing: at anything outside that part, or that might be a fault, it leaves the file to the library.
import type { Mapping } from "../../base/types.ts";

export interface QuickDocument {
  data: Mapping;
  /** Where each key of the top mapping starts. */
  keyStarts: Map<string, number>;
}

const UNSURE = Symbol("not for the quick reader");
const DEEPEST = 40;
// Tabs, control characters, and the spaces and punctuation that a word processor may have put in.
const UNUSUAL = /[^\n -~\u00a1-\u1fff\u2070-\u2fff\u3001-\ufefe\uff00-\ufffd]/;
const BLANK_LINES = /(?: *(?:#.*)?\n)* */y;
const LINE_END = /(?: +#.*| *)\n/y;
const SEPARATOR = /--- *\n/y;
const ITEM = /- +/y;
const KEY = /([\w$][\w$./-]{0,200}):(?: +|(?=\n))/y;
const QUOTED = /"((?:[^"\\\n]|\\["\\nt])*)"|'((?:[^'\n]|'')*)'/y;
const PLAIN = /(?:[^-?:,[\]{}#&*!|>'"%@` \n]|-(?=[\w-]))(?:[^: \n]|:(?![ \n])| +(?=[^:# \n]))*/y;
const PLAIN_IN_FLOW =
  /(?:[^-?:,[\]{}#&*!|>'"%@` \n]|-(?=[\w-]))(?:[^:,[\]{} \n]|:(?![,[\]{} \n])| +(?=[^:#,[\]{} \n]))*/y;
const LIKE_A_NUMBER = /^[-+]?(?:\.?\d[\d.e+-]*|0[xo][\da-f]+|\.inf|\.nan)$/i;
const WORDS = new Map<string, unknown>([
  ...["null", "Null", "NULL", "~"].map((word) => [word, null] as const),
  ...["true", "True", "TRUE"].map((word) => [word, true] as const),
  ...["false", "False", "FALSE"].map((word) => [word, false] as const),
]);

/** The documents of a text, or nothing if it needs the library. */
export function readQuickly(text: string): QuickDocument[] | undefined {
  if (UNUSUAL.test(text)) return undefined;
  try {
    return new QuickReader(`${text}\n`).documents();
  } catch (error) {
    // A very long scalar can overflow the stack of a regular expression.
    if (error === UNSURE || error instanceof RangeError) return undefined;
    throw error;
  }
}

class QuickReader {
  readonly #text: string;
  #at = 0;
  /** Of the line that is to be read next. -1 at the end of a document. */
  #indent = 0;

  constructor(text: string) {
    this.#text = text;
  }

  documents(): QuickDocument[] {
    const documents: QuickDocument[] = [];
    do {
      this.#startLine();
      if (this.#indent > 0) throw UNSURE;
      const keyStarts = new Map<string, number>();
      if (this.#indent === 0) documents.push({ data: this.#mapping(0, 0, keyStarts), keyStarts });
    } while (this.#skip(SEPARATOR));
    if (this.#at < this.#text.length) throw UNSURE;
    return documents;
  }

  #sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    return pattern.test(this.#text);
  }

  #skip(pattern: RegExp): boolean {
    if (!this.#sees(pattern)) return false;
    this.#at = pattern.lastIndex;
    return true;
  }

  #take(pattern: RegExp): RegExpExecArray {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text);
    if (!found) throw UNSURE;
    this.#at = pattern.lastIndex;
    return found;
  }

  #column(): number {
    return this.#at === 0 ? 0 : this.#at - this.#text.lastIndexOf("\n", this.#at - 1) - 1;
  }

  #startLine(): void {
    this.#skip(BLANK_LINES);
    const column = this.#column();
    this.#indent = this.#at === this.#text.length || (column === 0 && this.#sees(SEPARATOR)) ? -1 : column;
  }

  #key(mapping: Mapping): string {
    const key = this.#take(KEY)[1] as string;
    if (key === "__proto__" || Object.hasOwn(mapping, key)) throw UNSURE;
    return key;
  }

  #mapping(indent: number, depth: number, keyStarts?: Map<string, number>): Mapping {
    if (depth > DEEPEST) throw UNSURE;
    const mapping: Mapping = {};
    do {
      const start = this.#at;
      const key = this.#key(mapping);
      keyStarts?.set(key, start);
      // The space before a comment was taken with the key.
      if (this.#text[this.#at] === "#") this.#at--;
      mapping[key] = this.#skip(LINE_END) ? this.#below(indent, depth + 1) : this.#restOfLine(indent, depth + 1);
    } while (this.#indent === indent);
    if (this.#indent > indent) throw UNSURE;
    return mapping;
  }

  /** The value of a key that ends its line. */
  #below(indent: number, depth: number): unknown {
    this.#startLine();
    if (this.#indent >= indent && this.#sees(ITEM)) return this.#list(this.#indent, depth);
    return this.#indent > indent ? this.#mapping(this.#indent, depth) : null;
  }

  #list(indent: number, depth: number): unknown[] {
    const items: unknown[] = [];
    while (this.#indent === indent && this.#skip(ITEM))
      items.push(this.#sees(KEY) ? this.#mapping(this.#column(), depth + 1) : this.#restOfLine(indent, depth + 1));
    if (this.#indent > indent) throw UNSURE;
    return items;
  }

  #restOfLine(indent: number, depth: number): unknown {
    const value = this.#inline(PLAIN, indent, depth);
    if (!this.#skip(LINE_END)) throw UNSURE;
    this.#startLine();
    return value;
  }

  #inline(plain: RegExp, indent: number, depth: number): unknown {
    const first = this.#text[this.#at];
    if (first === "[" || first === "{") return this.#flow(first === "[" ? [] : {}, indent, depth);
    if (first === '"' || first === "'") {
      const [whole, double, single] = this.#take(QUOTED);
      return single?.replaceAll("''", "'") ?? (double?.includes("\\") ? JSON.parse(whole) : double);
    }
    const [typed] = this.#take(plain);
    if (!LIKE_A_NUMBER.test(typed)) return WORDS.has(typed) ? WORDS.get(typed) : typed;
    // The library's reader keeps how a number was typed, and the digits of a large one.
    if (typed.length > 15 || String(Number(typed)) !== typed) throw UNSURE;
    return Number(typed);
  }

  #flow(into: unknown[] | Mapping, indent: number, depth: number): unknown {
    if (depth > DEEPEST) throw UNSURE;
    const closer = Array.isArray(into) ? "]" : "}";
    this.#at++;
    while (this.#nextInFlow(indent) !== closer) {
      if (Array.isArray(into)) into.push(this.#inline(PLAIN_IN_FLOW, indent, depth + 1));
      else into[this.#key(into)] = this.#inline(PLAIN_IN_FLOW, indent, depth + 1);
      const after = this.#nextInFlow(indent);
      if (after === ",") this.#at++;
      else if (after !== closer) throw UNSURE;
    }
    this.#at++;
    return into;
  }

  /** Passes over spaces, and over line breaks that lead to a line which is indented far enough. */
  #nextInFlow(indent: number): string | undefined {
    while (this.#text[this.#at] === " ") this.#at++;
    if (this.#text[this.#at] !== "\n") return this.#text[this.#at];
    const lineStart = ++this.#at;
    while (this.#text[this.#at] === " ") this.#at++;
    if (this.#at - lineStart <= indent) throw UNSURE;
    return this.#text[this.#at];
  }
}
