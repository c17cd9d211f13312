import { messageOf, ScenarioMistake } from "../base/errors.ts";
import { showValue, toText } from "../base/json.ts";
import type { Mapping } from "../base/types.ts";
import { kindName, setKey } from "../base/values.ts";
import { misspeltKey } from "./absence.ts";
import { unequalByType } from "./always-true.ts";
import { isTruthy } from "./compare.ts";
import { demanding, type Evaluation, forgivingAbsence, linesOf, type Mode, warnAt } from "./evaluation.ts";
import { isGuard } from "./filters/index.ts";
import { TESTS } from "./filters/tests.ts";
import type { FilterUse, FilterWork } from "./filters/types.ts";
import type { Reading } from "./headers.ts";
import { lookUp, variable } from "./lookup.ts";
import { callMethod } from "./methods.ts";
import { calculate, compare, contains } from "./operators.ts";
import { type Expression, type ExpressionOf, sourceOf } from "./syntax/tree.ts";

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
  if (scope.evidence && !NO_OPERAND.includes(node.kind) && !isConstant(node))
    scope.evidence.operands.push({ source: sourceOf(node), value });
  return value;
}

function read(node: Expression, scope: Evaluation, mode: Mode): Reading {
  const value = operand(node, scope, mode);
  return { value, lines: linesOf(node, scope) };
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
      return lookUp(node, scope, mode, evaluate);
    case "list":
      return node.items.map(value);
    case "mapping": {
      const mapping: Mapping = {};
      for (const [key, each] of node.entries) setKey(mapping, toText(value(key)), value(each));
      return mapping;
    }
    case "group":
      return NO_OPERAND.includes(node.operand.kind) || !scope.evidence
        ? evaluate(node.operand, scope, mode)
        : operand(node.operand, scope, mode);
    case "not":
      return !isTruthy(tested(node.operand));
    case "negative":
      return calculate("-", 0, value(node.operand));
    case "and":
    case "or":
      return connect(node, scope, mode);
    case "in":
      return isIn(node, scope);
    case "arithmetic":
      return calculate(node.operator, value(node.left), value(node.right));
    case "compare":
      return compareAll(node, scope);
    case "choice":
      if (isTruthy(forgivingAbsence(scope, () => tested(node.test)))) return evaluate(node.chosen, scope, mode);
      return node.otherwise ? evaluate(node.otherwise, scope, mode) : "";
    case "test": {
      const input = read(node.input, scope, isGuard(node.name) ? "guarded" : "value");
      const [argument = { value: undefined }] = node.args.positional.map((each) => read(each, scope, "value"));
      return TESTS.get(node.name)?.(input, argument, (warning) => warnAt(node, scope, warning));
    }
    case "filter":
      return applyFilter(node, scope, mode);
    case "method":
      return callMethod(read(node.input, scope, "value"), node.name, node.args.positional.map(value));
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

/** `and` and `or`. One side that settles the matter makes up for a question that the other could not ask. */
function connect({ kind, left, right }: ExpressionOf<"and" | "or" | "in">, scope: Evaluation, mode: Mode): unknown {
  const settles = (value: unknown): boolean => isTruthy(value) === (kind === "or");
  const unasked = scope.evidence?.unasked ?? [];
  const before = unasked.length;
  const first = operand(left, scope, mode === "guarded" ? mode : "test");
  const afterFirst = unasked.length;
  const weigh = (second: unknown): unknown => {
    if (settles(second) && unasked.length === afterFirst) unasked.length = before;
    return second;
  };
  if (!settles(first)) return weigh(operand(right, scope, mode));
  try {
    if (afterFirst > before) weigh(operand(right, scope, mode));
  } catch {
    // The left side was the guard of the right, which therefore settles nothing.
  }
  return first === undefined ? false : first;
}

function isIn(node: ExpressionOf<"and" | "or" | "in">, scope: Evaluation): boolean {
  const part = read(node.left, scope, "test");
  const whole = read(node.right, scope, "value");
  if (contains(whole, part)) return true;
  if (scope.evidence) warnAt(node.left, scope, misspeltKey(part.value, whole.value));
  return false;
}

/** `a < b < c` asks both. */
function compareAll(node: ExpressionOf<"compare">, scope: Evaluation): boolean {
  const mode = node.rest.some(([operator]) => /^[<>]/.test(operator)) ? "value" : "test";
  let left = read(node.first, scope, mode);
  for (const [operator, next] of node.rest) {
    const right = read(next, scope, mode);
    const holds = compare(operator, left, right, (warning) => warnAt(next, scope, warning));
    if (!holds && operator.startsWith("=")) scope.evidence?.unequal.push([left.value, right.value]);
    if (!holds) return false;
    if (scope.evidence && operator === "!=") warnAt(next, scope, unequalByType(left, right));
    left = right;
  }
  return true;
}

function applyFilter(node: ExpressionOf<"filter" | "test" | "method">, scope: Evaluation, mode: Mode): unknown {
  const { name, input, args } = node;
  const filter = scope.filters.get(name) as FilterWork;
  const guards = isGuard(name);
  const value = guards
    ? forgivingAbsence(scope, () => operand(input, scope, "guarded"))
    : operand(input, scope, mode === "guarded" ? mode : "value");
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
  const use: FilterUse = {
    host: scope.host,
    isCheck: demanding(scope) !== undefined,
    warn: (warning) => warnAt(node, scope, warning),
    couldNotAsk: (reason) => demanding(scope)?.unasked.push(reason),
  };
  const result = filter.apply.call(use, value, ...given);
  refusePromise(result, name, "filter");
  if (result !== undefined || mode === "guarded") return result;
  throw new ScenarioMistake(`${name} gives nothing for ${showValue(value)}`, { hint: "add | default(...)" });
}
