import type { DataPath, Mapping } from "runsheet/kit";
import { type Condition, isJson, sourceOf } from "./conditions.ts";
import { codeOf, data, isUndefined, lookup, typeOf, type Value } from "./values.ts";

/** What a script does, in an order and a form that steps can have. */
export type Operation =
  /** The script throws unless this holds, which ends the test, or else the script. */
  | { kind: "require"; condition: Condition }
  | { kind: "test"; name: string; body: Operation[] }
  /** The value is asked for when every script has been read. */
  | { kind: "set"; name: string; value: () => unknown }
  | { kind: "if"; condition: Condition; body: Operation[]; otherwise: Operation[] }
  | { kind: "each"; list: string; path?: DataPath; body: Operation[] }
  | { kind: "step"; step: Mapping };

export function mentions(code: string, name: string): boolean {
  return new RegExp(`(?<![\\w.'])${name}(?![\\w'])`).test(code);
}

export function namesSet(operations: readonly Operation[]): string[] {
  return operations.flatMap((each) => {
    if (each.kind === "set") return each.name;
    return "body" in each ? namesSet([...each.body, ...(each.kind === "if" ? each.otherwise : [])]) : [];
  });
}

/** A matcher that passes has found everything on the way to its value. */
export function consequences({ code, check, implies = [] }: Condition): string[] {
  const found = [...(code === undefined ? [] : [code]), ...implies];
  if (!check) return found;
  const [root, ...keys] = check.path;
  const { $type, $contains, $len, $model, $regex } = (check.matcher ?? {}) as Mapping;
  const isThere = [$type, $contains, $len, $regex].some((each) => each !== undefined) && $type !== "null" && !$model;
  if (keys[0] === "body" && (keys.length > 1 || $type === "array" || $type === "object"))
    found.push(isJson(String(root)).code as string);
  let at = String(root);
  for (const key of isThere ? [...keys, ""] : keys) {
    found.push(`${at} | default(null) != null`, `${at} != null`);
    at = lookup(at, key);
  }
  return found;
}

/** One value or the other, as the condition has it. */
export function chosen(condition: Condition, yes: Value, no: Value): Value {
  if (yes === no || (yes.kind === "constant" && no.kind === "constant" && yes.value === no.value)) return yes;
  // Text has no fields, so a body that is not JSON is as good as the empty object that stands in for it.
  const isBody = yes.kind === "data" && yes.path?.length === 2 && condition.code === isJson(String(yes.path[0])).code;
  if (isBody && no.kind === "object" && no.entries.size === 0) return { ...yes, orEmpty: true };
  try {
    const type = typeOf(yes) === typeOf(no) ? typeOf(yes) : undefined;
    const raw = (value: Value): string =>
      value.kind === "data" ? `(${value.code})`.replace(/^\(([\w.]+)\)$/, "$1") : codeOf(value);
    const optional = [yes, no].some((each) => isUndefined(each) || (each.kind === "data" && each.optional));
    const side = (value: Value): string => (isUndefined(value) ? "[][0]" : raw(value));
    const value = data(`${side(yes)} if ${sourceOf(condition)} else ${side(no)}`, { type, optional });
    if (isUndefined(no)) return { ...value, onlyIf: { condition, value: yes } };
    const variable = [yes, no].find((each) => each.kind === "data" && each.variable !== undefined);
    return variable?.kind === "data" ? { ...value, variable: variable.variable, onAsked: variable.onAsked } : value;
  } catch {
    return { kind: "unknown", why: "a variable holds one of two things that cannot be written" };
  }
}
