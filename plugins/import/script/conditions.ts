import type { DataPath } from "runsheet/kit";
import { quoted } from "../text.ts";
import { codeOf, type Data, data, describe, operand, outline, refuse, sureType, type Value } from "./values.ts";

/** A matcher, and the path of the value that it is for. */
export interface Check {
  path: DataPath;
  matcher: unknown;
}

/** Something that holds or not when the scenario runs. Asking never fails, whatever the server answered. */
export interface Condition {
  /** Absent where only a matcher can say it. */
  code?: string;
  opposite?: string;
  /** A matcher that passes exactly when it holds, and one that passes exactly when it does not. */
  check?: Check;
  oppositeCheck?: Check;
  /** It holds when all of these do. */
  parts?: Condition[];
  /** The code of other conditions that then hold too. */
  implies?: string[];
  /** It compares the value at this path with this expression, by one of JavaScript's operators. */
  comparison?: { path: DataPath; operator: string; code: string };
  label?: string;
  /** The script asserts it, and does not merely depend on it. */
  isAsked?: boolean;
}

export const ALWAYS: Condition = { code: "true", opposite: "false" };
export const NEVER: Condition = { code: "false", opposite: "true" };

const OPPOSITES = new Map(Object.entries({ "==": "!=", "===": "!==", "!=": "==", "!==": "===" }));

export function known(holds: boolean): Condition {
  return holds ? ALWAYS : NEVER;
}

export function checkOf(value: Value, matcher: unknown): Check | undefined {
  // A matcher finds no field named length in a list.
  return value.kind === "data" && value.path && value.path.at(-1) !== "length"
    ? { path: value.path, matcher }
    : undefined;
}

export function sourceOf(condition: Condition): string {
  return condition.code ?? refuse("a schema or a search is used as a condition");
}

export function not(condition: Condition): Condition {
  const { code, opposite, check, oppositeCheck, comparison } = condition;
  if (code === "true" || code === "false") return known(code === "false");
  const negated = opposite ?? (code && `not ${operand(code)}`);
  const operator = OPPOSITES.get(comparison?.operator ?? "");
  return {
    code: negated,
    opposite: code,
    check: oppositeCheck,
    oppositeCheck: check,
    comparison: comparison && operator ? { ...comparison, operator } : undefined,
  };
}

function joinedBy(word: "and" | "or", conditions: readonly Condition[]): string | undefined {
  if (conditions.some(({ code }) => code === undefined)) return undefined;
  const looser = word === "and" ? / (or|if) / : / if /;
  return conditions.map(({ code = "" }) => (looser.test(outline(code)) ? `(${code})` : code)).join(` ${word} `);
}

export function all(...conditions: Condition[]): Condition {
  const parts = conditions.flatMap((each) => each.parts ?? each).filter(({ code }) => code !== "true");
  if (parts.some(({ code }) => code === "false")) return NEVER;
  return parts.length <= 1 ? (parts[0] ?? ALWAYS) : { code: joinedBy("and", parts), parts };
}

export function any(...conditions: Condition[]): Condition {
  const choices = conditions.filter(({ code }) => code !== "false");
  if (choices.some(({ code }) => code === "true")) return ALWAYS;
  if (choices.length <= 1) return choices[0] ?? NEVER;
  const path = choices[0]?.check?.path;
  const isOneValue = path && choices.every(({ check }) => String(check?.path) === String(path));
  const matchers = choices.map(({ check }) => check?.matcher);
  const matcher = matchers.every((each) => typeof each !== "object") ? { $in: matchers } : { $any_of: matchers };
  return { code: joinedBy("or", choices), check: isOneValue ? { path, matcher } : undefined };
}

/** Runsheet leaves a body that is not JSON as its text. */
export function isJson(response: string): Condition {
  return {
    code: `${response}.body != ${response}.text`,
    opposite: `${response}.body == ${response}.text`,
    label: "the body is JSON",
  };
}

