import { ScenarioMistake, type TextPart } from "runsheet/kit";
import type { Dialect } from "./dialects.ts";
import { SLOT, splitStatements, type Token, tokenize } from "./tokens.ts";

type Slot = Extract<TextPart, { kind: "value" }>;

export interface Statement {
  /** With the dialect's placeholders, and no templated value. */
  text: string;
  values: unknown[];
  /** Its first word, in capitals. */
  verb: string;
}

/** Words that make a typed constant of the string after them, which a parameter cannot stand in for. */
const TYPED_STRING = /^(date|time|timetz|timestamp|timestamptz|interval|uuid|json|jsonb|inet|numeric)$/;
const EMPTY_LISTS = { mysql: "select null from dual where false", sqlite: "" };

function mistake(message: string, hint: string): ScenarioMistake {
  return new ScenarioMistake(message, { hint, path: ["sql"] });
}

function notBindable({ source }: Slot, place: string): ScenarioMistake {
  return mistake(
    `${source} stands ${place}, where SQL takes no parameter`,
    `if you trust it to be SQL, write {{ ${source} | safe }}`,
  );
}

/** `| urlencode` marks a value as safe too, but only for a URL. */
function isSql(part: TextPart): boolean {
  return part.kind === "literal" || (part.safe && /\|\s*safe\s*(\(\s*\))?[\s)]*$/.test(part.source));
}

/** Turns filled SQL into statements in which every templated value is a bound parameter. */
export function statementsOf(parts: readonly TextPart[], dialect: Dialect): Statement[] {
  const content = parts.filter((part) => part.kind === "value" || part.text.trim() !== "");
  // SQL that comes whole from a variable or a file has no place in which to bind anything.
  const isWhole = content.length === 1;
  const isCode = (part: TextPart): boolean => isWhole || isSql(part);
  if (parts.some((part) => isCode(part) && part.text.includes(SLOT))) {
    throw mistake("the SQL holds a null character", "remove it");
  }
  const slots = parts.filter((part) => !isCode(part)) as Slot[];
  const tokens = tokenize(parts.map((part) => (isCode(part) ? part.text : SLOT)).join(""), dialect);
  const pieces = splitStatements(tokens);
  if (pieces.length === 0) throw mistake("the SQL holds no statement", "write one, or remove the step");
  const filling = new Map<Token, Slot[]>();
  for (const token of tokens) {
    if (token.text.includes(SLOT)) filling.set(token, slots.splice(0, token.text.split(SLOT).length - 1));
  }
  return pieces.map((piece) => new Binder(piece, filling, dialect).statement());
}

class Binder {
  readonly #tokens: Token[];
  readonly #code: Token[];
  readonly #filling: ReadonlyMap<Token, Slot[]>;
  readonly #dialect: Dialect;
  readonly #values: unknown[] = [];
  /** What is written in place of a token. */
  readonly #rewritten = new Map<Token | undefined, string>();

  constructor(tokens: Token[], filling: ReadonlyMap<Token, Slot[]>, dialect: Dialect) {
    this.#tokens = tokens;
    this.#code = tokens.filter(({ kind }) => kind !== "blank");
    this.#filling = filling;
    this.#dialect = dialect;
  }

  statement(): Statement {
    for (const [index, token] of this.#code.entries()) {
      // SQLite would bind null to it. A routine's own $1 is no parameter of the statement.
      if (token.kind === "placeholder" && !/^(create|prepare)$/.test(this.#word(0))) {
        throw mistake(`nothing is bound to ${token.text}`, "write a template in its place, such as {{ id }}");
      }
      const slots = this.#filling.get(token);
      if (slots) this.#rewritten.set(token, this.#fill(token, index, slots));
    }
    const texts = this.#tokens.map((token) => this.#rewritten.get(token) ?? token.text.replaceAll(SLOT, "..."));
    const verb = this.#code.find(({ kind }) => kind === "word")?.text.toUpperCase() ?? "SQL";
    return { text: texts.join("").trim(), values: this.#values, verb };
  }

  #word(index: number): string {
    return this.#code[index]?.text.toLowerCase() ?? "";
  }

  #bind(value: unknown): string {
    this.#values.push(value);
    return this.#dialect === "postgres" ? `$${this.#values.length}` : "?";
  }

  #fill(token: Token, index: number, slots: Slot[]): string {
    const slot = slots[0] as Slot;
    if (token.kind === "string") return this.#fillString(token, index, slots);
    if (token.kind !== "other") throw notBindable(slot, token.kind === "name" ? "in a name" : "between $$ quotes");
    const place = this.#tokens.indexOf(token);
    const neighbours = [this.#tokens[place - 1], this.#tokens[place + 1]];
    if (neighbours.some((each) => each?.kind === "word" || each?.text === SLOT || each?.text === ".")) {
      throw notBindable(slot, "in a name or a number");
    }
    // A constant there would be accepted, and would sort nothing.
    if (this.#word(index - 1) === "by" && /^(order|group)$/.test(this.#word(index - 2))) {
      throw notBindable(slot, "for a column");
    }
    const list = Array.isArray(slot.value) ? this.#fillList(slot, index) : undefined;
    return list ?? this.#bind(slot.value) + this.#cast(slot.value, index);
  }

