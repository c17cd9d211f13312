import { nestedField } from "./chai.ts";
import { equals, hasType } from "./comparisons.ts";
import { ALWAYS, all, any, asValue, isPresent, isTruthy, not } from "./conditions.ts";
import { isNumeric, newDate, timeOf } from "./dates.ts";
import type { Machine } from "./machine.ts";
import { patternOf } from "./patterns.ts";
import { listCall, pickedKeys } from "./searches.ts";
import {
  asText,
  atom,
  codeOf,
  constant,
  data,
  isSureNumber,
  knownText,
  operand,
  refuse,
  stringOf,
  typeOf,
  UNDEFINED,
  type Value,
} from "./values.ts";

export const RANDOM: Value = data("(dynamic('$randomBankAccount') | int) / 100000000", { type: "number" });

/** Unlike a list's own methods, lodash passes over what is no list. It visits the letters of text, which no step can. */
function lodashItems(machine: Machine, value: Value): Value {
  if (typeOf(value) === "array") return value;
  const code = codeOf(value);
  machine.require({ code: `${code} is not string or ${code} == ''`, label: "the list is not text" });
  return data(`${code} if ${code} is list else (${code} | values if ${code} is mapping else [])`, { type: "array" });
}

/** The functions of JavaScript itself, of lodash and of the other libraries. Nothing for one that has no translation. */
export function libraryCall(machine: Machine, name: string, args: readonly Value[]): Value | undefined {
  const [first = UNDEFINED, second, third] = args;
  switch (name.replace(/^(lodash|Number)\./, (prefix) => (prefix === "lodash." ? "_." : ""))) {
    case "parseInt":
    case "_.parseInt":
    case "parseFloat":
      if (second && equals(second, constant(10)) !== ALWAYS) return undefined;
      return data(`${name.endsWith("Int") ? "parse_int" : "parse_float"}(${codeOf(first)})`, {
        type: "number",
        mayBeNaN: true,
      });
    case "Number":
      return data(`loose(${codeOf(first, "'NaN'")}, '*', 1)`, { type: "number", mayBeNaN: true });
    case "String":
      return stringOf(first);
    case "Boolean":
      return asValue(isTruthy(first));
    case "isInteger":
      return asValue(hasType(first, "integer"));
    case "Array.isArray":
    case "_.isArray":
      return asValue(hasType(first, "array"));
    case "_.isEqual":
      return asValue(equals(first, second ?? UNDEFINED));
    case "Object.keys":
      if (first.kind === "object") return { kind: "list", items: [...first.entries.keys()].map(constant) };
      machine.require(isPresent(first));
      return data(
        `${codeOf(first)} | keys if ${codeOf(first)} is mapping else range(${operand(`${atom(codeOf(first))}.length | default(0)`)})`,
        { type: "array" },
      );
    case "JSON.stringify":
      // As a rule this is for a failure's message, which is not translated.
      if (first.kind === "unknown") return first;
      if (!second && first.kind === "data" && first.optional) {
        const code = `${operand(first.code)} | json if ${operand(first.code)} is defined else [][0]`;
        return data(code, { type: "string", optional: true, json: first });
      }
      return second ? undefined : data(`${codeOf(first)} | json`, { type: "string", json: first });
    case "btoa":
      return data(`${codeOf(asText(first))} | base64`, { type: "string" });
    case "Math.random":
      return RANDOM;
    case "Math.floor":
    case "Math.ceil":
    case "Math.round":
      return isSureNumber(first)
        ? data(`${codeOf(first)} | round${name === "Math.round" ? "" : `(0, '${name.slice(5)}')`}`, { type: "number" })
        : undefined;
    case "_.random": {
      const [low, high] = second ? [first, second] : [constant(0), first];
      if (third || low.kind !== "constant" || high.kind !== "constant") return undefined;
      const [from, to] = [Number(low.value), Number(high.value)];
      const isSmall = Number.isInteger(from) && Number.isInteger(to) && from <= to && to - from < 100_000;
      return isSmall ? data(`range(${from}, ${to + 1}) | random`, { type: "number" }) : undefined;
    }
    case "uuid":
    case "uuid.v4":
      return data("uuid()", { type: "string" });
    case "new Date":
      return newDate(machine, "Date", args);
    case "moment":
    case "moment.utc":
      return newDate(machine, name as "moment", args);
    case "Date.now":
      return timeOf(newDate(machine, "Date", []));
    case "Date.parse":
      return timeOf(newDate(machine, "Date", [asText(first)]));
    case "isNaN": {
      const isNot = not(isNumeric(timeOf(first)));
      return asValue(name === "isNaN" ? isNot : all(hasType(first, "number"), isNot));
    }
    case "new RegExp":
      return patternOf(knownText(first), second ? knownText(second) : "");
    case "_.get":
      return third || first.kind !== "data" ? undefined : nestedField(machine, first, knownText(second));
    case "_.isString":
    case "_.isNumber":
    case "_.isBoolean":
      return asValue(hasType(first, name.replace(/.*\.is/, "").toLowerCase() as "string"));
    case "Object.values":
      machine.require(any(hasType(first, "object"), hasType(first, "array")));
      return data(`${codeOf(first)} | values if ${codeOf(first)} is mapping else ${codeOf(first)}`, { type: "array" });
    case "_.each":
    case "_.forEach":
      return listCall(machine, lodashItems(machine, first), "forEach", args.slice(1));
    case "_.map":
    case "_.pluck":
      return listCall(machine, lodashItems(machine, first), "map", args.slice(1));
    case "_.orderBy":
    case "_.sortBy": {
      const only = (value: Value | undefined): Value | undefined =>
        value?.kind !== "list" ? value : value.items.length === 1 ? value.items[0] : refuse("a sort by several keys");
      if (first.kind !== "data") return undefined;
      const by = second ? pickedKeys(machine, only(second)).join(".") : undefined;
      const order = third && name.endsWith("orderBy") ? knownText(only(third)) : "asc";
      return data("", { type: "array", sorted: { list: first, by, order: order === "desc" ? order : "asc" } });
    }
    default:
      return undefined;
  }
}
