import { equals, hasType } from "./comparisons.ts";
import { ALWAYS, asValue, isPresent, isTruthy } from "./conditions.ts";
import type { Machine } from "./machine.ts";
import { listCall, pickedKeys } from "./methods.ts";
import {
  asText,
  atom,
  codeOf,
  constant,
  data,
  knownText,
  operand,
  refuse,
  sureType,
  typeOf,
  UNDEFINED,
  type Value,
} from "./values.ts";

/** The functions of JavaScript itself, of lodash and of the other libraries. Nothing for one that has no translation. */
export function libraryCall(machine: Machine, name: string, args: readonly Value[]): Value | undefined {
  const [first = UNDEFINED, second, third] = args;
  const isOneNumber = sureType(first) === "number" && !(first.kind === "data" && first.mayBeNaN);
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
      return asText(first);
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
      return second ? undefined : data(`${codeOf(first)} | json`, { type: "string", json: first });
    case "btoa":
      return data(`${codeOf(asText(first))} | base64`, { type: "string" });
    case "Math.random":
      return data("(dynamic('$randomBankAccount') | int) / 100000000", { type: "number" });
    case "Math.floor":
    case "Math.ceil":
    case "Math.round":
      return isOneNumber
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
      return args.length === 0 ? { kind: "api", name: "date" } : undefined;
    case "date.toISOString":
      return data("now()", { type: "string" });
    case "Date.now":
    case "date.getTime":
      return data("now() | epoch('ms')", { type: "number" });
    case "_.each":
    case "_.forEach": {
      // Unlike a list's own method, lodash passes over what is no list.
      const items = `${codeOf(first)} if ${codeOf(first)} is list else (${codeOf(first)} | values if ${codeOf(first)} is mapping else [])`;
      return listCall(
        machine,
        typeOf(first) === "array" ? first : data(items, { type: "array" }),
        "forEach",
        args.slice(1),
      );
    }
    case "_.map":
    case "_.pluck":
      return listCall(machine, data(codeOf(first, "[]"), { type: "array" }), "map", args.slice(1));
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
