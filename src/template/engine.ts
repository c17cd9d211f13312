import { cached } from "../base/cached.ts";
import { type Problem, ScenarioMistake, type Warning } from "../base/errors.ts";
import { isMapping } from "../base/values.ts";
import { numberAsTyped } from "../base/written.ts";
import { compileData, type TextTemplate } from "./data.ts";
import { dollarBraces } from "./dollar-braces.ts";
import { evaluate } from "./evaluate.ts";
import type { Evaluation } from "./evaluation.ts";
import { explain } from "./explain.ts";
import { allFilters } from "./filters/index.ts";
import { allFunctions } from "./globals.ts";
import { Inspection } from "./inspect.ts";
import { partsOf, renderParts, textOf } from "./render.ts";
import { parseExpression, parseTemplate } from "./syntax/parse.ts";
import { childrenOf, type Expression, type Statement } from "./syntax/tree.ts";
import type { Compiled, CompiledExpression, Filter, Scope, TemplateEngine } from "./types.ts";

/** Whether any text in a value, keys included, is a template. */
export function hasTemplate(value: unknown): boolean {
  if (typeof value === "string") return value.includes("{{") || value.includes("{%");
  if (Array.isArray(value)) return value.some(hasTemplate);
  return isMapping(value) && Object.keys(value).some((key) => hasTemplate(key) || hasTemplate(value[key]));
}

function isPlainPath(node: Expression): boolean {
  return node.kind === "name" || (node.kind === "lookup" && node.key.kind === "literal" && isPlainPath(node.target));
}

export function createTemplateEngine(
  addedFilters: Readonly<Record<string, Filter>> = {},
  addedFunctions: Readonly<Record<string, (...args: unknown[]) => unknown>> = {},
): TemplateEngine {
  const filters = allFilters(addedFilters);
  const functions = allFunctions(addedFunctions);
  const evaluation = ({ vars, host, parts, warn }: Scope): Evaluation => ({
    vars,
    host,
    parts,
    warn,
    filters,
    functions,
  });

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
    const statements = problems.length === 0 ? usable() : [];
    const [first, second] = statements;
    const warnings: Warning[] = text.includes("${{") ? dollarBraces(statements, text) : [];
    const whole = first?.kind === "output" && !second ? first.expression : undefined;
    return {
      problems,
      names,
      warnings,
      typedNumber(scope) {
        if (!whole || !isPlainPath(whole)) return undefined;
        if (whole.kind === "name") return numberAsTyped(scope.vars, whole.name);
        const [holder, key] = childrenOf(whole).map((each) => evaluate(each, evaluation(scope), "value"));
        return typeof holder === "object" ? numberAsTyped(holder as object, key as string) : undefined;
      },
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
      explain: (scope) => explain(root(), evaluation(scope)),
    };
  });

  return {
    value: (data, asTyped = []) =>
      compileData(data, asTyped, (text) => (hasTemplate(text) ? template(text) : undefined)),
    expression,
  };
}
