// The methods of lists that take a callback.
import type { DataPath } from "runsheet/kit";
import { literal, quoted } from "../text.ts";
import { hasType } from "./comparisons.ts";
import { all, any, asValue, type Condition, isPresent, isTruthy } from "./conditions.ts";
import { forEach } from "./loops.ts";
import type { Machine } from "./machine.ts";
import { nest } from "./matchers.ts";
import { invoke } from "./statements.ts";
import { requireFreeItem } from "./stored.ts";
import { codeOf, constant, data, knownText, refuse, UNDEFINED, type Value } from "./values.ts";

const ITEM = data("item", { path: ["item"] });

/** What a callback gives for any one item. It may do nothing else, but for throwing on an item that is null. */
function resultFor(machine: Machine, callback: Value | undefined, list?: Value): Value {
  requireFreeItem(machine, "a search");
  let result = UNDEFINED;
  const index: Value = { kind: "unknown", why: "a callback's index is used" };
  const effects = machine.tried(() => {
    result = invoke(machine, callback, [ITEM, index]);
  });
  if (effects.some((each) => each.kind !== "require" || each.condition.code !== isPresent(ITEM).code))
    refuse("a callback that can throw, or that changes something");
  if (list && effects.length > 0)
    machine.require({ code: `null not in ${codeOf(list, "[]")}`, label: "the list holds no null" });
  return result;
}

/** The keys that a callback, or a name as lodash takes one, picks from each item. */
export function pickedKeys(machine: Machine, picker: Value | undefined): DataPath {
  const result = picker?.kind === "constant" ? undefined : resultFor(machine, picker);
  const path = result ? (result.kind === "data" ? result.path : undefined) : ["item", ...knownText(picker).split(".")];
  const isPlain = path?.[0] === "item" && path.every((key) => /^\w[\w-]*$/.test(String(key)) && key !== "length");
  return isPlain ? path.slice(1) : refuse("a callback that does more than pick a field");
}

/** The filters that leave the items for which a comparison of a field with a value holds. */
function selection({ code: whole, comparison }: Condition): string | undefined {
  if (whole === isTruthy(ITEM).code) return "reject('in', [null, false, 0, ''])";
  if (comparison?.path[0] !== "item" || /\bitem\b/.test(comparison.code)) return undefined;
  const { path, operator, code } = comparison;
  if (path.some((key) => String(key).includes("."))) return undefined;
  const field = quoted(path.slice(1).join("."));
  if (operator !== "===") return `loose_select(${field}, '${operator}', ${code})`;
  return path.length === 1
    ? `select('eq', ${code})`
    : `selectattr(${field}, 'defined') | selectattr(${field}, 'eq', ${code})`;
}

function selected(list: Value, condition: Condition): string | undefined {
  const filters = (condition.parts ?? [condition]).map(selection);
  return filters.includes(undefined) ? undefined : [codeOf(list, "[]"), ...filters].join(" | ");
}

function search(machine: Machine, list: Value, name: string, callback: Value | undefined): Value {
  const condition = isTruthy(resultFor(machine, callback, list));
  const items = selected(list, condition);
  if (name === "filter" || name === "find") {
    if (items === undefined) refuse(`${name} by more than comparisons of its fields`);
    return name === "filter" ? data(items, { type: "array" }) : data(`(${items})[0]`, { optional: true });
  }
  const checks = (condition.parts ?? [condition]).map(({ check }) => check);
  const matchers = checks.flatMap((check) =>
    check?.path[0] === "item" && !/\bitem\b/.test(JSON.stringify(check.matcher)) ? [nest(check)] : [],
  );
  const path = list.kind === "data" && matchers.length === checks.length ? list.path : undefined;
  const each = matchers.length === 1 ? matchers[0] : { $all_of: matchers };
  const code = items && `${items} | length ${name === "every" ? `== ${codeOf(list, "[]")} | length` : "> 0"}`;
  return asValue({ code, check: path && { path, matcher: { [name === "every" ? "$each" : "$contains"]: each } } });
}

export function listCall(machine: Machine, list: Value, name: string, [first]: readonly Value[]): Value {
  if (name === "forEach") {
    const usesIndex = first?.kind === "function" && first.node.params.length > 1;
    forEach(machine, list, (item, index) => invoke(machine, first, [item, index, list]), usesIndex);
    return UNDEFINED;
  }
  if (list.kind === "list" && first?.kind === "function" && /^(map|every|some)$/.test(name)) {
    const results = list.items.map((item, index) => invoke(machine, first, [item, constant(index)]));
    if (name === "map") return { kind: "list", items: results, owner: machine.block };
    return asValue((name === "every" ? all : any)(...results.map(isTruthy)));
  }
  machine.require(hasType(list, "array"));
  if (name !== "map") return search(machine, list, name, first);
  const steps = pickedKeys(machine, first).map((key) =>
    typeof key === "number" ? `[${key}]` : key.includes("-") ? `["${key}"]` : `.${key}`,
  );
  const picked = `${codeOf(list, "[]")} | jsonpath(${quoted(`$[*]${steps.join("")}`)})`;
  // No list can hold undefined, and to leave such an item out would hide it from the checks that follow.
  machine.require({
    code: `${picked} | length == ${codeOf(list, "[]")} | length`,
    label: literal(`each item has ${steps.join("").replace(/^\./, "")}`),
  });
  return data(picked, { type: "array" });
}
