import type { Problem } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import { asList, isMapping } from "../../base/values.ts";
import { BUILT_IN_OPERATORS } from "../../match/matchers/compile.ts";
import { numberSpelling, operatorMeant } from "../../match/matchers/habits.ts";
import { hasTemplate } from "../../template/engine.ts";
import { absentKey, kindOf, nameOf } from "./absent-key.ts";
import { fieldOf, isKnown, itemsOf, keysOf, type Shape, typesOf } from "./shape.ts";

const ON_THE_VALUE = ["$not", "$any_of", "$all_of", "$eq", "$in"];
const ON_ITEMS = ["$each", "$contains", "$unordered"];
const TAKING_LISTS = ["$any_of", "$all_of", "$in", "$unordered"];

/** What a matcher asks of a value of this shape that the value can never have. `replaced` are the plugins' operators. */
export function impossibleParts(
  matcher: unknown,
  shape: Shape,
  replaced: Readonly<Mapping>,
  path: DataPath = [],
): Problem[] {
  const spelling =
    typeof matcher === "string" && isKnown(shape) && kindOf(shape) === "a number" && numberSpelling(matcher);
  if (spelling) return [{ message: `${nameOf(shape)} is a number, never text`, hint: `write ${spelling}`, path }];
  if (typeof matcher !== "object" || matcher === null || !isKnown(shape)) return [];
  const inside = (inner: unknown, innerShape: Shape, ...keys: DataPath): Problem[] =>
    impossibleParts(inner, innerShape, replaced, [...path, ...keys]);
  if (Array.isArray(matcher)) {
    if (!isScalar(shape)) return matcher.flatMap((item, index) => inside(item, itemsOf(shape), index));
    const hint = `for any of these, write { ${matcher.some(isMapping) ? "$any_of" : "$in"}: ${showValue(matcher)} }`;
    return [{ message: `${nameOf(shape)} is ${kindOf(shape)}, never a list`, hint, path }];
  }
  return Object.entries(matcher).flatMap(([written, inner]): Problem[] => {
    if (hasTemplate(written)) return [];
    if (written.startsWith("$") && !written.startsWith("$$")) {
      if (written.slice(1) in replaced) return [];
      if (written === "$at" && isMapping(inner))
        return Object.entries(inner).flatMap(([index, each]) => inside(each, itemsOf(shape), written, index));
      if (!ON_THE_VALUE.includes(written) && !ON_ITEMS.includes(written)) return [];
      const subject = ON_ITEMS.includes(written) ? itemsOf(shape) : shape;
      if (!TAKING_LISTS.includes(written)) return inside(inner, subject, written);
      return asList(inner).flatMap((each, index) => inside(each, subject, written, index));
    }
    const key = written.replace(/^\$\$/, "$");
    const field = isScalar(shape) ? [] : fieldOf(shape, key);
    if (field.length > 0) return inside(inner, field, written);
    const problem = absentKey(shape, key, spelled);
    const operator = key in replaced ? `$${key}` : operatorMeant(key, Object.keys(BUILT_IN_OPERATORS));
    const isMeant = operator !== undefined && !kindOf(shape).includes("mapping");
    const hint = isMeant ? `an operator starts with $: write { ${operator}: ${showValue(inner)} }` : problem.hint;
    return [{ ...problem, hint, path: [...path, written], target: "key" }];
  });
}

/** A single value for a whole result that is a mapping: `expect: 200`, or an `expect:` whose lines are not indented under it. */
export function impossibleWhole(matcher: unknown, shape: Shape): Problem[] {
  if ((typeof matcher === "object" && matcher !== null) || hasTemplate(matcher)) return [];
  const keys = keysOf(shape);
  if (!isKnown(shape) || kindOf(shape) !== "a mapping" || keys.length === 0) return [];
  const type = matcher === null ? undefined : typeof matcher === "number" ? "integer" : typeof matcher;
  const fits = (key: string): boolean =>
    fieldOf(shape, key).some((each) => each.kind === "declared" && typesOf(each).includes(type));
  const key = ["status", "code", "stdout", "text", ...keys].find((each) => keys.includes(each) && fits(each));
  const hint = key
    ? `name the part to check: { ${key}: ${showValue(matcher)} }`
    : `name a key to check: ${keys.join(", ")}`;
  const never = matcher === null ? "and this expects nothing" : `never ${showValue(matcher)}`;
  return [{ message: `${nameOf(shape)} is a mapping, ${never}`, hint, target: matcher === null ? "key" : undefined }];
}

function isScalar(shape: Shape): boolean {
  return shape.every(
    (each) => each.kind === "declared" && !typesOf(each).some((type) => type === "object" || type === "array"),
  );
}

function spelled(keys: string[]): string {
  const nested = keys.reduceRight((inner, key) => `{ ${key === "0" ? "$each" : key}: ${inner} }`, "...");
  return nested.slice(2, -2);
}
