// `try` and `catch`, which become `if`.
import type { TryStatement } from "acorn";
import { all } from "./conditions.ts";
import type { Machine } from "./machine.ts";
import type { Operation } from "./operations.ts";
import { declare, inBlock, leaves, run } from "./statements.ts";
import { refuse, UNDEFINED, type Value } from "./values.ts";

function mayThrow(each: Operation): boolean {
  if (each.kind === "require") return true;
  return (
    each.kind !== "test" &&
    "body" in each &&
    [...each.body, ...(each.kind === "if" ? each.otherwise : [])].some(mayThrow)
  );
}

/** The operations, with each that could throw turned into the condition of those after it. */
function untilThrow(operations: readonly Operation[]): Operation[] {
  const at = operations.findIndex(mayThrow);
  const thrower = operations[at];
  if (!thrower) return [...operations];
  if (thrower.kind !== "require") refuse("a try that can throw inside a branch or a loop");
  const body = untilThrow(operations.slice(at + 1));
  const rest: Operation[] = body.length > 0 ? [{ kind: "if", condition: thrower.condition, body, otherwise: [] }] : [];
  return [...operations.slice(0, at), ...rest];
}

/** Works where all that can throw comes first, or where the `catch` does nothing. */
export function runTry(machine: Machine, node: TryStatement, rest: () => Value): Value {
  const { block, handler, finalizer } = node;
  if (!handler || finalizer) return refuse("try with finally");
  const attempt = (): Value => run(machine, block, () => UNDEFINED);
  const recover = (following: () => Value): Value =>
    inBlock(machine, () => {
      if (handler.param) declare(machine, handler.param, { kind: "unknown", why: "a caught error is used" });
      return run(machine, handler.body, following);
    });
  const tried = machine.tried(attempt);
  const effect = tried.findIndex((each) => each.kind !== "require");
  if (effect < 0 || !tried.slice(effect).some(mayThrow))
    return machine.branch(
      all(...tried.flatMap((each) => (each.kind === "require" ? each.condition : []))),
      () => run(machine, block, rest),
      () => recover(rest),
    );
  if (leaves(node) || machine.uncertain(() => recover(() => UNDEFINED)).length > 0)
    refuse("a try that can throw after it has done something");
  const operations = untilThrow(machine.uncertain(attempt));
  if (machine.isWaiting) refuse("a request or a timer inside a try");
  for (const operation of operations) machine.add(operation);
  return rest();
}
