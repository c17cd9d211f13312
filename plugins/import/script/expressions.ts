import type { AnyNode, CallExpression, MemberExpression } from "acorn";
import { apiCall, apiMember, globalValue } from "./api.ts";
import { assign, store } from "./assignments.ts";
import { chainCall, chainMember } from "./chai.ts";
import { fieldOf } from "./comparisons.ts";
import { all, any, asValue, isPresent, isTruthy, NEVER, not } from "./conditions.ts";
import type { Machine } from "./machine.ts";
import { methodCall } from "./methods.ts";
import { binary, typeName } from "./operators.ts";
import { invoke, slotOf } from "./statements.ts";
import { childrenOf } from "./usage.ts";
import {
  asText,
  atom,
  codeOf,
  constant,
  data,
  describe,
  knownText,
  piecesOf,
  refuse,
  sureType,
  textOf,
  typeOf,
  UNDEFINED,
  type Value,
} from "./values.ts";

/** What follows a throw, and so is never worked out. */
const UNREACHED: Value = data("null");

export function evaluate(machine: Machine, node: AnyNode): Value {
  machine.tick();
  const value = (each: AnyNode | null): Value => (each ? evaluate(machine, each) : UNDEFINED);
  switch (node.type) {
    case "Literal":
      if (node.regex) return { kind: "regex", source: node.regex.pattern, flags: node.regex.flags };
      return typeof node.value === "bigint" ? refuse("a bigint") : constant(node.value as string);
    case "TemplateLiteral":
      return textOf(
        node.quasis.flatMap(({ value: { cooked } }, index) => {
          const after = node.expressions[index];
          return [cooked ?? "", ...(after ? piecesOf(value(after)) : [])];
        }),
      );
    case "Identifier":
      return variable(machine, node.name);
    case "ArrayExpression":
      return { kind: "list", items: node.elements.map(value), owner: machine.block };
    case "ObjectExpression": {
      const entries = node.properties.map((each): [string, Value] => {
        if (each.type !== "Property" || each.kind !== "init") return refuse("a spread or a getter");
        const key =
          each.key.type === "Identifier" && !each.computed ? each.key.name : knownText(asText(value(each.key)));
        return [key, value(each.value)];
      });
      return { kind: "object", entries: new Map(entries), owner: machine.block };
    }
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      return { kind: "function", node, bindings: machine.bindings };
    case "ChainExpression":
      return value(node.expression);
    case "MemberExpression": {
      const holder = value(node.object);
      const isLenient = isAfterQuestionMark(node) && holder.kind === "data";
      return member(
        machine,
        isLenient ? { ...holder, orEmpty: true, onlyIf: undefined } : holder,
        keyOf(machine, node),
      );
    }
    case "CallExpression":
      return call(machine, node);
    case "NewExpression":
      return apiCall(machine, { kind: "api", name: `new ${describe(value(node.callee))}` }, node.arguments.map(value));
    case "AssignmentExpression":
      return assign(machine, node);
    case "UpdateExpression": {
      const before = value(node.argument);
      const after = binary(
        machine,
        node.operator === "++" ? "+" : "-",
        binary(machine, "*", before, constant(1)),
        constant(1),
      );
      store(machine, node.argument, after);
      if (node.prefix) return value(node.argument);
      return before.kind === "constant" ? before : { kind: "unknown", why: "the value before a ++ or a --" };
    }
    case "SequenceExpression":
      return node.expressions.map(value).at(-1) as Value;
    case "ConditionalExpression":
      return machine.branch(
        isTruthy(value(node.test)),
        () => value(node.consequent),
        () => value(node.alternate),
      );
    case "LogicalExpression":
      return logical(machine, node.operator, value(node.left), () => value(node.right));
    case "BinaryExpression":
      return binary(machine, node.operator, value(node.left), value(node.right));
    case "UnaryExpression":
      if (node.operator === "!") return asValue(not(isTruthy(value(node.argument))));
      if (node.operator === "typeof")
        return typeName(
          node.argument.type === "Identifier" ? variable(machine, node.argument.name, true) : value(node.argument),
        );
      if (node.operator === "-" || node.operator === "+")
        return binary(machine, "*", value(node.argument), constant(node.operator === "-" ? -1 : 1));
      return refuse(`the operator ${node.operator}`);
    default:
      return refuse(
        node.type
          .replace("Expression", "")
          .replace(/\B[A-Z]/g, " $&")
          .toLowerCase(),
      );
  }
}

function isAfterQuestionMark(node: AnyNode): boolean {
  return node.type === "MemberExpression" && (node.optional || isAfterQuestionMark(node.object));
}

export function keyOf(machine: Machine, { computed, property }: MemberExpression): Value {
  return computed ? evaluate(machine, property) : constant((property as { name: string }).name);
}

function variable(machine: Machine, name: string, mayLack = false): Value {
  const slot = slotOf(machine.bindings, name);
  const value = slot ? (machine.store.get(slot) ?? UNDEFINED) : globalValue(machine, name);
  if (value?.kind === "data" && value.onlyIf && machine.holds(value.onlyIf.condition)) return value.onlyIf.value;
  if (value?.kind === "unknown") machine.lost.add(name);
  if (value) return value;
  const { usage, isSharedGlobal, warn } = machine.surroundings;
  if (usage.declared.has(name) || usage.assigned.has(name) || isSharedGlobal(name)) refuse(`the global ${name}`);
  if (mayLack) return UNDEFINED;
  warn(`nothing defines ${name}, so this fails whenever it is reached, as it does in Postman`);
  machine.require({ ...NEVER, label: `${name} is defined` });
  return UNREACHED;
}

