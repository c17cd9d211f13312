import { parseTimeSpan } from "../../base/duration.ts";
import { showValue } from "../../base/json.ts";
import { asList, isMapping } from "../../base/values.ts";
import { isNumeric } from "../../template/compare.ts";
import { type Reading, readAgainst, readForOrder } from "../../template/headers.ts";
import { fromMilliseconds, type Instant, instantOf } from "../../template/instant.ts";
import { compareToBound, suspectComparison } from "../../template/order.ts";
import { mismatch, unexpected, wrongKind } from "./check.ts";
import { type Operator, refuse } from "./operator.ts";

const DEFAULT_TOLERANCE = 1e-9;
const UNITS = [
  ["d", 86_400],
  ["h", 3600],
  ["m", 60],
] as const;

function readLimit(limit: unknown): unknown {
  const isOrdered = isNumeric(limit) || typeof limit === "string" || limit instanceof Date;
  return isOrdered ? limit : refuse("a number or text", limit);
}

function bound(words: string, holds: (sign: number) => boolean, example: Operator["example"]): Operator {
  return {
    description: `A number, a timestamp or text that is ${words} this. Timestamps are ordered as instants.`,
    argument: { type: ["number", "string"] },
    example,
    compile({ at, value }) {
      const limitIn = value(readLimit);
      return (subject, scope) => {
        const written = limitIn(scope);
        const [actual, limit] = readForOrder(subject, { value: written });
        const warning = suspectComparison(actual, limit);
        if (warning) scope.warn?.({ ...warning, path: at });
        const sign = compareToBound(actual, limit);
        if (sign !== undefined)
          return holds(sign) ? [] : unexpected(subject, at, () => `${words} ${showValue(written)}`);
        const kind = isNumeric(limit) ? "a number" : instantOf(limit) === undefined ? "text" : "a timestamp";
        const isMisspelt = kind === "text" && instantOf(actual) !== undefined;
        const hint = isMisspelt ? () => `${showValue(limit)} is not a timestamp, so the two have no order` : undefined;
        return wrongKind(subject, at, () => `${kind} ${words} ${showValue(written)}`, hint);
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

/** A number is seconds since 1970, as in a JWT. So are ten or more digits as text, which is how a webhook gives them. */
function momentOf(reading: Reading): Instant | undefined {
  const given = readAgainst(reading, 0);
  const isDigits = typeof given === "string" && /^\d{10,}(\.\d+)?$/.test(given) && instantOf(given) === undefined;
  const value = isDigits ? Number(given) : given;
  return isNumeric(value) && Math.abs(Number(value)) < 1e20 ? fromMilliseconds(Number(value) * 1000) : instantOf(value);
}

function readWithin(argument: unknown): { words: string; span: Instant; of: Instant | undefined } {
  const { duration, of, ...rest } = isMapping(argument) ? argument : { duration: argument, of: undefined };
  if (duration === undefined || Object.keys(rest).length > 0) refuse("a duration or {duration, of}", argument);
  const milliseconds = parseTimeSpan(duration);
  if (milliseconds < 0) refuse("a duration with no sign", duration, "it holds on both sides");
  return {
    words: `a timestamp within ${duration} of ${of === undefined ? "now" : showValue(of)}`,
    span: fromMilliseconds(milliseconds),
    of: of === undefined ? undefined : (momentOf({ value: of }) ?? refuse("a timestamp in of", of)),
  };
}

function describeGap(gap: Instant): string {
  const seconds = Math.abs(Number(gap)) / 1e9;
  const [unit, size] = UNITS.find(([, each]) => seconds >= 2 * each) ?? ["s", 1];
  return `${Number((seconds / size).toFixed(unit === "s" ? 3 : 1))}${unit} ${gap < 0n ? "earlier" : "later"}`;
}

export const ORDER_OPERATORS: Record<string, Operator> = {
  $gt: bound("greater than", (sign) => sign > 0, {
    matcher: { $gt: "2024-05-01T10:00:00Z" },
    passes: "2024-05-01T06:00:00-05:00",
    fails: "2024-05-01T12:00:00+06:00",
  }),
  $gte: bound("at least", (sign) => sign >= 0, { matcher: { $gte: 1 }, passes: 1, fails: 0 }),
  $lt: bound("less than", (sign) => sign < 0, { matcher: { $lt: 400 }, passes: 399, fails: 400 }),
  $lte: bound("at most", (sign) => sign <= 0, { matcher: { $lte: "b" }, passes: "b", fails: "c" }),
  $close_to: {
    description:
      "A number near this one: a number, [value, tolerance] or {value, tolerance}. By default, within one part in a billion.",
    argument: { type: ["number", "array", "object"] },
    example: { matcher: { $close_to: [20, 0.05] }, passes: 19.99, fails: 19.9 },
    compile({ at, value }) {
      const read = value(readCloseTo);
      return (subject, scope) => {
        const [target, tolerance] = read(scope);
        // The slack keeps 1.1 within 0.1 of 1, which binary fractions alone would not.
        const limit = tolerance + Math.min(tolerance * 1e-6, Number.EPSILON * 4 * Math.max(1, Math.abs(target)));
        const actual = readAgainst(subject, target);
        if (isNumeric(actual) && Math.abs(Number(actual) - target) <= limit) return [];
        return unexpected(subject, at, `${target} ± ${tolerance}`, { moot: !isNumeric(actual) });
      };
    },
  },
  $within: {
    description:
      "A timestamp, or seconds since 1970, at most this long before or after now: 1m. With {duration, of}, near another time.",
    argument: { type: ["string", "object"] },
    example: {
      matcher: { $within: { duration: "1m", of: "2024-05-01T10:00:00Z" } },
      passes: "2024-05-01T11:59:30+02:00",
      fails: "2024-05-01T10:01:01Z",
    },
    compile({ at, value }) {
      const read = value(readWithin);
      return (subject, scope) => {
        const { words, span, of = fromMilliseconds(Date.now()) } = read(scope);
        const moment = momentOf(subject);
        if (moment === undefined) return wrongKind(subject, at, words);
        const gap = moment - of;
        if (-span <= gap && gap <= span) return [];
        const text = (): string => `expected ${words}, got ${showValue(subject.value)}, which is ${describeGap(gap)}`;
        const isMilliseconds = Number(subject.value) > 1e11;
        const hint = isMilliseconds
          ? "a number is read as seconds; for milliseconds, use | from_epoch('ms')"
          : undefined;
        return mismatch(subject, at, text, { moot: isMilliseconds, details: () => ({ hint }) });
      };
    },
  },
};
