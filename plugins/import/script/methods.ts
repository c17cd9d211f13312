// The methods of text, lists and objects.
import type { DataPath } from "runsheet/kit";
import { quoted } from "../text.ts";
import { hasField, hasType, includes, isSequence } from "./comparisons.ts";
import { all, any, asValue, type Condition, isPresent, isTruthy } from "./conditions.ts";
import { forEach } from "./loops.ts";
import type { Machine } from "./machine.ts";
import { nest } from "./matchers.ts";
import { matches } from "./patterns.ts";
import { invoke } from "./statements.ts";
import {
  asText,
  atom,
  codeOf,
  constant,
  type DataType,
  data,
  describe,
  knownText,
  refuse,
  typeOf,
  UNDEFINED,
  type Value,
} from "./values.ts";

/** Those that Runsheet's expressions have too, with the type of each one's result. */
const TEXT_METHODS = new Map<string, DataType>([
  ...["toLowerCase", "toUpperCase", "trim", "slice", "substring", "padStart", "padEnd"].map(
    (name): [string, DataType] => [name, "string"],
  ),
  ["split", "array"],
  ["startsWith", "boolean"],
  ["endsWith", "boolean"],
]);
const ITEM = data("item", { path: ["item"], orEmpty: true });

/** What a callback gives for any one item. It may do nothing else. */
function resultFor(machine: Machine, callback: Value | undefined): Value {
  if (machine.isInLoop) refuse("a search inside a loop");
  let result = UNDEFINED;
  const index: Value = { kind: "unknown", why: "a callback's index is used" };
  const effects = machine.tried(() => {
    result = invoke(machine, callback, [ITEM, index]);
  });
  return effects.length === 0 ? result : refuse("a callback that can throw, or that changes something");
}

/** The keys that a callback, or a name as lodash takes one, picks from each item. */
export function pickedKeys(machine: Machine, picker: Value | undefined): DataPath {
  const result = picker?.kind === "constant" ? undefined : resultFor(machine, picker);
  const path = result ? (result.kind === "data" ? result.path : undefined) : ["item", ...knownText(picker).split(".")];
  const isPlain = path?.[0] === "item" && path.every((key) => /^\w[\w-]*$/.test(String(key)) && key !== "length");
  return isPlain ? path.slice(1) : refuse("a callback that does more than pick a field");
}

/** The items for which a callback holds, if it compares a field with a value. */
function selected(list: Value, { equality }: Condition): string | undefined {
  if (equality?.path[0] !== "item" || /\bitem\b/.test(equality.code)) return undefined;
  const keys = equality.path.slice(1);
  if (keys.some((key) => String(key).includes("."))) return undefined;
  const source = codeOf(list, "[]");
  if (keys.length === 0) return `${source} | select('eq', ${equality.code})`;
  const field = quoted(keys.join("."));
  return `${source} | selectattr(${field}, 'defined') | selectattr(${field}, 'eq', ${equality.code})`;
}

function search(machine: Machine, list: Value, name: string, callback: Value | undefined): Value {
  const condition = isTruthy(resultFor(machine, callback));
  const items = selected(list, condition);
  if (name === "filter" || name === "find") {
    if (items === undefined) refuse(`${name} with more than an equality`);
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
    forEach(machine, list, (item, index) => invoke(machine, first, [item, index]));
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
  return data(`${codeOf(list, "[]")} | jsonpath(${quoted(`$[*]${steps.join("")}`)})`, { type: "array" });
}

/** The value once it is known to be of a type, which makes it safe to use unguarded. */
function narrowed(machine: Machine, value: Value, type: DataType): Value {
  machine.require(hasType(value, type));
  return value.kind === "data" ? data(value.code, { type, path: value.path }) : value;
}

function textCall(machine: Machine, holder: Value, name: string, args: readonly Value[]): Value {
  if (name === "slice" && typeOf(holder) !== "string") refuse("slice of what may be a list");
  const text = narrowed(machine, holder, "string");
  const type = TEXT_METHODS.get(name) as DataType;
  const given = args.map((each) => (type === "boolean" ? asText(each) : each));
  const code = `${atom(codeOf(text))}.${name}(${given.map((each) => codeOf(each)).join(", ")})`;
  return type === "boolean" ? asValue({ code }) : data(code, { type });
}

export function methodCall(machine: Machine, holder: Value, name: string, args: readonly Value[]): Value {
  const [first = UNDEFINED] = args;
  if (holder.kind === "regex" && name === "test") return asValue(matches(first, holder));
  if (holder.kind === "data" && holder.onlyIf) {
    machine.require(holder.onlyIf.condition);
    return methodCall(machine, holder.onlyIf.value, name, args);
  }
  if (!typeOf(holder) && holder.kind !== "data") refuse(`${name} of ${describe(holder)}`);
  if (TEXT_METHODS.has(name)) return textCall(machine, holder, name, args);
  switch (name) {
    case "hasOwnProperty":
      machine.require(isPresent(holder));
      return asValue(hasField(holder, knownText(first)));
    case "has":
      if (first.kind === "regex") return asValue(matches(narrowed(machine, holder, "string"), first));
      return asValue(includes(narrowed(machine, holder, "string"), first));
    case "includes":
    case "indexOf": {
      machine.require(typeOf(holder) ? isPresent(holder) : isSequence(holder));
      if (name === "includes" && args.length === 1) return asValue(includes(holder, first));
      const code = `${atom(holder.kind === "data" ? holder.code : codeOf(holder))}.${name}(${args.map((each) => codeOf(each)).join(", ")})`;
      if (name === "includes") return asValue({ code });
      return data(code, { type: "number", found: args.length === 1 ? includes(holder, first) : undefined });
    }
    case "toString":
      if (args.length > 0) break;
      machine.require(isPresent(holder));
      return asText(holder);
    case "join":
      return data(
        `${atom(codeOf(narrowed(machine, holder, "array")))}.join(${args.map((each) => codeOf(each)).join(", ")})`,
        { type: "string" },
      );
    case "toFixed":
      return data(`${atom(codeOf(narrowed(machine, holder, "number")))}.toFixed(${codeOf(first, "0")})`, {
        type: "string",
      });
    case "push":
      if (holder.kind !== "list" || holder.owner !== machine.block) break;
      holder.items.push(...args.map((each) => machine.pinned(each, "entry")));
      return constant(holder.items.length);
    case "any":
      return listCall(machine, holder, "some", args);
    case "forEach":
    case "map":
    case "filter":
    case "find":
    case "some":
    case "every":
      return listCall(machine, holder, name, args);
  }
  return refuse(`the method ${name}`);
}