/** A negative index counts from the end in an expression, and finds nothing in JavaScript. */
function indexCode(list: string, key: Value): string {
  const code = codeOf(key);
  const isLast = [`(${list}.length - 1)`, `loose(${list}.length | default('NaN'), '-', 1)`].includes(code);
  return typeOf(key) === "number" && code.includes("-") && !isLast ? `${code} if ${code} >= 0 else 'none'` : code;
}

export function member(machine: Machine, holder: Value, key: Value): Value {
  if (holder === UNREACHED) return holder;
  if (holder.kind === "api") return apiMember(machine, holder, key);
  if (holder.kind === "unknown") refuse(holder.why);
  if (holder.kind === "chain") return chainMember(machine, holder, knownText(key));
  if (holder.kind === "data" || holder.kind === "constant") machine.require(isPresent(holder));
  if (holder.kind === "data" && holder.onlyIf) return member(machine, holder.onlyIf.value, key);
  if (key.kind !== "constant") {
    const whole = atom(holder.kind === "data" ? holder.code : codeOf(holder));
    return data(`${whole}[${indexCode(whole, key)}]`, { optional: true });
  }
  const name = String(key.value);
  if (holder.kind === "object" && holder.entries.has(name)) return holder.entries.get(name) as Value;
  if (name in Object.prototype || name.startsWith("-")) refuse(`the property ${name}`);
  if (holder.kind === "data") return fieldOf(holder, typeof key.value === "number" ? key.value : name);
  if (holder.kind === "list")
    return name === "length" ? constant(holder.items.length) : (holder.items[Number(name)] ?? UNDEFINED);
  if (holder.kind === "constant")
    return typeof holder.value === "string" && name === "length" ? constant(holder.value.length) : UNDEFINED;
  return holder.kind === "object" ? UNDEFINED : refuse(describe(holder));
}

function logical(machine: Machine, operator: string, left: Value, right: () => Value): Value {
  const decides = operator === "??" ? isPresent(left) : operator === "||" ? isTruthy(left) : not(isTruthy(left));
  let second = UNDEFINED;
  const goesOn = operator === "&&" ? isTruthy(left) : not(decides);
  const takeRight = (): Value => {
    second = right();
    return second;
  };
  if (left.kind === "constant") return machine.holds(decides) ? left : right();
  // Both sides are asked for their truth alone, which a matcher may be able to say where no expression can.
  const result = machine.branch(goesOn, takeRight, () => left);
  if (operator !== "&&" && second.kind === "object" && second.entries.size === 0 && left.kind === "data")
    return { ...left, orEmpty: true };
  if (operator === "??" || result === left || result === second) return result;
  const truth = (operator === "&&" ? all : any)(isTruthy(left), isTruthy(second));
  if (sureType(left) === "boolean" && sureType(second) === "boolean") return asValue(truth);
  return result.kind === "data" ? { ...result, onlyIf: undefined, truth } : result;
}

function hasEffects(node: AnyNode): boolean {
  if (node.type === "AssignmentExpression" || node.type === "UpdateExpression") return true;
  const callee = node.type === "CallExpression" ? node.callee : undefined;
  const method =
    callee?.type === "MemberExpression" && callee.property.type === "Identifier" ? callee.property.name : "";
  return (
    (callee !== undefined && !/^(stringify|get|json|text|toString|toObject)$/.test(method)) ||
    childrenOf(node).some(hasEffects)
  );
}

/** What is logged is left out, but for the ways in which working it out can throw. */
function log(machine: Machine, args: readonly AnyNode[]): Value {
  const visit = (node: AnyNode): void => {
    const isJoined = node.type === "TemplateLiteral" || (node.type === "BinaryExpression" && node.operator === "+");
    const isStringified = node.type === "CallExpression" && node.arguments.length > 0 && !hasEffects(node);
    if (isJoined) childrenOf(node).forEach(visit);
    else if (isStringified) node.arguments.forEach(visit);
    else if (node.type !== "TemplateElement") evaluate(machine, node);
  };
  args.forEach(visit);
  return UNDEFINED;
}

function call(machine: Machine, { callee, arguments: given, optional }: CallExpression): Value {
  const args = (): Value[] => given.map((each) => evaluate(machine, each));
  if (optional || isAfterQuestionMark(callee)) refuse("a call after ?.");
  if (callee.type !== "MemberExpression") {
    const target = evaluate(machine, callee);
    return target.kind === "api" ? apiCall(machine, target, args()) : invoke(machine, target, args());
  }
  const holder = evaluate(machine, callee.object);
  const name = knownText(keyOf(machine, callee));
  if (holder === UNREACHED) return holder;
  if (holder.kind === "api" && holder.name === "console") return log(machine, given);
  if (holder.kind === "api") return apiCall(machine, { ...holder, name: `${holder.name}.${name}` }, args());
  if (holder.kind === "chain") return chainCall(machine, holder, name, args());
  if (holder.kind === "object" && holder.entries.has(name)) return invoke(machine, holder.entries.get(name), args());
  return methodCall(machine, holder, name, args());
}
