import { hasField, hasType, isOfType, looselyEquals, ordered, strictlyEquals } from "./comparisons.ts";
import { any, asValue, type Condition, isDefined, not, sourceOf } from "./conditions.ts";
import { timeOf } from "./dates.ts";
import type { Machine } from "./machine.ts";
import {
  codeOf,
  constant,
  data,
  describe,
  isSureNumber,
  knownText,
  piecesOf,
  refuse,
  sureType,
  textOf,
  type Value,
} from "./values.ts";

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
};

export function typeName(value: Value): Value {
  if (value.kind === "constant") return constant(typeof value.value);
  if (value.kind !== "data")
    return value.kind === "list" || value.kind === "object" ? constant("object") : refuse(describe(value));
  const named = ["undefined", "string", "number", "boolean"].map(
    (name) => `'${name}' if ${sourceOf(isOfType(value, name))} else (`,
  );
  return data(`${named.join("")}'object'))))`, { type: "string", namesTypeOf: value });
}

export function isInstance(value: Value, type: Value): Condition {
  return type.kind === "api" && type.name === "Array"
    ? hasType(value, "array")
    : refuse(`instanceof ${describe(type)}`);
}

function arithmetic(operator: string, a: Value, b: Value): Value {
  const calculate = ARITHMETIC[operator] ?? refuse(`the operator ${operator}`);
  if (a.kind === "constant" && b.kind === "constant") return constant(calculate(a.value as number, b.value as number));
  if (operator === "+" && b.kind === "unknown") return b;
  if (operator === "+" && [a, b].some((side) => sureType(side) === "string"))
    return textOf([...piecesOf(a), ...piecesOf(b)]);
  const areNumbers = [a, b].every((side) => sureType(side) === "number");
  if (operator === "*" && areNumbers && b.kind === "constant" && b.value === 1) return a;
  const isSafe =
    [a, b].every(isSureNumber) &&
    (/[-+*]/.test(operator) || (operator === "/" && b.kind === "constant" && b.value !== 0));
  if (isSafe) return data(`${codeOf(a)} ${operator} ${codeOf(b)}`, { type: "number" });
  const type = operator !== "+" || areNumbers ? "number" : undefined;
  const fallback = operator === "+" && !areNumbers ? "'undefined'" : "'NaN'";
  return data(`loose(${codeOf(a, fallback)}, '${operator}', ${codeOf(b, fallback)})`, { type, mayBeNaN: true });
}

/** `indexOf(x) > -1` and its other spellings ask whether x is there. */
function searched(found: Condition, operator: string, limit: unknown): Condition | undefined {
  const asked = `${operator.replace(/==$/, "=")}${limit}`;
  if ([">-1", ">=0", "!=-1"].includes(asked)) return found;
  return ["<0", "==-1", "=-1"].includes(asked) ? not(found) : undefined;
}

function comparison(machine: Machine, operator: string, a: Value, b: Value): Condition | undefined {
  const isNegated = operator.startsWith("!");
  const answer =
    a.kind === "data" && a.found && b.kind === "constant" ? searched(a.found, operator, b.value) : undefined;
  if (answer) return answer;
  if (/^[<>]=?$/.test(operator)) return ordered(timeOf(a), operator, timeOf(b));
  if (operator === "instanceof") return isInstance(a, b);
  if (operator === "in") {
    machine.require(b.kind === "data" && b.orEmpty ? isDefined(b) : any(hasType(b, "object"), hasType(b, "array")));
    return hasField(b, knownText(a));
  }
  if (!/^[=!]==?$/.test(operator)) return undefined;
  const same = operator.length === 3 ? strictlyEquals(a, b) : looselyEquals(a, b);
  return isNegated ? not(same) : same;
}

export function binary(machine: Machine, operator: string, a: Value, b: Value): Value {
  const condition = comparison(machine, operator, a, b);
  return condition
    ? asValue(condition)
    : operator === "+"
      ? arithmetic(operator, a, b)
      : arithmetic(operator, timeOf(a), timeOf(b));
}
