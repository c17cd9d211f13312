import { literal, quoted } from "../text.ts";
import { all, any, type Condition, checkOf, isDefined, isPresent, known, NEVER, not } from "./conditions.ts";
import { both, withPlainKeys } from "./matchers.ts";
import {
  asText,
  codeOf,
  constant,
  type Data,
  type DataType,
  data,
  describe,
  isSureNumber,
  isUndefined,
  lookup,
  refuse,
  sureType,
  typeOf,
  type Value,
  written,
} from "./values.ts";

const BOUNDS: Record<string, string> = { "<": "$lt", "<=": "$lte", ">": "$gt", ">=": "$gte" };
const MIRRORED: Record<string, string> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };
const TYPE_TESTS: Record<string, string> = { array: "list", object: "mapping" };

/** A length is checked on the list or text that has it. */
function matching(value: Value, matcher: unknown): Condition["check"] {
  if (value.kind !== "data" || value.path?.at(-1) !== "length") return checkOf(value, matcher);
  return { path: value.path.slice(0, -1), matcher: { $type: ["array", "string"], $len: matcher } };
}

function compared(value: Value, operator: string, code: string): Condition["comparison"] {
  return value.kind === "data" && value.path && value.path.at(-1) !== "length"
    ? { path: value.path, operator, code }
    : undefined;
}

/** Stands for undefined where a comparison needs a value. */
const NOTHING = "[[]]";

function isScalar(value: Value): boolean {
  return value.kind === "constant" || ["string", "number", "boolean"].includes(typeOf(value) ?? "");
}

/** A list or an object of the script, in which what is undefined is neither null nor left out. */
function comparable(value: Value): Value {
  const inner = (each: Value): Value =>
    isUndefined(each) || (each.kind === "data" && each.optional) ? data(codeOf(each, NOTHING)) : comparable(each);
  if (value.kind === "list") return { ...value, items: value.items.map(inner) };
  if (value.kind !== "object") return value;
  return { ...value, entries: new Map([...value.entries].map(([key, each]) => [key, inner(each)])) };
}

/** The matcher for just this value. */
export function exactly(value: Value): unknown {
  return isScalar(value) ? written(value) : { $eq: withPlainKeys(written(comparable(value))) };
}

/** `===` between scalars, and deep equality between anything. */
export function equals(a: Value, b: Value): Condition {
  if (a.kind === "constant" && b.kind === "constant") return known(a.value === b.value);
  if (a.kind !== "data" && b.kind !== "data") return { code: `${codeOf(comparable(a))} == ${codeOf(comparable(b))}` };
  if (a.kind !== "data" || a.sorted || (!a.path && b.kind === "data" && b.path)) return equals(b, a);
  if (b.kind === "data" && b.sorted) return inOrder(a, b.sorted);
  if (isUndefined(b)) return not(isDefined(a));
  if (a.namesTypeOf && b.kind === "constant") return isOfType(a.namesTypeOf, String(b.value));
  if (a.condition && b.kind === "constant" && typeof b.value === "boolean")
    return b.value ? a.condition : not(a.condition);
  const isNull = b.kind === "constant" && b.value === null;
  if (isNull && a.nullIsUndefined) return all(isDefined(a), equals({ ...a, nullIsUndefined: undefined }, b));
  if (a.type && (isNull || (sureType(b) && sureType(b) !== a.type))) return NEVER;
  if (b.kind === "data" && b.optional && a.optional)
    return {
      code: `${codeOf(a, NOTHING)} == ${codeOf(b, NOTHING)}`,
      comparison: compared(a, "===", codeOf(b, NOTHING)),
    };
  // Where one side may be missing, its stand-in must equal nothing that the other can be.
  const [left, right] = [
    codeOf(a, sureType(b) ? "null" : NOTHING),
    codeOf(comparable(b), sureType(a) ? "null" : NOTHING),
  ];
  // A variable that is not set holds a placeholder, which no other undefined equals.
  const mayBeUndefined = (each: Value): boolean =>
    each.kind === "data" && (each.optional === true || each.variable !== undefined);
  const bothUndefined = [a, b].every(mayBeUndefined) ? all(not(isDefined(a)), not(isDefined(b))) : NEVER;
  const isMatchable = b.kind !== "data" || !b.optional;
  const isAlwaysThere = !a.optional && a.path?.at(-1) !== "length";
  return {
    code: any({ code: `${left} == ${right}` }, bothUndefined).code,
    opposite: all({ code: `${left} != ${right}` }, not(bothUndefined)).code,
    check: isMatchable ? matching(a, exactly(b)) : undefined,
    oppositeCheck: isMatchable && isAlwaysThere ? checkOf(a, { $not: exactly(b) }) : undefined,
    comparison: compared(a, "===", right),
  };
}

