import { ScenarioMistake } from "../../base/errors.ts";
import { convertStatements } from "./convert.ts";
import { parseWithNunjucks } from "./nunjucks.ts";
import type { Expression, Statement } from "./tree.ts";

const PLAIN_PATH = /\{\{ *([A-Za-z_]\w*(?:\.[A-Za-z_]\w*){0,20}) *\}\}/dg;
const KEYWORD = /(^|\.)(true|false|none|null|not)(\.|$)/;

/** Throws `ScenarioMistake`, with the span of the fault. */
export function parseTemplate(text: string): Statement[] {
  try {
    return parsePlainPaths(text) ?? convertStatements(parseWithNunjucks(text), text);
  } catch (error) {
    throw error instanceof RangeError ? new ScenarioMistake("this template is nested too deeply") : error;
  }
}

/** Most templates hold only names and their fields, which can be read without loading Nunjucks. */
export function parsePlainPaths(text: string): Statement[] | undefined {
  const statements: Statement[] = [];
  let end = 0;
  const isPlainUpTo = (upTo: number): boolean => {
    const literal = text.slice(end, upTo);
    return !/\{[{%#]/.test(literal) && !(upTo < text.length && literal.endsWith("{"));
  };
  const textUpTo = (upTo: number): Statement[] => (upTo > end ? [{ kind: "text", text: text.slice(end, upTo) }] : []);
  for (const found of text.matchAll(PLAIN_PATH)) {
    const path = found[1] as string;
    if (KEYWORD.test(path) || !isPlainUpTo(found.index)) return undefined;
    statements.push(...textUpTo(found.index));
    statements.push({ kind: "output", expression: pathAt(path, found.indices?.[1]?.[0] as number) });
    end = found.index + found[0].length;
  }
  return isPlainUpTo(text.length) ? [...statements, ...textUpTo(text.length)] : undefined;
}

function pathAt(path: string, start: number): Expression {
  let node: Expression | undefined;
  let offset = start;
  for (const name of path.split(".")) {
    const span = { offset, length: name.length };
    node = node
      ? { kind: "lookup", target: node, key: { kind: "literal", value: name, span }, span }
      : { kind: "name", name, span };
    offset += name.length + 1;
  }
  return node as Expression;
}

/** An expression, bare or in one pair of braces. Throws `ScenarioMistake`. */
export function parseExpression(source: string): Expression {
  if (source.trim() === "") throw new ScenarioMistake("this expression is empty");
  const isBraced = /^\s*\{\{/.test(source);
  const [only, second] = (isBraced ? parseTemplate(source) : parseBare(source)).filter(
    (statement) => statement.kind !== "text" || statement.text.trim() !== "",
  );
  if (only?.kind === "output" && !second) return only.expression;
  throw bracesInside();
}

function bracesInside(): ScenarioMistake {
  return new ScenarioMistake("an expression is written bare, or whole in one pair of braces", {
    hint: "write a == 1, not {{ a }} == 1",
  });
}

function parseBare(source: string): Statement[] {
  // In quotes too: `name == "{{ other }}"` would compare with the braces themselves, and `!=` would always hold.
  if (/\{\{\s*[\p{L}_][^{}]*\}\}/u.test(source)) throw bracesInside();
  try {
    return convertStatements(parseWithNunjucks(source, true), source);
  } catch (error) {
    throw error instanceof RangeError ? new ScenarioMistake("this expression is nested too deeply") : error;
  }
}
