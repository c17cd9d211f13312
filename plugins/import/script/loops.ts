// Loops, which are written out or become `for_each`.
import type { AnyNode, ForStatement } from "acorn";
import { store } from "./assignments.ts";
import { hasType } from "./comparisons.ts";
import { evaluate } from "./expressions.ts";
import type { Machine } from "./machine.ts";
import { declare, inBlock, leaves, run } from "./statements.ts";
import { LOOP_ITEMS, named, requireFreeItem } from "./stored.ts";
import { childrenOf } from "./usage.ts";
import { atom, codeOf, constant, data, refuse, UNDEFINED, type Value } from "./values.ts";

const MOST_WRITTEN_OUT = 50;

function assigns(node: AnyNode, isCounter: (node: AnyNode) => boolean): boolean {
  if (node.type === "AssignmentExpression" && isCounter(node.left)) return true;
  if (node.type === "UpdateExpression" && isCounter(node.argument)) return true;
  return childrenOf(node).some((child) => assigns(child, isCounter));
}

/** The counter and its first value. */
function startOf({ init }: ForStatement): [counter?: AnyNode, first?: AnyNode | null] {
  if (init?.type === "AssignmentExpression" && init.operator === "=") return [init.left, init.right];
  const [only, second] = init?.type === "VariableDeclaration" ? init.declarations : [];
  return second ? [] : [only?.id, only?.init];
}

/** `for (let i = 0; i < list.length; i++)` */
export function runCounting(machine: Machine, loop: ForStatement): void {
  const { init, test, update, body } = loop;
  const [counter, first] = startOf(loop);
  if (counter?.type !== "Identifier" || first?.type !== "Literal" || !Number.isInteger(first.value))
    refuse("this loop");
  const isCounter = (node: AnyNode): boolean => node.type === "Identifier" && node.name === counter.name;
  const isCounting = update?.type === "UpdateExpression" && update.operator === "++" && isCounter(update.argument);
  const isBounded = test?.type === "BinaryExpression" && test.operator === "<" && isCounter(test.left);
  if (!isCounting || !isBounded || leaves(body) || assigns(body, isCounter)) refuse("this loop");
  const from = first.value as number;
  const limit = evaluate(machine, test.right);
  if (limit.kind === "data" && limit.type !== "number") refuse("a loop up to what may be text");
  const indexes: Value =
    limit.kind === "constant" && Number(limit.value) <= MOST_WRITTEN_OUT
      ? {
          kind: "list",
          items: Array.from({ length: Math.ceil(Number(limit.value)) - from }, (_each, index) =>
            constant(from + index),
          ),
        }
      : data(`range(${from === 0 ? "" : `${from}, `}${codeOf(limit, "0")})`, { type: "array" });
  forEach(machine, indexes, (index) =>
    inBlock(machine, () => {
      declare(machine, counter, index.kind === "data" ? data(index.code, { type: "number" }) : index);
      run(machine, body, () => UNDEFINED);
    }),
  );
  const afterwards: Value = { kind: "unknown", why: "a loop's counter is read after it" };
  if (init?.type !== "VariableDeclaration") store(machine, counter, afterwards);
  else if (init.kind === "var") declare(machine, counter, afterwards, true);
}

/** Writes a known list out item by item, and makes a `for_each` of any other. */
export function forEach(
  machine: Machine,
  list: Value,
  visit: (item: Value, index: Value) => unknown,
  usesIndex = false,
): void {
  if (list.kind === "list") {
    for (const [index, item] of list.items.entries()) visit(item, constant(index));
    return;
  }
  requireFreeItem(machine, "a loop");
  machine.require(hasType(list, "array"));
  const { isInLoop } = machine;
  machine.isInLoop = true;
  const body = machine.uncertain(() => {
    const isNamed = machine.surroundings.stored.has(LOOP_ITEMS);
    const item = isNamed ? named(machine, data("item"), "entry") : data("item", { path: ["item"] });
    if (usesIndex) visit(data(`${atom(codeOf(list))}[${item.code}]`), data(item.code, { type: "number" }));
    else visit(item, { kind: "unknown", why: "a loop's index is used" });
  }, true);
  machine.isInLoop = isInLoop;
  if (machine.isWaiting) refuse("a loop sends requests");
  const path = list.kind === "data" && !usesIndex ? list.path : undefined;
  const items = usesIndex ? `range(${codeOf(list)} | length)` : codeOf(list);
  if (body.length > 0) machine.add({ kind: "each", list: items, path, body });
}
