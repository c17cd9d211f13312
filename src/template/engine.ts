import { cached } from "../base/cached.ts";
import { type Problem, ScenarioMistake } from "../base/errors.ts";
import { isMapping } from "../base/values.ts";
import { isTruthy } from "./compare.ts";
import { compileData, type TextTemplate } from "./data.ts";
import { type Evaluation, evaluate, operand } from "./evaluate.ts";
import { allFilters } from "./filters/index.ts";
import { allFunctions } from "./globals.ts";
import { Inspection } from "./inspect.ts";
import { partsOf, renderParts, textOf } from "./render.ts";
import { parseExpression, parseTemplate } from "./syntax/parse.ts";
import type { Expression, Statement } from "./syntax/tree.ts";
import type { Compiled, CompiledExpression, Explanation, Filter, Scope, TemplateEngine } from "./types.ts";

/** Whether any text in a value, keys included, is a template. */
export function hasTemplate(value: unknown): boolean {
  if (typeof value === "string") return value.includes("{{") || value.includes("{%");
  if (Array.isArray(value)) return value.some(hasTemplate);
  return isMapping(value) && Object.keys(value).some((key) => hasTemplate(key) || hasTemplate(value[key]));
}

export function createTemplateEngine(
  addedFilters: Readonly<Record<string, Filter>> = {},
  addedFunctions: Readonly<Record<string, (...args: unknown[]) => unknown>> = {},
): TemplateEngine {
  const filters = allFilters(addedFilters);
  const functions = allFunctions(addedFunctions);
  const evaluation = ({ vars, host, parts }: Scope): Evaluation => ({ vars, host, parts, filters, functions });

  /** `usable` gives the statements, or throws what is wrong with them. */
  function read(parse: () => Statement[]): Compiled & { usable(): Statement[] } {
    let statements: Statement[] = [];
    const syntax: Problem[] = [];
    try {
      statements = parse();
    } catch (error) {
      if (!ScenarioMistake.is(error)) throw error;
      syntax.push(...error.problems);
    }
    const inspection = new Inspection({ filters, functions }).statements(statements, new Set());
    const problems = [...syntax, ...inspection.problems];
    const usable = (): Statement[] => {
      if (problems.length > 0) throw new ScenarioMistake(problems);
      return statements;
    };
    return { problems, names: inspection.names, usable };
  }

  const template = cached((text): TextTemplate => {
    const { problems, names, usable } = read(() => parseTemplate(text));
    const [first, second] = problems.length === 0 ? usable() : [];
    const whole = first?.kind === "output" && !second ? first.expression : undefined;
    return {
      problems,
      names,
      render: (scope) =>
        whole ? evaluate(whole, evaluation(scope), "value") : textOf(renderParts(usable(), evaluation(scope))),
      renderWithParts(scope) {
        const inner = evaluation(scope);
        const value = whole && evaluate(whole, inner, "value");
        const parts = whole ? partsOf(whole, value, inner) : renderParts(usable(), inner);
        return { value: whole ? value : textOf(parts), parts };
      },
    };
  });

  const expression = cached((source): CompiledExpression => {
    const { problems, names, usable } = read(() => [{ kind: "output", expression: parseExpression(source) }]);
    const root = (): Expression => (usable()[0] as Statement & { kind: "output" }).expression;
    return {
      problems,
      names,
      evaluate: (scope) => evaluate(root(), evaluation(scope), "test"),
      explain(scope) {
        const operands: Explanation["operands"] = [];
        const value = operand(root(), { ...evaluation(scope), operands }, "test");
        return {
          value,
          holds: isTruthy(value),
          operands: [...new Map(operands.map((each) => [each.source, each])).values()],
        };
      },
    };
  });

  return {
    value: (data, asTyped = []) =>
      compileData(data, asTyped, (text) => (hasTemplate(text) ? template(text) : undefined)),
    expression,
  };
}