/** What a variable holds while it is not set. */
export function placeholderOf(name: string): string {
  return `placeholder(${quoted(name)})`;
}

function unsetCode(value: Data): string {
  value.onAsked?.();
  return placeholderOf(value.variable as string);
}

export function isDefined(value: Value): Condition {
  if (value.kind === "unknown" || value.kind === "api") refuse(describe(value));
  if (value.kind !== "data") return known(value.kind !== "constant" || value.value !== undefined);
  if (value.onlyIf) return all(value.onlyIf.condition, isDefined(value.onlyIf.value));
  const subject = operand(value.code);
  if (value.nullIsUndefined) {
    const isKept = any({ code: `${subject} != null` }, not(value.nullIsUndefined));
    return all(isDefined({ ...value, nullIsUndefined: undefined }), isKept);
  }
  if (value.variable !== undefined)
    return { code: `${subject} != ${unsetCode(value)}`, opposite: `${subject} == ${unsetCode(value)}` };
  if (!value.optional || value.orEmpty) return ALWAYS;
  return {
    code: `${subject} is defined`,
    // Unlike `is not defined`, this holds too where the parent is missing or is no mapping.
    opposite: `${subject} | default('(missing)') == '(missing)'`,
    check: checkOf(value, { $exists: true }),
    // A matcher also asks the parent to be a mapping, which only the headers are sure to be.
    oppositeCheck: value.path?.[1] === "headers" ? checkOf(value, { $exists: false }) : undefined,
  };
}

/** Neither null nor undefined. */
export function isPresent(value: Value): Condition {
  if (value.kind !== "data") return value.kind === "constant" && value.value === null ? NEVER : isDefined(value);
  if (value.onlyIf) return all(value.onlyIf.condition, isPresent(value.onlyIf.value));
  if (value.variable !== undefined) return { code: `${operand(value.code)} not in [null, ${unsetCode(value)}]` };
  if (value.orEmpty || sureType(value)) return ALWAYS;
  // This follows the question whether the body is JSON, and reads best as a part of it.
  if (value.path?.length === 2 && value.path[1] === "body")
    return { code: `${value.code} != null`, opposite: `${value.code} == null`, label: "the body is JSON" };
  return {
    code: `${codeOf(value)} != null`,
    opposite: `${codeOf(value)} == null`,
    check: checkOf(value, value.type ? { $exists: true } : { $not: null }),
  };
}

/** JavaScript's truth, in which an empty list or mapping is true. */
export function isTruthy(value: Value): Condition {
  if (value.kind === "constant") return known(Boolean(value.value));
  if (value.kind !== "data") return isDefined(value);
  const said = value.condition ?? value.truth;
  if (said) return said;
  if (value.orEmpty) return ALWAYS;
  if (value.onlyIf) return all(value.onlyIf.condition, isTruthy(value.onlyIf.value));
  if (value.type === "array" || value.type === "object") return isPresent(value);
  const subject = codeOf(value);
  const implies = [`${subject} != null`];
  if (value.type) return { code: subject, opposite: `not ${subject}`, implies };
  if (value.variable !== undefined) implies.push(`${subject} not in [null, ${placeholderOf(value.variable)}]`);
  const unset = value.variable === undefined ? "" : `, ${placeholderOf(value.variable)}`;
  return {
    code: `${subject} not in [null, false, 0, ''${unset}]`,
    opposite: `${subject} in [null, false, 0, ''${unset}]`,
    check: checkOf(value, { $not: { $in: [null, false, 0, ""] } }),
    implies,
  };
}

export function asValue(condition: Condition): Value {
  if (condition.code === "true" || condition.code === "false")
    return { kind: "constant", value: condition.code === "true" };
  const value = data("", { type: "boolean", condition });
  // Most such values are only tested, so the lack of an expression matters only when one is asked for.
  return Object.defineProperty(value, "code", { get: () => `true if ${sourceOf(condition)} else false` });
}
