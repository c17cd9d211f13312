// `select count(*)` gives one row whatever it counts, so `expect: { count: 1 }` would pass on an empty table.
import type { Mapping, StepContext } from "runsheet/kit";
import type { Dialect } from "./dialects.ts";
import type { Statement } from "./statements.ts";
import { tokenize } from "./tokens.ts";

export interface QueryResult {
  rows: Mapping[];
  count: number;
}

const AGGREGATE = /^(count|sum|avg|min|max)$/;
const MAKES_OTHER_ROWS = /^(group|having|over|union|except|intersect)$/;

/** Whether it gives exactly one row, whatever the tables hold. */
export function isTotal({ text, verb }: Statement, dialect: Dialect): boolean {
  if (verb !== "SELECT" && verb !== "WITH") return false;
  const outermost: string[] = [];
  let depth = 0;
  for (const token of tokenize(text, dialect)) {
    if (depth === 0 && token.kind !== "blank") outermost.push(token.text.toLowerCase());
    if (token.text === "(") depth += 1;
    if (token.text === ")") depth -= 1;
  }
  if (outermost.some((word) => MAKES_OTHER_ROWS.test(word))) return false;
  const called = outermost.filter((_word, index) => outermost[index + 1] === "(");
  const hasNoTable = !outermost.includes("from") && !outermost.includes("where");
  return called.some((word) => AGGREGATE.test(word) || (word === "exists" && hasNoTable));
}

/** The same result, which warns when the case ends if its `count` has been read and its `rows` have not. */
export function watchTotal(result: QueryResult, step: StepContext<unknown>): QueryResult {
  const read = new Set<keyof QueryResult>();
  step.defer(() => {
    if (!read.has("count") || read.has("rows")) return;
    step.warn({
      rule: "count-of-total",
      message: '"count" is the number of rows, and this query gives 1 row whatever it finds',
      hint: 'check the row: write "select count(*) as n", and "expect: { rows: [{ n: 1 }] }"',
    });
  });
  const watched = (key: keyof QueryResult): PropertyDescriptor => ({
    enumerable: true,
    get() {
      read.add(key);
      return result[key];
    },
  });
  return Object.defineProperties({}, { rows: watched("rows"), count: watched("count") }) as QueryResult;
}
