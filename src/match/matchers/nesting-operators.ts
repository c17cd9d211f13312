import { showValue } from "../../base/json.ts";
import { isMapping } from "../../base/values.ts";
import { hasTemplate } from "../../template/engine.ts";
import type { Scope } from "../../template/types.ts";
import { type Check, inside, type Mismatch, mismatch, pathTo, type Subject, unexpected, wrongLength } from "./check.ts";
import type { Operator } from "./operator.ts";
import { refuse } from "./value-operators.ts";

function itemsOf(subject: Subject): Subject[] {
  return (subject.value as unknown[]).map((_item, index) => inside(subject, index));
}

function lengthOf(value: unknown): number | undefined {
  if (typeof value === "string") return [...value].length;
  if (Array.isArray(value) || value instanceof Uint8Array) return value.length;
  if (value instanceof Map || value instanceof Set) return value.size;
  return isMapping(value) ? Object.keys(value).length : undefined;
}

/** The matchers left without an item when as many as possible have one of their own. A greedy pairing would miss some. */
function unpaired(checks: Check[], items: Subject[], scope: Scope): number[] {
  const fitting = checks.map((check) => items.flatMap((item, index) => (check(item, scope).length === 0 ? index : [])));
  const owners = new Map<number, number>();
  const place = (matcher: number, tried: Set<number>): boolean => {
    const options = fitting[matcher] as number[];
    const item =
      options.find((each) => !owners.has(each)) ??
      options.find((each) => tried.size < tried.add(each).size && place(owners.get(each) as number, tried));
    if (item !== undefined) owners.set(item, matcher);
    return item !== undefined;
  };
  return checks.flatMap((_check, index) => (place(index, new Set()) ? [] : index));
}

/** Operators whose argument is a matcher, or a list of them. */
export const NESTING_OPERATORS: Record<string, Operator> = {
  $not: {
    description: "Does not match this. A missing key, or a value of the wrong kind, still fails.",
    argument: "matcher",
    compile(site) {
      const check = site.matcher();
      return (subject, scope) => {
        const found = check(subject, scope);
        if (subject.value === undefined || found.length === 0)
          return unexpected(subject, site.at, `anything but ${showValue(site.filled(scope))}`);
        const hint = "$not fails too when its question cannot be asked";
        return found.every(({ moot }) => moot) ? found.map((each) => ({ ...each, hint: each.hint ?? hint })) : [];
      };
    },
  },
  $contains: {
    description: "Text that holds this text, or a list in which some item matches.",
    argument: "matcher",
    compile(site) {
      const check = site.matcher();
      const isText = typeof site.written === "string";
      return (subject, scope) => {
        const { value } = subject;
        if (Array.isArray(value)) {
          const holds = itemsOf(subject).some((item) => check(item, scope).length === 0);
          return holds
            ? []
            : unexpected(subject, site.at, `a list with an item that matches ${showValue(site.filled(scope))}`);
        }
        const part = isText ? site.filled(scope) : undefined;
        if (typeof part !== "string")
          return unexpected(
            subject,
            site.at,
            `a list with an item that matches ${showValue(site.filled(scope))}`,
            true,
          );
        if (typeof value === "string" && value.includes(part)) return [];
        return unexpected(subject, site.at, `text that contains ${showValue(part)}`, typeof value !== "string");
      };
    },
  },
  $each: {
    description: "A list in which every item matches. An empty list passes; add $len to rule it out.",
    argument: "matcher",
    compile({ at, matcher }) {
      const check = matcher();
      return (subject, scope) =>
        Array.isArray(subject.value)
          ? itemsOf(subject).flatMap((item) => check(item, scope))
          : unexpected(subject, at, "a list", true);
    },
  },
  $unordered: {
    description: "A list with one item for each of these matchers, in any order.",
    argument: "matchers",
    compile(site) {
      const checksIn = site.matchers(0);
      return (subject, scope) => {
        const checks = checksIn(scope);
        const wanted = (index: number): string => showValue((site.filled(scope) as unknown[])[index]);
        const lacking = (index: number): Mismatch[] =>
          unexpected(subject, [...site.at, index], `an item of its own for ${wanted(index)}`);
        return (
          wrongLength(subject, site.at, checks.length) ?? unpaired(checks, itemsOf(subject), scope).flatMap(lacking)
        );
      };
    },
  },
  $len: {
    description: "Text, a list or a mapping whose length matches.",
    argument: "matcher",
    compile({ at, matcher, written, value }) {
      const check = matcher();
      if (!isMapping(written) && !hasTemplate(written))
        value((length) => Number.isInteger(length) || refuse("a number or a matcher", length));
      return (subject, scope) => {
        const length = lengthOf(subject.value);
        if (length === undefined) return unexpected(subject, at, "text, a list or a mapping", true);
        return check({ value: length, parent: subject, key: "length" }, scope);
      };
    },
  },
  $any_of: {
    description: "Matches at least one of these.",
    argument: "matchers",
    compile(site) {
      const checks = site.matchers(1);
      return (subject, scope) => {
        const found = checks(scope).map((check) => check(subject, scope));
        if (found.some((each) => each.length === 0)) return [];
        const moot = found.some((each) => each.every((problem) => problem.moot));
        const isDeep = pathTo(subject).length === 0 || isMapping(subject.value);
        const reasons = found.map((each) => each[0]?.message).join("; ");
        return isDeep
          ? mismatch(subject, site.at, `matches none of the choices: ${reasons}`, { moot })
          : unexpected(subject, site.at, `any of ${showValue(site.filled(scope))}`, moot);
      };
    },
  },
  $all_of: {
    description: "Matches every one of these.",
    argument: "matchers",
    compile(site) {
      const checks = site.matchers(1);
      return (subject, scope) => checks(scope).flatMap((check) => check(subject, scope));
    },
  },
};