  /** The whole string becomes one parameter, so that `'%{{ name }}%'` means what it seems to. */
  #fillString({ text }: Token, index: number, slots: Slot[]): string {
    const quote = text.slice(-1);
    if (!text.startsWith(quote)) throw notBindable(slots[0] as Slot, `in a string that starts with ${text[0]}`);
    const empty = slots.find(({ value }) => value === null);
    if (empty) throw mistake(`${empty.source} is null, and stands inside quotes`, "remove the quotes to bind NULL");
    const pieces = text
      .slice(1, -1)
      .split(SLOT)
      .map((piece) => this.#unescape(piece, quote));
    const placeholder = this.#bind(pieces.map((piece, each) => piece + (slots[each]?.text ?? "")).join(""));
    const type = this.#word(index - 1);
    if (!TYPED_STRING.test(type) || this.#dialect === "sqlite") return placeholder;
    if (this.#dialect === "mysql" && type === "interval") return placeholder;
    this.#rewritten.set(this.#code[index - 1], "");
    const target = this.#dialect === "mysql" ? type.replace("timestamp", "datetime(6)") : type;
    return `cast(${placeholder} as ${target})`;
  }

  #unescape(piece: string, quote: string): string {
    if (this.#dialect !== "mysql") return piece.replaceAll(quote + quote, quote);
    const escapes: Record<string, string> = {
      0: "\0",
      b: "\b",
      n: "\n",
      r: "\r",
      t: "\t",
      Z: "\x1a",
      "%": "\\%",
      _: "\\_",
    };
    const pattern = new RegExp(`\\\\(.)|${quote}${quote}`, "gs");
    return piece.replace(pattern, (_all, letter: string = quote) => escapes[letter] ?? letter);
  }

  /** After IN, a list is one parameter for each item. Anywhere else it is one value. */
  #fillList({ value, source }: Slot, index: number): string | undefined {
    const items = value as unknown[];
    const isBare = this.#word(index - 1) === "in";
    const open = this.#word(index - 1) === "," ? this.#bracketAround(index) : index - 1;
    const opener = /^(select|with)$/.test(this.#word(open + 1)) ? "" : this.#word(open - 1) + this.#word(open);
    if (!isBare && opener !== "in(" && opener !== "array[") return undefined;
    const bindItem = (item: unknown): string =>
      Array.isArray(item) && opener !== "array["
        ? `(${item.map((each) => this.#bind(each)).join(", ")})`
        : this.#bind(item);
    let list = items.map(bindItem).join(", ");
    if (items.length === 0 && opener !== "array[") {
      if (!isBare && (open !== index - 1 || this.#word(index + 1) !== ")")) {
        throw mistake(`${source} is empty, and stands among other values`, "put them all in one list");
      }
      list = this.#emptyList(isBare ? index - 1 : index - 2);
    }
    return isBare ? `(${list})` : list;
  }

  #bracketAround(index: number): number {
    let [open, depth] = [index, 1];
    while (depth > 0 && open > 0) {
      open -= 1;
      if (/^[([]$/.test(this.#word(open))) depth -= 1;
      if (/^[)\]]$/.test(this.#word(open))) depth += 1;
    }
    return open;
  }

  /** Only SQLite takes `IN ()`, and `IN (NULL)` would make NOT IN false too. */
  #emptyList(keyword: number): string {
    if (this.#dialect !== "postgres") return EMPTY_LISTS[this.#dialect];
    const isNegated = this.#word(keyword - 1) === "not";
    if (isNegated) this.#rewritten.set(this.#code[keyword - 1], "");
    this.#rewritten.set(this.#code[keyword], isNegated ? "<> all" : "= any");
    return "'{}'";
  }

  /** PostgreSQL types a parameter by what it meets, and takes one that is selected alone for text. */
  #cast(value: unknown, index: number): string {
    const [before, after] = [this.#word(index - 1), this.#word(index + 1)];
    const isAlone = before === "select" ? /^(as|from|,|)$/.test(after) : before === "," && after === "as";
    // An INSERT ... SELECT types it by its column.
    if (this.#dialect !== "postgres" || !isAlone || this.#word(0) === "insert") return "";
    if (typeof value === "boolean") return "::boolean";
    if (typeof value === "bigint") return "::numeric";
    if (typeof value === "number") return Number.isSafeInteger(value) ? "::bigint" : "::float8";
    if (value instanceof Uint8Array) return "::bytea";
    return typeof value === "object" && value !== null ? "::jsonb" : "";
  }
}
