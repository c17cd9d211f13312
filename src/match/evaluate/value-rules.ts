import { compilePattern } from "../../base/pattern.ts";
import type { Mapping } from "../../base/types.ts";
import { asList } from "../../base/values.ts";
import { deepEqual, isNumeric, type Numeric } from "../../template/compare.ts";
import { formatCheck } from "./formats.ts";
import { isObject, type Rule, type RuleMakers } from "./visit.ts";

const IS_OF_TYPE: Record<string, (value: unknown) => boolean> = {
  string: (value) => typeof value === "string",
  number: isNumeric,
  integer: (value) => Number.isInteger(value) || typeof value === "bigint",
  boolean: (value) => typeof value === "boolean",
  null: (value) => value === null,
  array: Array.isArray,
  object: isObject,
};

/** The rule for a keyword that looks at the value alone. */
export function simple<Value>(
  schema: Mapping,
  keyword: string,
  holds: (value: Value) => boolean,
  params?: Mapping,
): Rule {
  return (value: Value, visit) => holds(value) || visit.breach(schema, keyword, value, params);
}

/** A number as `digits * 10 ** exponent`. */
function decimal(text: string): [digits: bigint, exponent: number] {
  const [, whole = "", fraction = "", exponent = "0"] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/.exec(text) ?? [];
  return [BigInt(whole + fraction), Number(exponent) - fraction.length];
}

/** In decimal, as both were written: dividing doubles finds 1234567.89 no multiple of 0.01. */
function isMultiple(value: Numeric, step: Numeric): boolean {
  if (typeof value === "number" && !Number.isFinite(value)) return false;
  const [stepDigits, stepExponent] = decimal(String(step));
  const divides = (text: string): boolean => {
    const [digits, exponent] = decimal(text);
    const scale = 10n ** BigInt(Math.abs(exponent - stepExponent));
    return (exponent >= stepExponent ? (digits * scale) % stepDigits : digits % (stepDigits * scale)) === 0n;
  };
  if (divides(String(value))) return true;
  // The last digits of 0.1 + 0.2 are noise.
  return typeof value === "number" && Math.abs(value) < 1e9 && divides(value.toPrecision(15));
}

function lengthOf(text: string): number {
  return text.length - (text.match(/[\ud800-\udbff][\udc00-\udfff]/g)?.length ?? 0);
}

export const ANY_VALUE_RULES: RuleMakers = {
  type(types: string | string[], schema) {
    const tests = asList(types).map((type) => IS_OF_TYPE[type] as (value: unknown) => boolean);
    const [only] = tests;
    return simple(schema, "type", only && tests.length === 1 ? only : (value) => tests.some((test) => test(value)), {
      isOfModel: true,
    });
  },
  const: (wanted: unknown, schema) => simple(schema, "const", (value) => deepEqual(value, wanted)),
  enum(choices: unknown[], schema) {
    const same = new Set(choices);
    return simple(
      schema,
      "enum",
      (value) => same.has(value) || (typeof value !== "string" && choices.some((each) => deepEqual(each, value))),
    );
  },
};

function formatRule(format: string, schema: Mapping): Rule | undefined {
  const check = formatCheck(format);
  return check && simple(schema, "format", check, { format, isOfModel: true });
}

function bound(keyword: string, comparison: string, holds: (value: Numeric, limit: Numeric) => boolean): RuleMakers {
  return {
    [keyword]: (limit: Numeric, schema) =>
      simple(schema, keyword, (value: Numeric) => holds(value, limit), { comparison, limit }),
  };
}

export const NUMBER_RULES: RuleMakers = {
  ...bound("maximum", "<=", (value, limit) => value <= limit),
  ...bound("minimum", ">=", (value, limit) => value >= limit),
  ...bound("exclusiveMaximum", "<", (value, limit) => value < limit),
  ...bound("exclusiveMinimum", ">", (value, limit) => value > limit),
  multipleOf: (step: Numeric, schema) =>
    simple(schema, "multipleOf", (value: Numeric) => isMultiple(value, step), { multipleOf: step }),
  format: formatRule,
};

export const TEXT_RULES: RuleMakers = {
  maxLength: (limit: number, schema) =>
    simple(schema, "maxLength", (text: string) => text.length <= limit || lengthOf(text) <= limit, { limit }),
  minLength: (limit: number, schema) =>
    simple(schema, "minLength", (text: string) => text.length >= 2 * limit || lengthOf(text) >= limit, { limit }),
  pattern(pattern: string, schema) {
    const compiled = compilePattern(pattern);
    return simple(schema, "pattern", (text: string) => compiled.test(text), { pattern });
  },
  format: formatRule,
};
