import { messageOf, ScenarioMistake } from "../base/errors.ts";
import { showValue, toText } from "../base/json.ts";
import { didYouMean, nearest } from "../base/suggest.ts";
import type { Mapping } from "../base/types.ts";
import { kindName, setKey } from "../base/values.ts";
import { isTruthy } from "./compare.ts";
import { isGuard } from "./filters/index.ts";
import { TESTS } from "./filters/tests.ts";
import type { FilterDefinition } from "./filters/types.ts";
import { GLOBAL_VALUES, type Global, METHODS } from "./globals.ts";
import { calculate, compare, contains, fieldOf } from "./operators.ts";
import { type Expression, type ExpressionOf, sourceOf } from "./syntax/tree.ts";
import type { Explanation, Scope } from "./types.ts";

/** The built-in filters and functions, with those of the project's plugins. */
export interface Callables {
  filters: ReadonlyMap<string, FilterDefinition>;
  functions: ReadonlyMap<string, Global>;
}

export interface Evaluation extends Scope, Callables {
  /** Fills as operands are evaluated, when given. */
  operands?: Explanation["operands"];
}

/** What may be undefined: nothing; an environment variable, where only truth or equality is asked; or anything. */
export type Mode = "value" | "test" | "guarded";

const NO_OPERAND = ["literal", "group", "not", "and", "or", "in", "compare", "test"];

/** Throws only `ScenarioMistake`, which points at the innermost node at fault. */
export function evaluate(node: Expression, scope: Evaluation, mode: Mode): unknown {
  try {
    return valueOfNode(node, scope, mode);
  } catch (error) {
    if (!ScenarioMistake.is(error)) {
      throw new ScenarioMistake(`${"name" in node ? `${node.name}: ` : ""}${messageOf(error)}`, { target: node.span });
    }
    throw new ScenarioMistake(error.problems.map((problem) => ({ ...problem, target: problem.target ?? node.span })));
  }
}

/** Evaluates, and keeps the value for a failed assertion to show. */
export function operand(node: Expression, scope: Evaluation, mode: Mode): unknown {
  const value = evaluate(node, scope, mode);
  const isConstant = (each: Expression): boolean =>
    each.kind === "literal" ||
    (each.kind === "list" && each.items.every(isConstant)) ||
    (each.kind === "negative" && isConstant(each.operand));
  if (scope.operands && !NO_OPERAND.includes(node.kind) && !isConstant(node))
    scope.operands.push({ source: sourceOf(node), value });
  return value;
}

function valueOfNode(node: Expression, scope: Evaluation, mode: Mode): unknown {
  const value = (each: Expression): unknown => operand(each, scope, "value");
  const tested = (each: Expression): unknown => operand(each, scope, mode === "guarded" ? mode : "test");
  switch (node.kind) {
    case "literal":
      return node.value;
    case "name":
      return variable(node.name, scope, mode);
    case "lookup":
      return lookUp(node, scope, mode);
    case "list":
      return node.items.map(value);
    case "mapping": {
      const mapping: Mapping = {};
      for (const [key, each] of node.entries) setKey(mapping, toText(value(key)), value(each));
      return mapping;
    }
    case "group":
      return NO_OPERAND.includes(node.operand.kind) || !scope.operands
        ? evaluate(node.operand, scope, mode)
        : operand(node.operand, scope, mode);
    case "not":
      return !isTruthy(tested(node.operand));
    case "negative":
      return calculate("-", 0, value(node.operand));
    case "and":
    case "or": {
      const left = tested(node.left);
      if (isTruthy(left) === (node.kind === "and")) return operand(node.right, scope, mode);
      return left === undefined ? false : left;
    }
    case "in": {
      const part = operand(node.left, scope, "test");
      return contains(value(node.right), part);
    }
    case "arithmetic":
      return calculate(node.operator, value(node.left), value(node.right));
    case "compare":
      return compareAll(node, scope);
    case "choice":
      if (isTruthy(tested(node.test))) return evaluate(node.chosen, scope, mode);
      return node.otherwise ? evaluate(node.otherwise, scope, mode) : "";
    case "test":
      return TESTS.get(node.name)?.(
        operand(node.input, scope, isGuard(node.name) ? "guarded" : "value"),
        node.args.positional.map(value)[0],
      );
    case "filter":
      return applyFilter(node, scope, mode);
    case "method":
      return callMethod(value(node.input), node.name, node.args.positional.map(value));
    case "call":
      return callFunction(node.name, node.args.positional.map(value), scope, mode);
  }
}

