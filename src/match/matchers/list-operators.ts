import { showValue } from "../../base/json.ts";
import { formatPath, isMapping } from "../../base/values.ts";
import { hasTemplate } from "../../template/engine.ts";
import { itemsOf, type Mismatch, mismatch, ofEach, unexpected, wrongKind } from "./check.ts";
import { SHORT_LIST, wrongLength } from "./data.ts";
import { after } from "./later.ts";
import type { Operator } from "./operator.ts";
import { pairUp } from "./pairing.ts";
import { sorted, unique } from "./sequence-operators.ts";
import { INDEX } from "./structure.ts";

function areIndexes(argument: unknown): boolean {
  const keys = isMapping(argument) ? Object.keys(argument) : [];
  return keys.length > 0 && keys.every((key) => INDEX.test(key) || hasTemplate(key));
}

export const LIST_OPERATORS: Record<string, Operator> = {
  $each: {
    description: "A list in which every item matches. An empty list passes; add $len to rule it out.",
    argument: "matcher",
    example: { matcher: { $each: { $gt: 0 } }, passes: [1, 2], fails: [1, 0] },
    compile({ at, matcher }) {
      const check = matcher();
      return (subject, scope) =>
        Array.isArray(subject.value)
          ? ofEach(itemsOf(subject), (item) => check(item, scope))
          : wrongKind(subject, at, "a list");
    },
  },
  $at: {
    description: "A list whose items at these indexes match. The first is 0, and the last is -1.",
    argument: "matcher",
    example: { matcher: { $at: { 0: "a", "-1": "z" } }, passes: ["a", "m", "z"], fails: ["a", "m"] },
    compile({ at, matcher, written, reject }) {
      if (!areIndexes(written)) return reject("a mapping from indexes to matchers", "write {$at: {0: ..., -1: ...}}");
      const check = matcher();
      return (subject, scope) =>
        Array.isArray(subject.value) ? check(subject, scope) : wrongKind(subject, at, "a list");
    },
  },
  $unordered: {
    description: "A list with one item for each of these matchers, in any order.",
    argument: "matchers",
    example: { matcher: { $unordered: ["a", "b"] }, passes: ["b", "a"], fails: ["a", "a"] },
    compile(site) {
      const matchersIn = site.matchers(0);
      return (subject, scope) => {
        const { checks, sources } = matchersIn(scope);
        const { value } = subject;
        const miscounted = wrongLength(subject, site.at, { length: checks.length });
        if (miscounted) return miscounted;
        const items = itemsOf(subject);
        return after(pairUp(checks, sources, items, scope), ({ lacking, leftOver }) => {
          const filled =
            lacking.length > 0 && Array.isArray(site.written) ? (site.filled(scope) as unknown[]) : sources;
          return lacking.flatMap((index, rank): Mismatch[] => {
            const at = [...site.at, index];
            const wanted = (): string => `an item of its own for ${showValue(filled[index])}`;
            if (items.length <= SHORT_LIST) return unexpected(subject, at, wanted);
            const spare = leftOver[rank] as number;
            const rest = (): string => `${formatPath([spare])} is left over: ${showValue((value as unknown[])[spare])}`;
            return mismatch(subject, at, () => `expected ${wanted()}, and ${rest()}`);
          });
        });
      };
    },
  },
  $sorted: sorted,
  $unique: unique,
};