function inOrder(value: Data, { list, by, order }: NonNullable<Data["sorted"]>): Condition {
  if (list.code !== value.code) refuse("a sorted list is compared with another list");
  return { check: checkOf(value, { $sorted: { ...(by && { by: literal(by) }), order } }) };
}

export function strictlyEquals(a: Value, b: Value): Condition {
  if ([a, b].some((side) => typeOf(side) === "array" || typeOf(side) === "object"))
    refuse("two objects are compared by identity");
  const same = equals(a, b);
  if (isScalar(a) || isScalar(b) || codeOf(a) === codeOf(b)) return same;
  // Two objects that are alike are still two.
  const { code, check, comparison } = same;
  return {
    code: all({ code }, isNoObject(a)).code,
    check: check && { ...check, matcher: both(check.matcher, { $not: { $type: ["array", "object"] } }) },
    comparison,
  };
}

function isNoObject(value: Value): Condition {
  return { code: `${codeOf(value)} is not mapping and ${codeOf(value)} is not list` };
}

/** `==`, which is plain equality only where no conversion can come into it. */
export function looselyEquals(a: Value, b: Value): Condition {
  if (a.kind === "constant" && b.kind !== "constant") return looselyEquals(b, a);
  if (b.kind === "constant" && (b.value === null || b.value === undefined)) return not(isPresent(a));
  const isWord = b.kind === "constant" && typeof b.value === "string" && Number.isNaN(Number(b.value));
  if (isWord || (typeOf(a) && typeOf(a) === typeOf(b))) return strictlyEquals(a, b);
  return { code: `loose(${codeOf(a)}, '==', ${codeOf(b)})`, comparison: compared(a, "==", codeOf(b)) };
}

/** `<` and its kin, with JavaScript's conversions. */
export function ordered(a: Value, operator: string, b: Value): Condition {
  if (a.kind === "constant" && b.kind === "data") return ordered(b, MIRRORED[operator] as string, a);
  const check =
    typeOf(a) === "number" && isSureNumber(b) ? matching(a, { [BOUNDS[operator] as string]: written(b) }) : undefined;
  if (isSureNumber(a) && isSureNumber(b)) return { code: `${codeOf(a)} ${operator} ${codeOf(b)}`, check };
  // Undefined is not a number, and so is neither below nor above anything.
  return {
    code: `loose(${codeOf(a, "'NaN'")}, '${operator}', ${codeOf(b, "'NaN'")})`,
    check,
    comparison: compared(a, operator, codeOf(b, "'NaN'")),
  };
}

/** Chai's `above` and its kin, once both sides are known to be numbers. */
export function bounded(a: Value, operator: string, b: Value): Condition {
  const check = isSureNumber(b) ? matching(a, { [BOUNDS[operator] as string]: written(b) }) : undefined;
  return { ...ordered(a, operator, b), check, implies: [hasType(a, "number").code as string] };
}

