// Assignments to variables, to objects and to `tests[...]`.
import type { AnyNode, AssignmentExpression } from "acorn";
import { isTruthy } from "./conditions.ts";
import { evaluate, keyOf } from "./expressions.ts";
import type { Machine } from "./machine.ts";
import { binary } from "./operators.ts";
import { slotOf } from "./statements.ts";
import { bind } from "./stored.ts";
import { asText, knownText, refuse, type Value, written } from "./values.ts";

export function assign(machine: Machine, { left, operator, right }: AssignmentExpression): Value {
  const given = evaluate(machine, right);
  const value = operator === "=" ? given : binary(machine, operator.slice(0, -1), evaluate(machine, left), given);
  store(machine, left, value);
  return left.type === "Identifier" ? evaluate(machine, left) : value;
}

export function store(machine: Machine, target: AnyNode, value: Value): void {
  if (target.type === "Identifier") {
    let slot = slotOf(machine.bindings, target.name);
    if (machine.constants.has(slot)) refuse(`the constant ${target.name} is assigned`);
    if (!slot) {
      if (machine.surroundings.isSharedGlobal(target.name)) refuse(`other scripts use the global ${target.name}`);
      slot = Symbol(target.name);
      machine.globals.slots.set(target.name, slot);
    }
    bind(machine, slot, value);
    return;
  }
  if (target.type !== "MemberExpression") refuse("this assignment");
  const holder = evaluate(machine, target.object);
  const key = asText(keyOf(machine, target));
  if (holder.kind === "api" && holder.name === "tests") legacyTest(machine, String(written(key)), value);
  else if (holder.kind === "object" && holder.owner === machine.block)
    holder.entries.set(knownText(key), machine.pinned(value, "field"));
  else refuse("a change to an object");
}

/** Of two assignments to one name, Postman reports only the later. */
function legacyTest(machine: Machine, name: string, value: Value): void {
  const condition = isTruthy(value);
  const source = JSON.stringify([condition.code, condition.check]);
  const earlier = machine.legacyTests.get(name);
  if ((earlier !== undefined && earlier !== source) || (machine.isInLoop && !name.includes("item")))
    refuse("one name in tests[] is assigned more than once");
  machine.legacyTests.set(name, source);
  // The script may read the verdict back.
  const slot = machine.globals.slots.get(`tests.${name}`) ?? Symbol(name);
  machine.globals.slots.set(`tests.${name}`, slot);
  machine.store.set(slot, value);
  // What is known already is checked again, so that the step says what the test is about.
  const body = (condition.parts ?? [condition]).map((each) => ({ kind: "require", condition: each }) as const);
  machine.add({ kind: "test", name, body });
}
