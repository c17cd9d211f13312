import type { AnyNode, Pattern, Statement } from "acorn";
import { hasType } from "./comparisons.ts";
import { isTruthy, NEVER } from "./conditions.ts";
import { evaluate, member } from "./expressions.ts";
import { forEach, runCounting } from "./loops.ts";
import type { Bindings, Machine } from "./machine.ts";
import { bind } from "./stored.ts";
import { runTry } from "./try.ts";
import { childrenOf } from "./usage.ts";
import { constant, describe, refuse, UNDEFINED, Untranslatable, type Value } from "./values.ts";

const DEEPEST_CALL = 30;

export function slotOf(bindings: Bindings | undefined, name: string): symbol | undefined {
  return bindings && (bindings.slots.get(name) ?? slotOf(bindings.outer, name));
}

export function declare(machine: Machine, pattern: Pattern, value: Value, isHoisted = false): void {
  if (pattern.type === "ObjectPattern") {
    for (const field of pattern.properties) {
      if (field.type !== "Property" || field.computed || field.key.type !== "Identifier") refuse("this pattern");
      declare(machine, field.value, member(machine, value, constant(field.key.name)), isHoisted);
    }
    return;
  }
  if (pattern.type === "ArrayPattern") {
    machine.require(hasType(value, "array"));
    for (const [index, each] of pattern.elements.entries())
      if (each) declare(machine, each, member(machine, value, constant(index)), isHoisted);
    return;
  }
  if (pattern.type !== "Identifier") refuse("this pattern");
  let { bindings } = machine;
  while (isHoisted && !bindings.isFunction) bindings = bindings.outer as Bindings;
  const slot = bindings.slots.get(pattern.name) ?? Symbol(pattern.name);
  bindings.slots.set(pattern.name, slot);
  bind(machine, slot, value);
}

function within<Result>(machine: Machine, bindings: Bindings, work: () => Result): Result {
  const outer = machine.bindings;
  machine.bindings = bindings;
  const result = work();
  machine.bindings = outer;
  return result;
}

export function inBlock<Result>(machine: Machine, work: () => Result): Result {
  return within(machine, { slots: new Map(), outer: machine.bindings, isFunction: false }, work);
}

/** Runs a function of the script in place. */
export function invoke(machine: Machine, callee: Value | undefined, args: readonly Value[]): Value {
  if (callee?.kind !== "function") return refuse(`a call of ${describe(callee ?? UNDEFINED)}`);
  const { node, bindings } = callee;
  if (node.async || node.generator) refuse("an async function");
  if (machine.calls >= DEEPEST_CALL) refuse("a function that calls itself");
  machine.calls++;
  const result = within(machine, { slots: new Map(), outer: bindings, isFunction: true }, () => {
    for (const [index, parameter] of node.params.entries()) declare(machine, parameter, args[index] ?? UNDEFINED);
    return node.body.type === "BlockStatement" ? runBody(machine, node.body.body) : evaluate(machine, node.body);
  });
  machine.calls--;
  return result;
}

/** Runs the statements of a function or of the script, and gives what they return. */
export function runBody(machine: Machine, statements: readonly AnyNode[]): Value {
  return runList(machine, statements, () => UNDEFINED);
}

export function leaves(node: AnyNode): boolean {
  if (node.type === "ReturnStatement") return true;
  return !/Function/.test(node.type) && childrenOf(node).some(leaves);
}

/** Steps cannot return early, so what follows a statement that may return is run inside it, as `rest`. */
function runList(machine: Machine, statements: readonly AnyNode[], rest: () => Value): Value {
  for (const node of statements)
    if (node.type === "FunctionDeclaration" && node.id)
      declare(machine, node.id, { kind: "function", node, bindings: machine.bindings });
  for (const [index, node] of statements.entries()) {
    const { bindings } = machine;
    const following = (): Value => within(machine, bindings, () => runList(machine, statements.slice(index + 1), rest));
    if (leaves(node)) return run(machine, node as Statement, following);
    run(machine, node as Statement, () => UNDEFINED);
  }
  return rest();
}

export function run(machine: Machine, node: Statement | null | undefined, rest: () => Value): Value {
  if (!node) return rest();
  try {
    return runStatement(machine, node, rest);
  } catch (error) {
    if (error instanceof Untranslatable) error.offset ??= node.start;
    throw error;
  }
}

function runStatement(machine: Machine, node: Statement, rest: () => Value): Value {
  switch (node.type) {
    case "ReturnStatement":
      return node.argument ? evaluate(machine, node.argument) : UNDEFINED;
    case "BlockStatement":
      return inBlock(machine, () => runList(machine, node.body, rest));
    case "IfStatement":
      return machine.branch(
        isTruthy(evaluate(machine, node.test)),
        () => run(machine, node.consequent, rest),
        () => run(machine, node.alternate, rest),
      );
    case "TryStatement":
      return runTry(machine, node, rest);
    case "ExpressionStatement":
      evaluate(machine, node.expression);
      break;
    case "VariableDeclaration":
      for (const { id, init } of node.declarations) {
        const isRepeated =
          !init && node.kind === "var" && id.type === "Identifier" && machine.bindings.slots.has(id.name);
        if (!isRepeated) declare(machine, id, init ? evaluate(machine, init) : UNDEFINED, node.kind === "var");
        if (node.kind === "const" && id.type === "Identifier") machine.constants.add(slotOf(machine.bindings, id.name));
      }
      break;
    case "ThrowStatement":
      machine.require(NEVER);
      break;
    case "ForOfStatement": {
      const { left, right, body } = node;
      if (left.type !== "VariableDeclaration" || leaves(body) || node.await) refuse("this loop");
      forEach(machine, evaluate(machine, right), (item) =>
        inBlock(machine, () => {
          declare(machine, left.declarations[0]?.id as Pattern, item);
          run(machine, body, () => UNDEFINED);
        }),
      );
      break;
    }
    case "ForStatement":
      runCounting(machine, node);
      break;
    case "EmptyStatement":
    case "FunctionDeclaration":
      break;
    default:
      refuse(`a ${node.type.replace("Statement", "").toLowerCase()} statement`);
  }
  return rest();
}
