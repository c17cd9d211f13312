import type { Dialect } from "./dialects.ts";
import { tokenize } from "./tokens.ts";

/** For each parameter, the column that it is compared with or written to, or "". It tells which ones are credentials. */
export function columnsOfParameters(sql: string, dialect: Dialect): string[] {
  const tokens = tokenize(sql, dialect).filter(({ kind }) => kind !== "blank");
  const words = tokens.map(({ kind, text }) => (kind === "name" ? text.slice(1, -1) : text));
  const values = words.findIndex((word, index) => /^values$/i.test(word) && words[index - 1] === ")");
  const listed = values < 0 ? [] : words.slice(words.lastIndexOf("(", values) + 1, values - 1);
  const inserted = listed.filter((word) => word !== ",");
  const columns: string[] = [];
  let [depth, position] = [0, 0];
  for (const [index, word] of words.entries()) {
    if (word === "(" && depth === 0) position = 0;
    if (word === "(") depth += 1;
    if (word === ")") depth -= 1;
    if (word === "," && depth === 1) position += 1;
    if (tokens[index]?.kind !== "placeholder") continue;
    const isCompared = words[index - 1] === "=";
    const isInserted = index > values && depth > 0;
    if (isCompared) columns.push(words[index - 2] ?? "");
    else columns.push(isInserted ? (inserted[position] ?? "") : "");
  }
  return columns;
}
