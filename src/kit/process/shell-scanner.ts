/** Where a value would stand in a script for `sh`. */
export type ShellPlace =
  | { kind: "word" | "single quotes" | "double quotes" | "document" | "arithmetic" | "comment" }
  | { kind: "unsure"; where: string };

interface HereDocument {
  ending: string;
  isQuoted: boolean;
  dropsTabs: boolean;
}

type Nesting =
  | { kind: "commands"; closer?: ")" | "`"; parentheses: number; cases: number; documents: HereDocument[] }
  | { kind: "arithmetic"; parentheses: number }
  | { kind: "document"; document: HereDocument }
  | { kind: "single quotes" | "double quotes" | "comment" | "braces" };

const HERE_DOCUMENT = /<<(-?)[ \t]*((?:'[^']*'|"[^"]*"|\\.|[^\s;&|<>()'"\\])+)(?=[\s;&|<>()])/y;
const COMMAND_START = /(?:^|[;&|(`\n{!]|\b(?:do|then|else|if|while|in)\s)\s*$/;

/** Follows the quotes, substitutions and here-documents of a script, as POSIX defines them. */
export class ShellScanner {
  /** The offsets of each `;` and line break that stands outside all of those. */
  readonly separators: number[] = [];
  readonly #script: string;
  readonly #open: Nesting[] = [{ kind: "commands", parentheses: 0, cases: 0, documents: [] }];
  #at = 0;
  #unsure: string | undefined;

  constructor(script: string) {
    this.#script = script;
    while (this.#at < script.length) this.#advance(this.#open.at(-1) as Nesting);
  }

  get placeAtEnd(): ShellPlace {
    const inner = this.#open.at(-1) as Nesting;
    const where = this.#unsure ?? this.#doubtAbout(inner);
    if (where) return { kind: "unsure", where };
    return { kind: inner.kind === "commands" ? "word" : (inner.kind as Exclude<typeof inner.kind, "braces">) };
  }

  #doubtAbout(inner: Nesting): string | undefined {
    if (inner.kind === "document" && inner.document.isQuoted) return "in a quoted here-document";
    const sinceCommands = this.#open.slice(this.#open.findLastIndex(({ kind }) => kind === "commands"));
    if (sinceCommands.some(({ kind }) => kind === "braces")) return "inside the braces of a shell variable";
    if (inner.kind !== "arithmetic" && this.#open.some(({ kind }) => kind === "arithmetic"))
      return "in a part of some arithmetic";
    const backtick = this.#open.findIndex((each) => each.kind === "commands" && each.closer === "`");
    // Shells disagree on what quotes mean there.
    const isQuoted =
      this.#open[backtick - 1]?.kind === "double quotes" || this.#open[backtick - 1]?.kind === "document";
    return isQuoted ? "between backticks that are themselves quoted" : undefined;
  }

  #takes(text: string): boolean {
    if (!this.#script.startsWith(text, this.#at)) return false;
    this.#at += text.length;
    return true;
  }

  #advance(inner: Nesting): void {
    const letter = this.#script[this.#at];
    if (inner.kind === "document" && this.#script[this.#at - 1] === "\n" && this.#endsDocument(inner.document)) return;
    if (inner.kind === "comment") {
      if (letter === "\n") this.#open.pop();
      else this.#at++;
    } else if (inner.kind === "single quotes" || (inner.kind === "document" && inner.document.isQuoted)) {
      if (letter === "'" && inner.kind === "single quotes") this.#open.pop();
      this.#at++;
    } else if (letter === "\\") {
      this.#at += 2;
      if (this.#at > this.#script.length) this.#unsure = "right after a backslash";
    } else if (letter === "$" || letter === "`") this.#substitution(inner);
    else if (inner.kind === "commands") this.#commands(inner);
    else this.#text(inner);
  }

  #endsDocument({ ending, dropsTabs }: HereDocument): boolean {
    const end = this.#script.indexOf("\n", this.#at);
    const line = this.#script.slice(this.#at, end);
    if (end < 0 || (dropsTabs ? line.replace(/^\t+/, "") : line) !== ending) return false;
    this.#open.pop();
    this.#at = end + 1;
    if (this.#open.length === 1) this.separators.push(end);
    return true;
  }

  #substitution(inner: Nesting): void {
    const commands = (closer: ")" | "`"): Nesting => ({
      kind: "commands",
      closer,
      parentheses: 0,
      cases: 0,
      documents: [],
    });
    const opener = /^(?:\$\(\(|\$[({$]|`|\$)/.exec(this.#script.slice(this.#at, this.#at + 3))?.[0] as string;
    this.#at += opener.length;
    if (opener === "$((") this.#open.push({ kind: "arithmetic", parentheses: 0 });
    else if (opener === "$(") this.#open.push(commands(")"));
    else if (opener === "${") this.#open.push({ kind: "braces" });
    else if (opener === "`" && inner.kind === "commands" && inner.closer === "`") this.#open.pop();
    else if (opener === "`") this.#open.push(commands("`"));
    else if (opener === "$" && inner.kind === "commands" && /['[]/.test(this.#script[this.#at] ?? ""))
      this.#unsure = `after $${this.#script[this.#at]}, which shells read differently`;
  }

  #text(inner: Nesting): void {
    const letter = this.#script[this.#at++];
    if (inner.kind === "arithmetic") {
      if (letter === "(") inner.parentheses++;
      else if (letter === ")" && inner.parentheses > 0) inner.parentheses--;
      else if (letter === ")") {
        this.#open.pop();
        const isClosed = this.#takes(")");
        if (!isClosed) this.#unsure = "after a $(( that is no arithmetic";
      }
    } else if (inner.kind === "double quotes" && letter === '"') this.#open.pop();
    else if (inner.kind === "braces") {
      if (letter === "}") this.#open.pop();
      else if (letter === '"') this.#open.push({ kind: "double quotes" });
      else if (letter === "'" && this.#open.at(-2)?.kind === "commands") this.#open.push({ kind: "single quotes" });
    }
  }

  #commands(inner: Nesting & { kind: "commands" }): void {
    const start = this.#at;
    const letter = this.#script[start];
    const startsWord = start === 0 || /[\s;&|()`]/.test(this.#script[start - 1] as string);
    if (this.#script.startsWith("<<", start)) {
      this.#hereDocument(inner);
      return;
    }
    this.#at++;
    const keyword = startsWord ? /^(case|esac)(?![^\s;)`])/.exec(this.#script.slice(start, start + 5))?.[1] : undefined;
    if (keyword && COMMAND_START.test(this.#script.slice(0, start))) inner.cases += keyword === "case" ? 1 : -1;
    else if (letter === "'") this.#open.push({ kind: "single quotes" });
    else if (letter === '"') this.#open.push({ kind: "double quotes" });
    else if (letter === "#" && startsWord && this.#script[start - 1] !== ")") this.#open.push({ kind: "comment" });
    else if (letter === "(") inner.parentheses++;
    else if (letter === ")" && inner.parentheses > 0) inner.parentheses--;
    // In a case, a lone parenthesis ends a pattern.
    else if (letter === ")" && inner.cases === 0 && inner.closer === ")") this.#open.pop();
    else if (letter === "\n" && inner.documents.length > 0)
      for (const document of inner.documents.splice(0).reverse()) this.#open.push({ kind: "document", document });
    else if ((letter === "\n" || letter === ";") && this.#open.length === 1) this.separators.push(start);
  }

  #hereDocument(inner: Nesting & { kind: "commands" }): void {
    const pattern = new RegExp(HERE_DOCUMENT);
    pattern.lastIndex = this.#at;
    const [whole, dash, word] = pattern.exec(this.#script) ?? [];
    if (whole && word) {
      inner.documents.push({ ending: word.replace(/['"\\]/g, ""), isQuoted: /['"\\]/.test(word), dropsTabs: !!dash });
      this.#at += whole.length;
    } else if (this.#script.startsWith("<<<", this.#at)) this.#at += 3;
    else {
      this.#unsure = "in or after the word that ends a here-document";
      this.#at += 2;
    }
  }
}