export function hasType(value: Value, type: DataType | "integer"): Condition {
  if (value.kind === "constant")
    return known(type === "integer" ? Number.isInteger(value.value) : typeOf(value) === type);
  if (!typeOf(value) && value.kind !== "data") refuse(describe(value));
  if (typeOf(value) && typeOf(value) !== (type === "integer" ? "number" : type)) return NEVER;
  if (sureType(value) === type) return known(true);
  const code = `${codeOf(value)} is ${TYPE_TESTS[type] ?? type}`;
  const own = {
    code,
    check: checkOf(value, { $type: type }),
    implies: [`${codeOf(value)} != null`],
  };
  return type === "string" && value.kind === "data" && value.variable !== undefined ? all(isDefined(value), own) : own;
}

/** When `typeof value` gives this name. */
export function isOfType(value: Value, name: string): Condition {
  if (name === "undefined") return not(isDefined(value));
  if (name === "string" || name === "number" || name === "boolean") return hasType(value, name);
  if (name !== "object") return NEVER;
  return any(hasType(value, "object"), hasType(value, "array"), strictlyEquals(value, constant(null)));
}

/** Text that holds this text, or a list that holds this item. */
export function includes(whole: Value, part: Value, isDeep = false): Condition {
  if (whole.kind === "list" && whole.items.every((each) => each.kind === "constant") && part.kind === "data") {
    const choices = written(whole);
    if (whole.items.some(isUndefined)) refuse("undefined in a list");
    const subject = codeOf(part, NOTHING);
    return {
      code: `${subject} in ${codeOf(whole)}`,
      opposite: `${subject} not in ${codeOf(whole)}`,
      check: matching(part, { $in: choices }),
    };
  }
  if (whole.kind === "list") return any(...whole.items.map((each) => (isDeep ? equals : strictlyEquals)(each, part)));
  const text = typeOf(part) === "array" || typeOf(part) === "object" ? undefined : asText(part);
  const within = (kind: DataType, item: Value | undefined): Condition =>
    item ? all(hasType(whole, kind), { code: `${codeOf(item)} in ${codeOf(whole)}` }) : NEVER;
  const { code } = any(within("array", part), within("string", text));
  const inList = { $contains: exactly(part) };
  const inText = text && { $contains: written(text) };
  const isPlain = sureType(part) === "string" || !inText;
  const matcher = isPlain
    ? inList
    : typeOf(whole) === "string"
      ? inText
      : { $any_of: [inList, { $type: "string", ...inText }] };
  const implies = [isSequence(whole).code as string, hasType(whole, typeOf(whole) ?? "array").code as string];
  return { code, check: checkOf(whole, matcher), implies: typeOf(whole) ? implies : implies.slice(0, 1) };
}

export function isSequence(value: Value): Condition {
  const either = any(hasType(value, "array"), hasType(value, "string"));
  return typeOf(value) ? either : { code: either.code, check: checkOf(value, { $type: ["array", "string"] }) };
}

/** A field of a value that is neither null nor undefined. */
export function fieldOf(holder: Data, key: string | number): Data {
  const code = lookup(holder.code, key);
  const path = holder.path && [...holder.path, key];
  if (key !== "length") return data(code, { optional: true, path });
  const isSure = !holder.optional && (holder.type === "array" || holder.type === "string");
  return data(code, { optional: !isSure, type: "number", path });
}

export function hasField(holder: Value, key: string): Condition {
  if (holder.kind === "object") return known(holder.entries.has(key));
  if (holder.kind !== "data" || key in Object.prototype) return refuse(`the property ${quoted(key)} of this value`);
  const field = fieldOf(holder, /^\d+$/.test(key) && holder.type === "array" ? Number(key) : key);
  return /^\d+$/.test(key) ? isDefined({ ...field, path: undefined }) : isDefined(field);
}

export function isEmpty(value: Value): Condition {
  const subject = codeOf(value);
  return {
    code: `not ${subject}`,
    opposite: subject,
    check: checkOf(value, { $len: 0 }),
    oppositeCheck: checkOf(value, { $len: { $gt: 0 } }),
  };
}
