import type { AnyNode, Pattern, Statement, TryStatement } from "acorn";
import { hasType } from "./comparisons.ts";
import { all, isTruthy, NEVER } from "./conditions.ts";
import { evaluate, member } from "./expressions.ts";
import type { Bindings, Machine } from "./machine.ts";
import type { Operation } from "./operations.ts";
import { childrenOf } from "./usage.ts";
import { codeOf, constant, data, describe, refuse, UNDEFINED, Untranslatable, type Value } from "./values.ts";

const DEEPEST_CALL = 30;

export function slotOf(bindings: Bindings | undefined, name: string): symbol | undefined {
  return bindings && (bindings.slots.get(name) ?? slotOf(bindings.outer, name));
}

function declare(machine: Machine, pattern: Pattern, value: Value, isHoisted = false): void {
  if (pattern.type === "ObjectPattern") {
    for (const field of pattern.properties) {
      if (field.type !== "Property" || field.computed || field.key.type !== "Identifier") refuse("this pattern");
      declare(machine, field.value, member(machine, value, constant(field.key.name)), isHoisted);
    }
    return;
  }
  if (pattern.type !== "Identifier") refuse("this pattern");
  let { bindings } = machine;
  while (isHoisted && !bindings.isFunction) bindings = bindings.outer as Bindings;
  const slot = bindings.slots.get(pattern.name) ?? Symbol(pattern.name);
  bindings.slots.set(pattern.name, slot);
  machine.store.set(slot, machine.pinned(value, pattern.name));
}

function within<Result>(machine: Machine, bindings: Bindings, work: () => Result): Result {
  const outer = machine.bindings;
  machine.bindings = bindings;
  const result = work();
  machine.bindings = outer;
  return result;
}

function inBlock<Result>(machine: Machine, work: () => Result): Result {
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

function leaves(node: AnyNode): boolean {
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

function run(machine: Machine, node: Statement | null | undefined, rest: () => Value): Value {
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

/** Works where all that can throw comes first, which makes the `try` an `if`. */
function runTry(machine: Machine, node: TryStatement, rest: () => Value): Value {
  const { block, handler, finalizer } = node;
  if (!handler || finalizer) return refuse("try with finally");
  const tried = machine.tried(() => run(machine, block, () => UNDEFINED));
  const effect = tried.findIndex((each) => each.kind !== "require");
  const mayThrow = (each: Operation): boolean =>
    each.kind === "require" ||
    (each.kind !== "test" &&
      "body" in each &&
      [...each.body, ...(each.kind === "if" ? each.otherwise : [])].some(mayThrow));
  if (effect >= 0 && tried.slice(effect).some(mayThrow)) refuse("a try that can throw after it has done something");
  return machine.branch(
    all(...tried.flatMap((each) => (each.kind === "require" ? each.condition : []))),
    () => run(machine, block, rest),
    () =>
      inBlock(machine, () => {
        if (handler.param) declare(machine, handler.param, { kind: "unknown", why: "a caught error is used" });
        return run(machine, handler.body, rest);
      }),
  );
}

/** `for (let i = 0; i < list.length; i++)` */
function runCounting(machine: Machine, { init, test, update, body }: Statement & { type: "ForStatement" }): void {
  const [counter, second] = init?.type === "VariableDeclaration" ? init.declarations : [];
  const isCounter = (node: AnyNode): boolean =>
    node.type === "Identifier" && counter?.id.type === "Identifier" && node.name === counter.id.name;
  const isCounting =
    counter?.init?.type === "Literal" &&
    counter.init.value === 0 &&
    !second &&
    update?.type === "UpdateExpression" &&
    update.operator === "++" &&
    isCounter(update.argument);
  if (
    !isCounting ||
    test?.type !== "BinaryExpression" ||
    test.operator !== "<" ||
    !isCounter(test.left) ||
    leaves(body)
  )
    refuse("this loop");
  const limit = evaluate(machine, test.right);
  if (limit.kind === "data" && limit.type !== "number") refuse("a loop up to what may be text");
  const indexes: Value =
    limit.kind === "constant" && Number(limit.value) <= 50
      ? {
          kind: "list",
          items: Array.from({ length: Math.ceil(Number(limit.value)) }, (_each, index) => constant(index)),
        }
      : data(`range(${codeOf(limit, "0")})`, { type: "array" });
  forEach(machine, indexes, (index) =>
    inBlock(machine, () => {
      declare(machine, counter.id, index.kind === "data" ? data(index.code, { type: "number" }) : index);
      run(machine, body, () => UNDEFINED);
    }),
  );
}

/** Writes a known list out item by item, and makes a `for_each` of any other. */
export function forEach(machine: Machine, list: Value, visit: (item: Value, index: Value) => unknown): void {
  if (list.kind === "list") {
    for (const [index, item] of list.items.entries()) visit(item, constant(index));
    return;
  }
  if (machine.isInLoop) refuse("a loop inside a loop");
  machine.require(hasType(list, "array"));
  machine.isInLoop = true;
  const index: Value = { kind: "unknown", why: "a loop's index is used" };
  const body = machine.uncertain(() => visit(data("item", { path: ["item"] }), index), true);
  machine.isInLoop = false;
  if (machine.isWaiting) refuse("a loop sends requests");
  const path = list.kind === "data" ? list.path : undefined;
  if (body.length > 0) machine.add({ kind: "each", list: codeOf(list), path, body });
}