function callFunction(name: string, args: unknown[], scope: Evaluation, mode: Mode): unknown {
  const result = scope.functions.get(name)?.(scope.host, ...args);
  refusePromise(result, name, "function");
  if (result !== undefined || mode === "guarded") return result;
  throw new ScenarioMistake(`${name}() gives nothing`, { hint: "add | default(...)" });
}

function refusePromise(result: unknown, name: string, kind: string): void {
  if (!(result instanceof Promise)) return;
  result.catch(() => {});
  throw new ScenarioMistake(`${name} gave a promise, and a ${kind} cannot wait`);
}

function variable(name: string, { vars, host }: Evaluation, mode: Mode): unknown {
  const found = Object.hasOwn(vars, name) ? vars[name] : GLOBAL_VALUES.get(name)?.(host);
  if (found !== undefined || mode === "guarded") return found;
  const near = nearest(name, Object.keys(vars));
  throw new ScenarioMistake(`undefined variable "${name}"`, {
    hint: near ? `did you mean "${near}"?` : "was the step that sets it skipped?",
  });
}

function lookUp({ target, key }: ExpressionOf<"lookup">, scope: Evaluation, mode: Mode): unknown {
  const isEnv = target.kind === "name" && target.name === "env" && !Object.hasOwn(scope.vars, "env");
  const holder = isEnv ? scope.host.env : evaluate(target, scope, mode === "guarded" ? mode : "value");
  const name = evaluate(key, scope, "value");
  const found = fieldOf(holder, name);
  if (found !== undefined || mode === "guarded" || (isEnv && mode === "test")) return found;
  if (isEnv)
    throw new ScenarioMistake(`the environment variable ${name} is not set`, { hint: "set it, or add | default(...)" });
  const subject = sourceOf(target);
  if (Array.isArray(holder) && typeof name === "number") {
    throw new ScenarioMistake(`${subject} has no item ${name}: its length is ${holder.length}`);
  }
  if (kindName(holder) !== "a mapping") {
    throw new ScenarioMistake(`${subject} is ${kindName(holder)}, so it has no field ${showValue(name)}`);
  }
  throw new ScenarioMistake(`${subject} has no field ${showValue(name)}`, {
    hint: didYouMean(String(name), Object.keys(holder as Mapping)),
  });
}

/** `a < b < c` asks both. */
function compareAll({ first, rest }: ExpressionOf<"compare">, scope: Evaluation): boolean {
  const mode = rest.some(([operator]) => /^[<>]/.test(operator)) ? "value" : "test";
  let left = operand(first, scope, mode);
  return rest.every(([operator, node]) => {
    const [a, b] = [left, operand(node, scope, mode)];
    left = b;
    return compare(operator, a, b);
  });
}

function applyFilter(
  { name, input, args }: ExpressionOf<"filter" | "test" | "method">,
  scope: Evaluation,
  mode: Mode,
): unknown {
  const filter = scope.filters.get(name) as FilterDefinition;
  const guards = isGuard(name);
  const value = operand(input, scope, guards || mode === "guarded" ? "guarded" : "value");
  if (value === undefined && !guards) return undefined;
  // A fallback that is not needed may itself be undefined.
  if (guards && value !== undefined && args.positional.length === 1 && args.named.length === 0) return value;
  if (filter.takes && !filter.takes.includes(kindName(value))) {
    throw new ScenarioMistake(
      `${name} takes ${filter.takes.join(" or ")}, and ${sourceOf(input)} is ${kindName(value)}`,
    );
  }
  const given = args.positional.map((each) => evaluate(each, scope, guards && mode === "guarded" ? mode : "value"));
  for (const [key, each] of args.named)
    given[filter.parameters?.indexOf(key) as number] = evaluate(each, scope, "value");
  const result = filter.apply.call(scope.host, value, ...given);
  refusePromise(result, name, "filter");
  if (result !== undefined || mode === "guarded") return result;
  throw new ScenarioMistake(`${name} gives nothing for ${showValue(value)}`, { hint: "add | default(...)" });
}

function callMethod(value: unknown, name: string, args: unknown[]): unknown {
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  if (!METHODS[kind]?.includes(name)) throw new ScenarioMistake(`${kindName(value)} has no method ${name}`);
  // A pattern with the g flag remembers where it stopped, and templates are shared between cases.
  const target = value instanceof RegExp ? new RegExp(value) : value;
  return (target as Record<string, (...args: unknown[]) => unknown>)[name]?.(...args);
}
