// Most scenario files use a small part of YAML, which can be read without loading the library, and many times faster.
// This reader reports nothing: at anything outside that part, or that might be an error, it leaves the file to the library.
import type { Mapping } from "../../base/types.ts";
import { Anchors, blockText, finishMapping, plainValue, quotedValue, UNSURE } from "./yaml-quick-parts.ts";

export interface QuickDocument {
  data: Mapping;
  /** Where each key of the top mapping starts. */
  keyStarts: Map<string, number>;
}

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
const QUOTED_KEY = /(?:"((?:[^"\\\n]|\\["\\nt]){0,200})"|'((?:[^'\n]|''){0,200})')(?=:[ \n])/y;
const AFTER_KEY = /: */y;
const MERGE_KEY = /<<: +(?=[*[])/y;
const ANCHOR = /&([\w-]+)(?= |\n)/y;
const ALIAS = /\*([\w-]+)(?=[ \n,\]}])/y;
const BLOCK_HEADER = /([|>]-?)(?: +#.*| *)\n/y;
const SPACES = / +/y;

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
  #anchors = new Anchors();

  constructor(text: string) {
    this.#text = text;
  }

  documents(): QuickDocument[] {
    const documents: QuickDocument[] = [];
    for (let hasMore = true; hasMore; hasMore = this.#skip(SEPARATOR)) {
      this.#anchors = new Anchors();
      this.#startLine();
      if (this.#indent > 0) throw UNSURE;
      const keyStarts = new Map<string, number>();
      if (this.#indent === 0) documents.push({ data: this.#mapping(0, 0, keyStarts), keyStarts });
    }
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
    const first = this.#text[this.#at];
    const isQuoted = first === '"' || first === "'";
    const key = isQuoted ? quotedValue(this.#take(QUOTED_KEY)) : (this.#take(KEY)[1] as string);
    if (isQuoted) this.#take(AFTER_KEY);
    if (key === "__proto__" || Object.hasOwn(mapping, key)) throw UNSURE;
    return key;
  }

  #mapping(indent: number, depth: number, keyStarts?: Map<string, number>): Mapping {
    this.#anchors.reach(depth);
    const mapping: Mapping = {};
    const keys: string[] = [];
    const merged: unknown[] = [];
    do {
      if (this.#text[this.#at] === "<" && !keyStarts) {
        merged.push(...this.#merged(() => this.#restOfLine(indent, depth)));
        continue;
      }
      const start = this.#at;
      const key = this.#key(mapping);
      keys.push(key);
      keyStarts?.set(key, start);
      // The space before a comment was taken with the key.
      if (this.#text[this.#at] === "#") this.#at--;
      mapping[key] = this.#valueOfKey(indent, depth + 1);
    } while (this.#indent === indent);
    if (this.#indent > indent) throw UNSURE;
    return finishMapping(mapping, keys, merged);
  }

  /** The mappings that a `<<` names: an alias, or a list of them written in place. */
  #merged(read: () => unknown): unknown[] {
    this.#take(MERGE_KEY);
    const isList = this.#text[this.#at] === "[";
    return isList ? (read() as unknown[]) : [read()];
  }

  #valueOfKey(indent: number, depth: number): unknown {
    const read = (): unknown => {
      const endsLine = this.#skip(LINE_END);
      return endsLine ? this.#below(indent, depth) : this.#restOfLine(indent, depth);
    };
    return this.#text[this.#at] === "&" ? this.#anchored(depth, read) : read();
  }

  #anchored(depth: number, read: () => unknown): unknown {
    const name = this.#take(ANCHOR)[1] as string;
    if (!this.#sees(LINE_END)) this.#take(SPACES);
    if ("&*".includes(this.#text[this.#at] as string)) throw UNSURE;
    return this.#anchors.define(name, depth, () => this.#at, read);
  }

  /** The value of a key that ends its line. */
  #below(indent: number, depth: number): unknown {
    this.#startLine();
    if (this.#indent >= indent && this.#sees(ITEM)) return this.#list(this.#indent, depth);
    return this.#indent > indent ? this.#mapping(this.#indent, depth) : null;
  }

  #list(indent: number, depth: number): unknown[] {
    this.#anchors.reach(depth);
    const items: unknown[] = [];
    while (this.#indent === indent && this.#sees(ITEM)) {
      this.#skip(ITEM);
      items.push(this.#item(indent, depth + 1));
    }
    if (this.#indent > indent) throw UNSURE;
    return items;
  }

  #item(indent: number, depth: number): unknown {
    if (this.#sees(KEY) || this.#sees(QUOTED_KEY) || this.#sees(MERGE_KEY)) return this.#mapping(this.#column(), depth);
    if (this.#text[this.#at] !== "&") return this.#restOfLine(indent, depth);
    return this.#anchored(depth, () => {
      const endsLine = this.#skip(LINE_END);
      if (!endsLine) return this.#restOfLine(indent, depth);
      this.#startLine();
      if (this.#indent <= indent) throw UNSURE;
      return this.#mapping(this.#indent, depth);
    });
  }

  #restOfLine(indent: number, depth: number): unknown {
    const first = this.#text[this.#at];
    let value: unknown;
    if (first === "|" || first === ">") {
      const header = this.#take(BLOCK_HEADER)[1] as string;
      [value, this.#at] = blockText(this.#text, this.#at, header, indent);
    } else {
      value = this.#inline(PLAIN, indent, depth);
      this.#take(LINE_END);
    }
    this.#startLine();
    return value;
  }

  #inline(plain: RegExp, indent: number, depth: number): unknown {
    const first = this.#text[this.#at];
    if (first === "[" || first === "{") return this.#flow(first === "[" ? "]" : "}", indent, depth);
    if (first === '"' || first === "'") return quotedValue(this.#take(QUOTED));
    if (first === "*") return this.#anchors.use(this.#take(ALIAS)[1] as string, depth);
    if (first === "&") return this.#anchored(depth, () => this.#inline(plain, indent, depth));
    return plainValue(this.#take(plain)[0]);
  }

  #flow(closer: "]" | "}", indent: number, depth: number): unknown {
    this.#anchors.reach(depth);
    const read = (): unknown => this.#inline(PLAIN_IN_FLOW, indent, depth + 1);
    const mapping: Mapping = {};
    const keys: string[] = [];
    // A list's items, or what is merged into a mapping.
    const items: unknown[] = [];
    this.#at++;
    for (let next = this.#nextInFlow(indent); next !== closer; next = this.#nextInFlow(indent)) {
      if (closer === "]") items.push(read());
      else if (next === "<") items.push(...this.#merged(read));
      else {
        const key = this.#key(mapping);
        keys.push(key);
        mapping[key] = read();
      }
      const after = this.#nextInFlow(indent);
      if (after === ",") this.#at++;
      else if (after !== closer) throw UNSURE;
    }
    this.#at++;
    return closer === "]" ? items : finishMapping(mapping, keys, items);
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
