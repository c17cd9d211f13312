import type { Warning } from "../base/errors.ts";
import { showValue } from "../base/json.ts";
import { isNumeric, numberIn } from "./compare.ts";
import { type Instant, instantOf } from "./instant.ts";

/** Negative when the first comes first, 0 when the two are level, and nothing when they have no order between them. */
export type Sign = number | undefined;

/** A value made ready for many comparisons. */
export interface OrderKey {
  value: unknown;
  instant: Instant | undefined;
}

/** The start of a timestamp, such as `2024-05`, which is a fair bound for one as text. */
const PARTIAL_DATE = /^\d{4}(-|-\d\d-?|-\d\d-\d\dT(\d\d)?)?$/;

export function orderKey(value: unknown, ignoresCase = false): OrderKey {
  return { value: ignoresCase && typeof value === "string" ? value.toLowerCase() : value, instant: instantOf(value) };
}

/** Numbers against numbers, timestamps as instants, and other text by UTF-16 code unit, whatever the locale. */
export function compareKeys(first: OrderKey, second: OrderKey): Sign {
  const areInstants = first.instant !== undefined && second.instant !== undefined;
  const [a, b] = areInstants ? [first.instant, second.instant] : [first.value, second.value];
  const sameKind = (isNumeric(a) && isNumeric(b)) || (typeof a === "string" && typeof b === "string");
  if (!sameKind) return undefined;
  // JavaScript orders a bigint against a number exactly, without rounding either. NaN fails all three tests.
  if (a < b) return -1;
  if (a > b) return 1;
  return a <= b ? 0 : undefined;
}

/** Like `compareKeys`, but a timestamp has no order against other text: "never" does not come after 2024. */
export function compareToBound(value: unknown, bound: unknown): Sign {
  const [first, second] = [orderKey(value), orderKey(bound)];
  if ((first.instant === undefined) === (second.instant === undefined)) return compareKeys(first, second);
  const other = first.instant === undefined ? value : bound;
  return bound === "" || PARTIAL_DATE.test(String(other)) ? compareKeys(first, second) : undefined;
}

function numberAsText(a: string, b: string): Warning {
  return {
    rule: "number-as-text",
    message: `${showValue(a)} and ${showValue(b)} are ordered as text, in which "9" comes after "10"`,
    hint: "make numbers of them with | int or | float",
  };
}

function isNumberText(value: unknown): value is string {
  return typeof value === "string" && numberIn(value) !== undefined;
}

/** For one comparison. Codes of a fixed width, such as "007" or "20240501", are meant to be ordered as text. */
export function suspectComparison(a: unknown, b: unknown): Warning | undefined {
  if (!isNumberText(a) || !isNumberText(b)) return undefined;
  const isCode = a.length === b.length && /^\d+$/.test(a + b) && (a.length > 3 || /^0./.test(a) || /^0./.test(b));
  return isCode ? undefined : numberAsText(a, b);
}

/** For values in ascending order, which are suspect only if their numbers would stand in another. */
export function suspectOrder(values: readonly unknown[]): Warning | undefined {
  if (!values.every(isNumberText)) return undefined;
  const numbers = values.map((text) => numberIn(text) as number);
  const index = numbers.findIndex((number, at) => at > 0 && number < (numbers[at - 1] as number));
  return index < 0 ? undefined : numberAsText(values[index - 1] as string, values[index] as string);
}
