import type { Warning } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { isMapping } from "../../base/values.ts";
import { isNumeric } from "../../template/compare.ts";
import { hasTemplate } from "../../template/engine.ts";
import { textsOf } from "../../template/headers.ts";
import {
  type Check,
  itemsOf,
  type Mismatch,
  mismatch,
  miswritten,
  ofEach,
  passes,
  pathTo,
  reworded,
  suspectKey,
  unexpected,
  wrongKind,
} from "./check.ts";
import { after, inTurn } from "./later.ts";
import { type Operator, refuse } from "./operator.ts";
import { emptyText } from "./place.ts";
import { lengthOf } from "./value-operators.ts";

function suspicionsOf(found: readonly Mismatch[]): Warning[] {
  return found.flatMap((each) => each.suspicions?.() ?? []);
}

/** The keys that every item lacks, and that some item nearly has. */
function keysNoItemHas(ofItems: readonly Mismatch[][]): Warning[] {
  const lacking = new Map<string, NonNullable<Mismatch["missing"]>[]>();
  for (const { missing } of ofItems.flat()) {
    if (!missing) continue;
    const key = JSON.stringify([...missing.at, missing.subject.key]);
    const places = lacking.get(key) ?? [];
    places.push(missing);
    lacking.set(key, places);
  }
  const everywhere = [...lacking.values()].filter((places) => places.length >= ofItems.length);
  const deeper = ofItems.flatMap((found) => suspicionsOf(found.filter(({ missing }) => !missing)));
  return [...everywhere.flat().flatMap(({ subject, at }) => suspectKey(subject, at, true)), ...deeper];
}

function listAsOneItem(wanted: unknown, items: readonly unknown[]): { message: string; hint: string } | undefined {
  if (!Array.isArray(wanted) || items.length === 0 || items.some(Array.isArray)) return undefined;
  return {
    message: "this looks for one item that is a list, and no item is one",
    hint: "for several items, write {$all_of: [{$contains: a}, {$contains: b}]}; for one of them, {$contains: {$in: [a, b]}}",
  };
}

/** Operators whose argument is a matcher, or a list of them. */
export const NESTING_OPERATORS: Record<string, Operator> = {
  $contains: {
    description: "Text or bytes that hold this text, or a list in which some item matches.",
    argument: "matcher",
    example: { matcher: { $contains: { id: 7 } }, passes: [{ id: 6 }, { id: 7 }], fails: [{ id: 6 }] },
    compile(site) {
      const check = site.matcher();
      const isScalar = typeof site.written !== "object";
      return (subject, scope) => {
        const { value, lines } = subject;
        const anItem = (): string => `a list with an item that matches ${showValue(site.filled(scope))}`;
        const filled = isScalar && (lines || !Array.isArray(value)) ? site.filled(scope) : undefined;
        const part = lines && isNumeric(filled) ? String(filled) : filled;
        if (typeof part === "string") {
          if (part === "") scope.warn?.(emptyText(site.at));
          const texts = value instanceof Uint8Array ? [Buffer.from(value)] : textsOf(subject);
          if (texts.some((text) => text.includes(part))) return [];
          return unexpected(subject, site.at, () => `text that contains ${showValue(part)}`, {
            moot: texts.length === 0,
          });
        }
        if (!Array.isArray(value)) return wrongKind(subject, site.at, anItem);
        const tried = inTurn(itemsOf(subject), (item) => check(item, scope), passes);
        return after(tried, (found) => {
          if (found.some(passes)) return [];
          const { details, suspicions } = miswritten(site.at, () => listAsOneItem(site.filled(scope), value));
          return unexpected(subject, site.at, anItem, {
            details,
            suspicions: () => [...keysNoItemHas(found), ...(suspicions?.() ?? [])],
          });
        });
      };
    },
  },
  $len: {
    description: "Text, bytes, a list or a mapping whose length matches.",
    argument: "matcher",
    example: { matcher: { $len: { $gt: 1 } }, passes: [4, 5], fails: "a" },
    compile({ at, matcher, written, value }) {
      const check = matcher();
      if (!isMapping(written) && !hasTemplate(written))
        value((length) => Number.isInteger(length) || refuse("a number or a matcher", length));
      return (subject, scope) => {
        const length = lengthOf(subject.value);
        if (length === undefined) return wrongKind(subject, at, "text, a list or a mapping");
        return check({ value: length, parent: subject, key: "length" }, scope);
      };
    },
  },
  $not: {
    description: "Does not match this. A missing key, or a value of the wrong kind, still fails.",
    argument: "matcher",
    example: { matcher: { $not: { $gt: 1 } }, passes: 1, fails: "text" },
    compile(site) {
      const check = site.matcher();
      const hint = "$not fails too when its question cannot be asked";
      return (subject, scope) =>
        after(check(subject, scope), (found) => {
          if (subject.value === undefined || passes(found))
            return unexpected(subject, site.at, () => `anything but ${showValue(site.filled(scope))}`);
          if (found.every(({ moot }) => moot)) return reworded(found, (each) => ({ ...each, hint: each.hint ?? hint }));
          if (scope.warn) suspicionsOf(found).forEach(scope.warn);
          return [];
        });
    },
  },
  $any_of: {
    description: "Matches at least one of these.",
    argument: "matchers",
    example: { matcher: { $any_of: [null, { $gt: 0 }] }, passes: null, fails: 0 },
    compile(site) {
      const choicesIn = site.matchers(1);
      return (subject, scope) => {
        // Every choice is tried, so that a mistake in a later one is not hidden by an earlier match.
        const tried = inTurn(choicesIn(scope).checks, (check) => check(subject, scope));
        return after(tried, (found) => {
          if (found.some(passes)) return [];
          const more = {
            moot: found.some((each) => each.every(({ moot }) => moot)),
            suspicions: () => suspicionsOf(found.flat()),
          };
          const reasons = (): string => found.map(([first]) => first?.problem().message).join("; ");
          return pathTo(subject).length === 0 || isMapping(subject.value)
            ? mismatch(subject, site.at, () => `matches none of the choices: ${reasons()}`, more)
            : unexpected(subject, site.at, () => `any of ${showValue(site.filled(scope))}`, more);
        });
      };
    },
  },
  $all_of: {
    description: "Matches every one of these.",
    argument: "matchers",
    example: { matcher: { $all_of: [{ $contains: "a" }, { $contains: "b" }] }, passes: "ab", fails: "a" },
    compile(site) {
      const partsIn = site.matchers(1);
      const check: Check = (subject, scope) => ofEach(partsIn(scope).checks, (each) => each(subject, scope));
      check.pins = (scope) => partsIn(scope).checks.flatMap((each) => each.pins?.(scope) ?? []);
      return check;
    },
  },
};
