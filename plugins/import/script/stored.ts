// A script's variables are worked out while it is translated, and leave no trace in the YAML. One that a test or a loop
// assigns depends on how the run goes, so the script is translated again with that one stored in a variable of the case.
import { placeholderOf } from "./conditions.ts";
import type { Machine } from "./machine.ts";
import { type Data, data, refuse, typeOf, type Value, written } from "./values.ts";

/** Stands among the stored names for the items of loops, which an inner loop would hide. */
export const LOOP_ITEMS = "the items of loops";

/** Gives a script's variable a value. */
export function bind(machine: Machine, slot: symbol, value: Value): void {
  const name = slot.description as string;
  if (!machine.surroundings.stored.has(name)) {
    machine.store.set(slot, machine.pinned(value, name));
    return;
  }
  const local = machine.locals.get(slot) ?? data(machine.surroundings.localName(name), { variable: name });
  const kept = written(value, placeholderOf(name));
  machine.add({ kind: "set", name: local.code, value: () => kept });
  machine.locals.set(slot, local);
  machine.store.set(slot, local);
}

/** The value under a name of its own, which a matcher needs. */
export function named(machine: Machine, value: Value, wanted: string): Data {
  if (value.kind === "data" && value.path) return value;
  const name = machine.surroundings.localName(wanted);
  const kept = written(value);
  machine.add({ kind: "set", name, value: () => kept });
  return data(name, { type: value.kind === "data" && value.optional ? undefined : typeOf(value), path: [name] });
}

/** Whatever is inside a loop and has items of its own needs the loop's item under another name. */
export function requireFreeItem(machine: Machine, what: string): void {
  if (!machine.isInLoop || machine.surroundings.stored.has(LOOP_ITEMS)) return;
  machine.lost.add(LOOP_ITEMS);
  refuse(`${what} inside a loop`);
}
