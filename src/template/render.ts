import { ScenarioMistake } from "../base/errors.ts";
import { toText } from "../base/json.ts";
import type { Mapping } from "../base/types.ts";
import { isMapping, kindName, setKey } from "../base/values.ts";
import { isTruthy } from "./compare.ts";
import { evaluate } from "./evaluate.ts";
import type { Evaluation } from "./evaluation.ts";
import { type Expression, type Statement, sourceOf } from "./syntax/tree.ts";
import type { TextPart } from "./types.ts";

/** Runs a template's statements, and gives its text in pieces. */
export function renderParts(statements: readonly Statement[], scope: Evaluation, parts: TextPart[] = []): TextPart[] {
  for (const statement of statements) {
    if (statement.kind === "text") parts.push({ kind: "literal", text: statement.text });
    else if (statement.kind === "output")
      parts.push(...partsOf(statement.expression, evaluate(statement.expression, scope, "value"), scope));
    else if (statement.kind === "if") {
      renderParts(
        isTruthy(evaluate(statement.test, scope, "test")) ? statement.body : statement.otherwise,
        scope,
        parts,
      );
    } else if (statement.kind === "set") {
      const value = evaluate(statement.value, scope, "value");
      scope.vars = { ...scope.vars, ...Object.fromEntries(statement.names.map((name) => [name, value])) };
    } else renderLoop(statement, scope, parts);
  }
  return parts;
}

export function partsOf(expression: Expression, value: unknown, scope: Evaluation): TextPart[] {
  const known =
    expression.kind === "name" &&
    scope.parts &&
    Object.hasOwn(scope.parts, expression.name) &&
    scope.parts[expression.name];
  if (known && textOf(known) === value) return known;
  // A value that the author has encoded must not be encoded again.
  const safe = expression.kind === "filter" && (expression.name === "safe" || expression.name === "urlencode");
  try {
    return [{ kind: "value", value, text: toText(value), source: sourceOf(expression), safe }];
  } catch {
    throw new ScenarioMistake(`${sourceOf(expression)} refers to itself, so it cannot be written as text`, {
      target: expression.span,
    });
  }
}

export function textOf(parts: readonly TextPart[]): string {
  let text = "";
  for (const part of parts) text += part.text;
  return text;
}

function renderLoop(
  { names, list, body, otherwise }: Statement & { kind: "for" },
  scope: Evaluation,
  parts: TextPart[],
): void {
  const source = evaluate(list, scope, "value");
  const items = isMapping(source) ? (names.length > 1 ? Object.entries(source) : Object.keys(source)) : source;
  if (!Array.isArray(items)) {
    throw new ScenarioMistake(`for takes a list or a mapping, and ${sourceOf(list)} is ${kindName(source)}`, {
      target: list.span,
    });
  }
  if (items.length === 0) renderParts(otherwise, scope, parts);
  const { length } = items;
  for (const [index, item] of items.entries()) {
    const loop = {
      index: index + 1,
      index0: index,
      revindex: length - index,
      first: index === 0,
      last: index === length - 1,
      length,
    };
    const vars: Mapping = { ...scope.vars, loop };
    for (const [position, name] of names.entries()) setKey(vars, name, names.length > 1 ? item?.[position] : item);
    renderParts(body, { ...scope, vars }, parts);
  }
}
