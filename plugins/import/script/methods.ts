// The methods of text, lists and objects.
import { hasField, hasType, includes, isSequence } from "./comparisons.ts";
import { asValue, isPresent } from "./conditions.ts";
import { dateCall } from "./dates.ts";
import { RANDOM } from "./libraries.ts";
import type { Machine } from "./machine.ts";
import { matches } from "./patterns.ts";
import { listCall } from "./searches.ts";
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
  stringOf,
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

function position(value: Value): number {
  const isKnown = value.kind === "constant" && /^\d+$/.test(String(value.value));
  return isKnown ? Number(value.value) : refuse("a position in text that is computed");
}

export function methodCall(machine: Machine, holder: Value, name: string, args: readonly Value[]): Value {
  const [first = UNDEFINED] = args;
  if (holder.kind === "regex" && name === "test") return asValue(matches(first, holder));
  if (holder.kind === "date") return dateCall(machine, holder, name, args);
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
    case "charAt":
      return textCall(machine, holder, "substring", [first, constant(position(first) + 1)]);
    case "substr": {
      const end = args[1] ? [constant(position(first) + position(args[1]))] : [];
      return textCall(machine, holder, "substring", [constant(position(first)), ...end]);
    }
    case "replace":
      if (first.kind !== "constant" || knownText(first) === "" || knownText(args[1]).includes("$")) break;
      return data(
        `${codeOf(narrowed(machine, holder, "string"))} | replace(${args.map((each) => codeOf(each)).join(", ")}, 1)`,
        { type: "string" },
      );
    case "toString":
      // The usual way to make up a word.
      if (holder === RANDOM && first.kind === "constant" && first.value === 36)
        return data("'0.' ~ (uuid() | md5).slice(0, 11)", { type: "string" });
      if (args.length > 0) break;
      machine.require(isPresent(holder));
      return stringOf(holder);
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
