import { ScenarioMistake } from "../../base/errors.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { exactInteger } from "../../base/values.ts";

/** A node of Nunjucks' syntax tree, which has no published types. `colno` is an offset into the whole text. */
export interface Node {
  typename: string;
  colno: number;
  value: never;
  children: Node[];
  ops: Node[];
  targets: Node[];
  type: string;
  else_: Node | null;
  left: Node;
  right: Node;
  target: Node;
  val: Node;
  key: Node;
  name: Node;
  args: Node;
  expr: Node;
  cond: Node;
  body: Node;
  arr: Node;
}

interface Token {
  type: string;
  value: string;
  colno: number;
  lineno: number;
}

interface Tokenizer {
  index: number;
  in_code: boolean;
  nextToken(): Token | null;
}

interface Parser {
  peekToken(): Token | null;
  parseAsRoot(): Node;
  parseExpression(): Node;
  parsePrimary(noPostfix?: boolean): Node;
  parsePostfix(node: Node): Node;
  parseStatement(): Node | null;
  advanceAfterBlockEnd(): Token;
}

/** Methods of both are replaced below, which is why package.json pins the version exactly. */
interface Nunjucks {
  parser: { Parser: new (tokens: Tokenizer) => Parser };
  lexer: { lex(text: string, options: object): Tokenizer };
}

/** The parser looks past a filter's name for the closing braces, which a bare expression lacks. This stands for them. */
const END = "end-of-text";
const STATEMENTS = ["if", "elif", "elseif", "else", "endif", "for", "endfor", "set", "raw"];
const ESCAPES: Record<string, string> = { n: "\n", t: "\t", r: "\r" };
const HINTS: [RegExp, string][] = [
  [/^&&/, "write and"],
  [/^\|/, "write or"],
  [/^!/, "write not"],
  [/^=/, "to compare, write =="],
  [/^\d/, "write [0] for an item of a list"],
  [/^\./, "to keep braces as text, put them between {% raw %} and {% endraw %}"],
];

/** Nunjucks' parser, mended where it would misread. With `bare`, the text is one expression. Throws `ScenarioMistake`. */
export function parseWithNunjucks(text: string, bare = false): Node {
  const { tokens, latest } = tokenize(text, bare);
  const parser = new (loadLibrary<Nunjucks>("nunjucks").parser.Parser)(tokens);
  keepIntegersExact(parser);
  limitStatements(parser, tokens, text);
  try {
    if (!bare) return parser.parseAsRoot();
    const expression = parser.parseExpression();
    if (parser.peekToken()?.type !== END) throw new Error("more follows");
    return { children: [{ typename: "Output", children: [expression] }] } as Node;
  } catch (error) {
    if (ScenarioMistake.is(error) || error instanceof RangeError) throw error;
    const token = latest();
    const kind = bare ? "expression" : "template";
    if (!token) {
      const hint = bare ? undefined : "close each quote, bracket and {{, and end each if and for";
      throw new ScenarioMistake(`this ${kind} ends too soon`, { hint });
    }
    const found = text.slice(token.colno, Math.max(tokens.index, token.colno + 1));
    const hint = HINTS.find(([pattern]) => pattern.test(found))?.[1];
    throw new ScenarioMistake(`unexpected "${found}" in this ${kind}`, {
      hint,
      target: { offset: token.colno, length: found.length },
    });
  }
}

function tokenize(text: string, bare: boolean): { tokens: Tokenizer; latest(): Token | null } {
  // `${#name}` in a shell command is no comment.
  const hasComments = /\{#/.test(text) && !/\{#|#\}/.test(text.replace(/\{#[^#]*#\}/g, ""));
  const tags = hasComments ? {} : { commentStart: "\0\0(", commentEnd: "\0\0)" };
  const tokens = loadLibrary<Nunjucks>("nunjucks").lexer.lex(text, { tags });
  const next = tokens.nextToken.bind(tokens);
  let latest: Token | null = null;
  let openBraces = 0;
  tokens.in_code = bare;
  tokens.nextToken = () => {
    const start = tokens.index;
    const token = next();
    // In `votes.none` and `flags.true` the word names a field.
    if (latest?.type === "operator" && latest.value === "." && (token?.type === "none" || token?.type === "boolean"))
      token.type = "symbol";
    if (token?.type !== "whitespace") latest = token;
    if (!token) return bare ? { type: END, value: "", lineno: 0, colno: start } : token;
    Object.assign(token, { lineno: 0, colno: start });
    // The braces that close {a: {b: 1}} do not end the template.
    if (token.type === "variable-end" && token.value === "}}" && openBraces > 0) {
      Object.assign(tokens, { index: start + 1, in_code: true });
      Object.assign(token, { type: "right-curly", value: "}" });
    }
    if (token.type.endsWith("-curly")) openBraces += token.type === "left-curly" ? 1 : -1;
    if (token.type === "string") token.value = unquote(text, start, tokens.index);
    return token;
  };
  return { tokens, latest: () => latest };
}

/** Nunjucks drops the backslash of an escape it does not know, which would turn the pattern \d into d. */
function unquote(text: string, start: number, end: number): string {
  if (end > text.length)
    throw new ScenarioMistake("this quote is never closed", { target: { offset: start, length: 1 } });
  return text.slice(start + 1, end - 1).replace(/\\([ntr"'\\])/g, (_all, letter: string) => ESCAPES[letter] ?? letter);
}

function keepIntegersExact(parser: Parser): void {
  const parsePrimary = parser.parsePrimary.bind(parser);
  parser.parsePrimary = (noPostfix) => {
    const token = parser.peekToken();
    const node = parsePrimary(true);
    if (token?.type === "int") node.value = exactInteger(BigInt(token.value)) as never;
    return noPostfix ? node : parser.parsePostfix(node);
  };
}

function limitStatements(parser: Parser, tokens: Tokenizer, text: string): void {
  const parseStatement = parser.parseStatement.bind(parser);
  parser.parseStatement = () => {
    const token = parser.peekToken();
    const target = { offset: token?.colno ?? 0, length: token?.value.length ?? 1 };
    if (token?.type === "symbol" && !STATEMENTS.includes(token.value)) {
      throw new ScenarioMistake(`unknown template tag "${token.value}"`, { hint: "known: if, for, set, raw", target });
    }
    if (token?.value !== "raw") return parseStatement();
    // Nunjucks lets a raw block go unclosed, and crashes on some that span lines.
    parser.advanceAfterBlockEnd();
    const end = /\{%-?\s*endraw\s*-?%\}/.exec(text.slice(tokens.index));
    if (!end) throw new ScenarioMistake("{% raw %} is never closed", { hint: "add {% endraw %}", target });
    const value = text.slice(tokens.index, tokens.index + end.index);
    tokens.index += end.index + end[0].length;
    return { typename: "Output", children: [{ typename: "TemplateData", value }] } as Node;
  };
}
