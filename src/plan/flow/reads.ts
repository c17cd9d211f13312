import { nearest } from "../../base/suggest.ts";
import type { Place } from "../../base/types.ts";
import { formatPath, isMapping, valueAt } from "../../base/values.ts";
import { GLOBAL_NAMES } from "../../template/globals.ts";
import type { NameUse } from "../../template/types.ts";
import type { Compiler } from "../compile/site.ts";
import { absentKey, kindOf } from "./absent-key.ts";
import { type Knowledge, LATEST } from "./knowledge.ts";
import { ANY, fieldOf, isKnown, keysOf, type Shape, union } from "./shape.ts";

const ONE_NAME = /^\{\{\s*([\p{L}_][\p{L}\p{N}_]*(?:\.[\p{L}\p{N}_]+|\[\d+\])*)\s*\}\}$/u;
const ASKS_IF_DEFINED = /\bis\s+(not\s+)?(un)?defined\b/;

/** Reports the keys that a variable can never have, and guarded names that look misspelt. A check reads with `isCheck`. */
export function checkReads(
  compiler: Compiler,
  known: Knowledge,
  uses: readonly NameUse[],
  place: Place,
  isCheck = false,
): void {
  for (const use of uses) {
    if (known.has(use.name)) checkKeys(compiler, known.get(use.name), use, place);
    else if (use.guarded && !GLOBAL_NAMES.includes(use.name))
      checkGuardedName(compiler, known, use, place, isCheck && isSubjectOfCheck(use, uses, place));
  }
}

function checkKeys(
  { diagnostics }: Compiler,
  start: Shape,
  { name, keys: plain = [], asked = [], path, span }: NameUse,
  place: Place,
): void {
  const keys = [...plain, ...asked];
  let shape = start;
  for (const [index, key] of keys.entries()) {
    if (!isKnown(shape)) return;
    // In text or a list, `in` looks for no key.
    if (index >= plain.length && kindOf(shape) !== (key === 0 ? "a list" : "a mapping")) return;
    const field = fieldOf(shape, key);
    if (field.length === 0) {
      const spell = (more: string[]): string =>
        formatPath([name, ...keys.slice(0, index), ...more.map((each) => (each === "0" ? 0 : each))]);
      diagnostics.problems(place, [{ ...absentKey(shape, String(key), spell), path, target: span }]);
    }
    shape = field;
  }
}

/** `x is not defined or x > 0` allows for a variable that `--var` may set. `x.y is not defined` can only pass. */
function isSubjectOfCheck(use: NameUse, uses: readonly NameUse[], { document, path }: Place): boolean {
  const source = valueAt(document.data, [...path, ...use.path]);
  if (typeof source !== "string" || !ASKS_IF_DEFINED.test(source)) return false;
  return !uses.some(
    (other) => other !== use && other.name === use.name && other.path[0] === use.path[0] && isGuardedBy(use, other),
  );
}

/** Two uses of a name in one expression, one of which asks for the bare name. */
function isGuardedBy(use: NameUse, other: NameUse): boolean {
  return use.keys?.length === 0 || other.keys?.length === 0;
}

/** A name under `default` or `is defined` may come from `--var` or a profile, so only one with a sign of a typo is suspect. */
function checkGuardedName(
  { project, diagnostics }: Compiler,
  known: Knowledge,
  use: NameUse,
  place: Place,
  isChecked: boolean,
): void {
  const { name, keys = [], path, span } = use;
  if (project.config.isInAProfile("vars", name)) return;
  const near = nearest(name, [...known.names, ...GLOBAL_NAMES]);
  const hasFirstKey = (other: string): boolean => keysOf(known.get(other)).includes(keys[0] as string);
  const result = known.names.findLast(hasFirstKey);
  if (!near && !result && !isChecked && !hasFirstKey(LATEST)) return;
  const meant = near ?? result;
  diagnostics.warn(place, {
    rule: "unknown-name",
    message: `nothing defines "${name}" here, so it is always missing`,
    hint: meant ? `did you mean "${meant}"?` : "set it in vars, or with `as` in an earlier step",
    path,
    target: span,
  });
}

/** The shape of data once it is filled, as far as it holds results: `{{ r }}`, `{ user: "{{ r.body }}" }`. */
export function shapeOfData(data: unknown, known: Knowledge): Shape {
  if (typeof data === "string") {
    const [name, ...keys] = ONE_NAME.exec(data)?.[1]?.match(/[^.[\]]+/g) ?? [];
    const shape = name === undefined ? ANY : keys.reduce((outer: Shape, key) => fieldOf(outer, key), known.get(name));
    return isKnown(shape) ? shape : ANY;
  }
  if (Array.isArray(data)) {
    const items = data.reduce((all: Shape, item) => union(all, shapeOfData(item, known)), []);
    return isKnown(items) ? [{ kind: "list", items }] : ANY;
  }
  if (!isMapping(data)) return ANY;
  const fields = new Map(Object.entries(data).map(([key, value]) => [key, shapeOfData(value, known)]));
  return [...fields.values()].some(isKnown) ? [{ kind: "mapping", fields }] : ANY;
}
