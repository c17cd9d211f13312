import { isMapping } from "../../base/values.ts";
import { isNumeric, isTruthy } from "../compare.ts";
import type { Reading } from "../headers.ts";
import { calculate, compare, contains, type Warn } from "../operators.ts";

type Test = (input: Reading, argument: Reading, warn: Warn) => boolean;
type ValueTest = (value: unknown, argument?: unknown) => boolean;

const COMPARISONS = {
  "==": ["eq", "equalto", "sameas"],
  "!=": ["ne"],
  ">": ["gt", "greaterthan"],
  ">=": ["ge"],
  "<": ["lt", "lessthan"],
  "<=": ["le"],
};

const VALUE_TESTS: [string, ValueTest][] = [
  ["defined", (value) => value !== undefined],
  ["undefined", (value) => value === undefined],
  ["null", (value) => value === null],
  ["none", (value) => value === null],
  ["true", (value) => value === true],
  ["false", (value) => value === false],
  ["truthy", isTruthy],
  ["falsy", (value) => !isTruthy(value)],
  ["string", (value) => typeof value === "string"],
  ["number", isNumeric],
  ["integer", (value) => typeof value === "bigint" || Number.isInteger(value)],
  ["boolean", (value) => typeof value === "boolean"],
  ["list", Array.isArray],
  ["mapping", isMapping],
  ["iterable", (value) => typeof value === "string" || Array.isArray(value)],
  ["lower", (value) => typeof value === "string" && value === value.toLowerCase()],
  ["upper", (value) => typeof value === "string" && value === value.toUpperCase()],
  ["even", (value) => calculate("%", value, 2) === 0],
  ["odd", (value) => Math.abs(calculate("%", value, 2) as number) === 1],
  ["divisibleby", (value, divisor) => calculate("%", value, divisor) === 0],
];

/** What may follow `is`, and what `select` and its kin take. */
export const TESTS: ReadonlyMap<string, Test> = new Map<string, Test>([
  ...VALUE_TESTS.map(([name, test]): [string, Test] => [name, (input, argument) => test(input.value, argument.value)]),
  ["in", (input, whole) => contains(whole, input)],
  ...Object.entries(COMPARISONS).flatMap(([operator, names]) =>
    [operator, ...names].map((name): [string, Test] => [
      name,
      (input, other, warn) => compare(operator, input, other, warn),
    ]),
  ),
]);
