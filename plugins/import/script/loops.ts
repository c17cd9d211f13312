// Loops, which are written out or become `for_each`.
import type { AnyNode, Statement } from "acorn";
import { hasType } from "./comparisons.ts";
import { evaluate } from "./expressions.ts";
import type { Machine } from "./machine.ts";
import { declare, inBlock, leaves, run } from "./statements.ts";
import { codeOf, constant, data, refuse, UNDEFINED, type Value } from "./values.ts";

/** `for (let i = 0; i < list.length; i++)` */
export function runCounting(
  machine: Machine,
  { init, test, update, body }: Statement & { type: "ForStatement" },
): void {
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
