// Most matchers are only keys and values, and pass. Such a one is compiled only when it fails, to say why.
import type { Mapping } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";
import { hasTemplate } from "../../template/engine.ts";

const PLAIN_KEY = /^[A-Za-z_][\w-]*$/;

/** It has no operator, template, list or path-like key, so there is nothing to say of it before the run. */
export function isPlainMatcher(data: unknown): boolean {
  if (!isMapping(data)) return data === null || (typeof data !== "object" && data !== undefined && !hasTemplate(data));
  const keys = Object.keys(data);
  return keys.length > 0 && keys.every((key) => PLAIN_KEY.test(key) && isPlainMatcher(data[key]));
}

/** False means only that the compiled matcher must decide. */
export function surelyFits(plain: unknown, actual: unknown): boolean {
  if (typeof plain !== "object" || plain === null) return plain === actual;
  if (!isMapping(actual)) return false;
  return Object.keys(plain).every(
    (key) => Object.hasOwn(actual, key) && surelyFits((plain as Mapping)[key], actual[key]),
  );
}
