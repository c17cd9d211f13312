import type { Dialect } from "./dialects.ts";

/** Stands for a templated value while the text around it is read. No SQL holds this character. */
export const SLOT = "\0";

export interface Token {
  kind: "blank" | "string" | "name" | "body" | "placeholder" | "word" | "other";
  text: string;
}

const plain = (quote: string): string => `${quote}[^${quote}]*(?:${quote}${quote}[^${quote}]*)*${quote}`;
const escaping = (quote: string): string =>
  `${quote}[^${quote}\\\\]*(?:(?:\\\\.|${quote}${quote})[^${quote}\\\\]*)*${quote}`;

const BLANK = "\\s+|/\\*.*?\\*/";
const WORD = "[\\p{L}\\p{N}_][\\p{L}\\p{N}_$]*";

/** In the order in which they are tried. */
const GRAMMARS: Readonly<Record<Dialect, Partial<Record<Token["kind"], string>>>> = {
  postgres: {
    blank: `--[^\\n]*|${BLANK}`,
    string: `[eE]${escaping("'")}|(?:[bBxXnN]|[uU]&)?${plain("'")}`,
    name: plain('"'),
    body: "\\$(?<tag>(?:[\\p{L}_][\\p{L}\\p{N}_]*)?)\\$.*?\\$\\k<tag>\\$",
    placeholder: "\\$\\d+",
  },
  mysql: {
    blank: `(?:--(?=\\s|$)|#)[^\\n]*|${BLANK}`,
    string: `[bBxXnN]?${escaping("'")}|${escaping('"')}`,
    name: plain("`"),
    placeholder: "\\?",
  },
  sqlite: {
    blank: `--[^\\n]*|${BLANK}`,
    string: `[xX]?${plain("'")}`,
    name: `${plain('"')}|${plain("`")}|\\[[^\\]]*\\]`,
    placeholder: "\\?\\d*|[:@$]\\w+",
  },
};

/** In PostgreSQL, one comment may hold another. */
function endOfNestedComment(sql: string, start: number): number {
  let depth = 0;
  for (const mark of sql.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return start + mark.index + 2;
  }
  return sql.length;
}

/** Reads only enough to tell code from quotes and comments. The tokens together are the whole text. */
export function tokenize(sql: string, dialect: Dialect): Token[] {
  const grammar = Object.entries({ ...GRAMMARS[dialect], word: WORD, other: "." });
  const pattern = new RegExp(grammar.map(([kind, source]) => `(?<${kind}>${source})`).join("|"), "suy");
  const tokens: Token[] = [];
  while (pattern.lastIndex < sql.length) {
    const start = pattern.lastIndex;
    const { groups = {} } = pattern.exec(sql) as RegExpExecArray;
    const kind = grammar.find(([name]) => groups[name] !== undefined)?.[0] as Token["kind"];
    if (dialect === "postgres" && groups.blank?.startsWith("/*")) pattern.lastIndex = endOfNestedComment(sql, start);
    tokens.push({ kind, text: sql.slice(start, pattern.lastIndex) });
  }
  return tokens;
}

const ROUTINE = /^(trigger|procedure|function|event)$/;
const ENDS_WITHOUT_BEGIN = /^(if|loop|while|repeat|for)$/;

/** Cuts at each semicolon that is not inside brackets, or the BEGIN ... END of a trigger or a routine. */
export function splitStatements(tokens: readonly Token[]): Token[][] {
  const statements: Token[][] = [[]];
  let words: string[] = [];
  let isRoutine = false;
  let depth = 0;
  for (const token of tokens) {
    if (token.text === ";" && depth <= 0) {
      statements.push([]);
      [words, isRoutine, depth] = [[], false, 0];
      continue;
    }
    statements.at(-1)?.push(token);
    if (token.kind === "blank") continue;
    const word = token.text.toLowerCase();
    const before = words.at(-1);
    words.push(word);
    isRoutine ||=
      words[0] === "create" &&
      depth === 0 &&
      ROUTINE.test(word) &&
      !words.some((each) => /^(table|view|index)$/.test(each));
    if (word === "(" || word === ")") depth += word === "(" ? 1 : -1;
    if (!isRoutine || before === ".") continue;
    if (before === "end") depth += ENDS_WITHOUT_BEGIN.test(word) ? 1 : 0;
    else if (word === "begin" || word === "case") depth += 1;
    if (word === "end") depth -= 1;
  }
  // MySQL runs what a /*! comment holds.
  return statements.filter((each) => each.some(({ kind, text }) => kind !== "blank" || text.startsWith("/*!")));
}
