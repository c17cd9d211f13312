import type { ValidateFunction } from "ajv";
import { isMapping, mapValues } from "../../base/values.ts";
import type { Validate } from "../types.ts";
import { describeErrors } from "./describe.ts";

/** ajv does not count a bigint as a number. Data that holds none is given back as it is. */
export function withoutBigInts(value: unknown, depth = 0): unknown {
  if (typeof value === "bigint") return Number(value);
  if (typeof value !== "object" || value === null || !holdsBigInt(value, depth)) return value;
  const convert = (each: unknown): unknown => withoutBigInts(each, depth + 1);
  return Array.isArray(value) ? value.map(convert) : mapValues(value as never, convert);
}

function holdsBigInt(value: unknown, depth: number): boolean {
  if (typeof value !== "object") return typeof value === "bigint";
  if (depth > 200 || !(Array.isArray(value) || isMapping(value))) return false;
  return Object.values(value).some((each) => holdsBigInt(each, depth + 1));
}

export function describing(check: ValidateFunction): Validate {
  return (data) => (check(data) ? [] : describeErrors(check.errors ?? [], data));
}
