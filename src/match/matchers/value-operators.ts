import { ScenarioMistake } from "../../base/errors.ts";
import { showValue, toText } from "../../base/json.ts";
import { didYouMean } from "../../base/suggest.ts";
import { asList, isMapping } from "../../base/values.ts";
import { compareOrder, deepEqual, isNumeric } from "../../template/compare.ts";
import { compilePattern } from "../pattern.ts";
import { either, TYPE_NAMES } from "../schema/wording.ts";
import { hasFields, matchData, mismatch, unexpected } from "./check.ts";
import type { Operator } from "./operator.ts";

const DEFAULT_TOLERANCE = 1e-9;
const TYPE_TESTS: Record<string, (value: unknown) => boolean> = {
  string: (value) => typeof value === "string",
  number: isNumeric,
  integer: (value) => typeof value === "bigint" || Number.isInteger(value),
  boolean: (value) => typeof value === "boolean",
  null: (value) => value === null,
  array: Array.isArray,
  object: hasFields,
};

export function refuse(wanted: string, argument: unknown, hint?: string): never {
  throw new ScenarioMistake(`this operator takes ${wanted}, and is given ${showValue(argument)}`, { hint });
}

function bound(words: string, holds: (sign: number) => boolean): Operator {
  return {
    description: `A number, or text, that is ${words} this.`,
    argument: { type: ["number", "string"] },
    compile({ at, value }) {
      const limitIn = value((limit) =>
        isNumeric(limit) || typeof limit === "string" || limit instanceof Date
          ? limit
          : refuse("a number or text", limit),
      );
      return (subject, scope) => {
        const limit = limitIn(scope);
        const sign = compareOrder(subject.value, limit);
        if (sign !== undefined && holds(sign)) return [];
        const kind = sign === undefined ? (isNumeric(limit) ? "a number " : "text ") : "";
        return unexpected(subject, at, `${kind}${words} ${showValue(limit)}`, sign === undefined);
      };
    },
  };
}

function readCloseTo(argument: unknown): [target: number, tolerance: number] {
  const { value, tolerance, ...rest } = isMapping(argument) ? argument : { value: undefined, tolerance: undefined };
  const [target, within, ...more] = isMapping(argument) ? [value, tolerance, ...Object.keys(rest)] : asList(argument);
  if (!isNumeric(target) || more.length > 0 || (within !== undefined && !(isNumeric(within) && within >= 0))) {
    refuse("a number, [value, tolerance] or {value, tolerance}", argument);
  }
  return [Number(target), Number(within ?? DEFAULT_TOLERANCE * Math.max(1, Math.abs(Number(target))))];
}

function readTypes(argument: unknown): string[] {
  const names = asList(argument).map(toText);
  const unknown = names.find((name) => !Object.hasOwn(TYPE_TESTS, name));
  if (unknown !== undefined)
    throw new ScenarioMistake(`unknown type "${unknown}"`, { hint: didYouMean(unknown, Object.keys(TYPE_TESTS)) });
  return names.length > 0 ? names : refuse("at least one type", argument);
}

const typeName = { enum: [...Object.keys(TYPE_TESTS), null] };

/** Operators whose argument is data. */
export const VALUE_OPERATORS: Record<string, Operator> = {
  $eq: {
    description: "Exactly this value, with no further keys.",
    argument: true,
    compile({ at, value }) {
      const expected = value((data) => data);
      return (subject, scope) => matchData(expected(scope), subject, at, true);
    },
  },
  $gt: bound("greater than", (sign) => sign > 0),
  $gte: bound("at least", (sign) => sign >= 0),
  $lt: bound("less than", (sign) => sign < 0),
  $lte: bound("at most", (sign) => sign <= 0),
  $close_to: {
    description: "A number near this one: a number, [value, tolerance] or {value, tolerance}.",
    argument: { type: ["number", "array", "object"] },
    compile({ at, value }) {
      const read = value(readCloseTo);
      return (subject, scope) => {
        const [target, tolerance] = read(scope);
        // The slack keeps 1.1 within 0.1 of 1, which binary fractions alone would not.
        const limit = tolerance + Math.min(tolerance * 1e-6, Number.EPSILON * 4 * Math.max(1, Math.abs(target)));
        const isNumber = isNumeric(subject.value);
        return isNumber && Math.abs(Number(subject.value) - target) <= limit
          ? []
          : unexpected(subject, at, `${target} ± ${tolerance}`, !isNumber);
      };
    },
  },
  $in: {
    description: "Exactly one of these values.",
    argument: { type: "array" },
    compile({ at, value }) {
      const read = value((list) => (Array.isArray(list) ? list : refuse("a list", list)));
      return (subject, scope) => {
        const choices = read(scope);
        const isListed = subject.value !== undefined && choices.some((choice) => deepEqual(choice, subject.value));
        return isListed ? [] : unexpected(subject, at, `one of ${showValue(choices)}`);
      };
    },
  },
  $regex: {
    description: "Text in which this regular expression is found. Anchor it with ^ and $.",
    argument: { type: "string" },
    compile({ at, value }) {
      const read = value((source) =>
        typeof source === "string" ? compilePattern(source) : refuse("text", source, "quote it"),
      );
      return (subject, scope) => {
        const pattern = read(scope);
        const isText = typeof subject.value === "string";
        return isText && pattern.test(subject.value as string)
          ? []
          : unexpected(subject, at, `text that matches /${pattern.source}/`, !isText);
      };
    },
  },
  $type: {
    description: "A value of this type, or of one of these.",
    argument: { anyOf: [typeName, { type: "array", items: typeName }] },
    compile({ at, value }) {
      const read = value(readTypes);
      return (subject, scope) => {
        const names = read(scope);
        const fits = names.some((name) => TYPE_TESTS[name]?.(subject.value));
        return fits ? [] : unexpected(subject, at, either(names.map((name) => TYPE_NAMES[name] as string)));
      };
    },
  },
  $exists: {
    description: "The key is there, even if it holds null; or with false, it is not.",
    argument: { type: "boolean" },
    compile({ at, value }) {
      const read = value((wanted) => (typeof wanted === "boolean" ? wanted : refuse("true or false", wanted)));
      return (subject, scope) => {
        if (read(scope) === (subject.value !== undefined)) return [];
        if (subject.value !== undefined)
          return mismatch(subject, at, `expected no such key, got ${showValue(subject.value)}`);
        return unexpected(subject, at, "a value").map((each) => ({ ...each, moot: false }));
      };
    },
  },
};
