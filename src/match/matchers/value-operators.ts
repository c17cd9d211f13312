import { ScenarioMistake, type Warning } from "../../base/errors.ts";
import { showValue, toText } from "../../base/json.ts";
import { didYouMean } from "../../base/suggest.ts";
import { asList, isMapping } from "../../base/values.ts";
import { isNumeric } from "../../template/compare.ts";
import { readsAs } from "../../template/headers.ts";
import { ValueIndex } from "../../template/value-index.ts";
import { either, TYPE_NAMES } from "../schema/wording.ts";
import { hasFields, mismatch, type Subject, suspectKey, suspectType, unexpected, wrongKind } from "./check.ts";
import { dataCheck, SHORT_LIST } from "./data.ts";
import { type Operator, readBoolean, refuse } from "./operator.ts";
import { isNegated } from "./place.ts";

const TYPE_TESTS: Record<string, (value: unknown) => boolean> = {
  string: (value) => typeof value === "string",
  number: isNumeric,
  integer: (value) => typeof value === "bigint" || Number.isInteger(value),
  boolean: (value) => typeof value === "boolean",
  null: (value) => value === null,
  array: Array.isArray,
  object: hasFields,
};

export function lengthOf(value: unknown): number | undefined {
  if (typeof value === "string") return [...value].length;
  if (Array.isArray(value) || value instanceof Uint8Array) return value.length;
  if (value instanceof Map || value instanceof Set) return value.size;
  return isMapping(value) ? Object.keys(value).length : undefined;
}

function readTypes(argument: unknown): string[] {
  const names = asList(argument).map(toText);
  const unknown = names.find((name) => !Object.hasOwn(TYPE_TESTS, name));
  if (unknown !== undefined)
    throw new ScenarioMistake(`unknown type "${unknown}"`, { hint: didYouMean(unknown, Object.keys(TYPE_TESTS)) });
  return names.length > 0 ? names : refuse("at least one type", argument);
}

/** Under `$each`, one long list of choices is searched for every item, so it is indexed once for each match. */
function choiceFinder(): (choices: unknown[], subject: Subject, match: object) => boolean {
  const latest = new WeakMap<object, { choices: unknown[]; index: ValueIndex<true> }>();
  return (choices, subject, match) => {
    if (choices.length <= SHORT_LIST || subject.lines) return choices.some((choice) => readsAs(subject, choice));
    let known = latest.get(match);
    if (known?.choices !== choices) {
      known = { choices, index: new ValueIndex() };
      for (const choice of choices) known.index.keep(choice, true);
      latest.set(match, known);
    }
    return subject.value !== undefined && known.index.get(subject.value) === true;
  };
}

const typeName = { enum: [...Object.keys(TYPE_TESTS), null] };

/** Operators that ask what a value is. */
export const VALUE_OPERATORS: Record<string, Operator> = {
  $eq: {
    description: "Exactly this value, with no further keys. It holds data, not operators.",
    argument: true,
    example: { matcher: { $eq: { id: 7 } }, passes: { id: 7 }, fails: { id: 7, name: "a" } },
    compile: ({ at, value }) =>
      dataCheck(
        value((data) => data),
        at,
        { exact: true, hasLines: true },
      ),
  },
  $in: {
    description: "Exactly one of these values.",
    argument: { type: "array" },
    example: { matcher: { $in: [200, 201] }, passes: 201, fails: 204 },
    compile({ at, value }) {
      const read = value((list) => (Array.isArray(list) ? list : refuse("a list", list)));
      const isListed = choiceFinder();
      return (subject, scope) => {
        const choices = read(scope);
        if (isListed(choices, subject, scope)) return [];
        const suspicions = (): Warning[] => suspectType(subject, at, choices);
        return unexpected(subject, at, () => `one of ${showValue(choices)}`, { suspicions });
      };
    },
  },
  $type: {
    description: "A value of this type, or of one of these: string, number, integer, boolean, null, array or object.",
    argument: { anyOf: [typeName, { type: "array", items: typeName }] },
    example: { matcher: { $type: "integer" }, passes: 7, fails: "7" },
    compile({ at, value }) {
      const read = value(readTypes);
      return (subject, scope) => {
        const names = read(scope);
        const fits = names.some((name) => TYPE_TESTS[name]?.(subject.value));
        return fits ? [] : unexpected(subject, at, () => either(names.map((name) => TYPE_NAMES[name] as string)));
      };
    },
  },
  $exists: {
    description: "The key is there, even if it holds null; or with false, it is not.",
    argument: { type: "boolean" },
    example: { matcher: { password: { $exists: false } }, passes: { id: 7 }, fails: { password: null } },
    compile({ at, value }) {
      const read = value(readBoolean);
      const warns = !isNegated(at);
      return (subject, scope) => {
        const [wanted, exists] = [read(scope), subject.value !== undefined];
        if (!wanted && !exists && warns && scope.warn) suspectKey(subject, at, false).forEach(scope.warn);
        if (wanted === exists) return [];
        if (exists) return mismatch(subject, at, () => `expected no such key, got ${showValue(subject.value)}`);
        return unexpected(subject, at, "a value").map((each) => ({ ...each, moot: false }));
      };
    },
  },
  $empty: {
    description: "Text, bytes, a list or a mapping with nothing in it; or with false, with something. Null is neither.",
    argument: { type: "boolean" },
    example: { matcher: { $empty: true }, passes: [], fails: { name: "is taken" } },
    compile({ at, value }) {
      const read = value(readBoolean);
      return (subject, scope) => {
        const [wanted, length] = [read(scope), lengthOf(subject.value)];
        if (length === undefined)
          return wrongKind(subject, at, `text, a list or a mapping that is ${wanted ? "empty" : "not empty"}`);
        return wanted === (length === 0)
          ? []
          : unexpected(subject, at, wanted ? "it to be empty" : "it not to be empty");
      };
    },
  },
};
