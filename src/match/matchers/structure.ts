// The checks that lists and mappings in a matcher stand for, and the verdict of a whole matcher.
import type { Problem, Warning } from "../../base/errors.ts";
import type { DataPath } from "../../base/types.ts";
import { isTextOrBytes, looksLikeJson, whyEmpty } from "../../template/absence.ts";
import type { Scope } from "../../template/types.ts";
import type { MatchScope } from "../types.ts";
import { type Check, hasFields, inside, type Mismatch, ofEach, type Pin, passes, wrongKind } from "./check.ts";
import { SHORT_LIST, wrongLength } from "./data.ts";
import { after, inTurn, type Later } from "./later.ts";

export const INDEX = /^(0|-?[1-9]\d*)$/;

export interface Field {
  keyIn(scope: Scope): string;
  check: Check;
}

function pinsUnder(key: string, check: Check, scope: MatchScope): Pin[] {
  return (check.pins?.(scope) ?? []).map(([path, scalar]) => [[key, ...path], scalar]);
}

export function listCheck(checks: Check[], written: unknown[], at: DataPath): Check {
  const { length } = checks;
  const check: Check = (subject, scope) => {
    const { value } = subject;
    const ofItem = (each: Check, index: number): Later<Mismatch[]> => each(inside(subject, index), scope);
    if (Array.isArray(value) && value.length === length) return ofEach(checks, ofItem);
    const isLong = Array.isArray(value) && Math.max(length, value.length) > SHORT_LIST;
    const tried = inTurn(isLong ? checks.slice(0, value.length) : [], ofItem, (found) => !passes(found));
    return after(
      tried,
      (found) => wrongLength(subject, at, { length, items: written, first: found.at(-1)?.[0] }) ?? [],
    );
  };
  check.pins = (scope) => checks.flatMap((each, index) => pinsUnder(String(index), each, scope));
  return check;
}

/** Keys that are all indexes, such as `0` and `-1`, also fit a list. */
export function mappingCheck(operators: Check[], fields: Field[], at: DataPath, hint: () => string | undefined): Check {
  const wantsFields = fields.length > 0 || operators.length === 0;
  const ofFields = fields.map(
    ({ keyIn, check: inner }): Check =>
      (subject, scope) =>
        inner(inside(subject, Array.isArray(subject.value) ? Number(keyIn(scope)) : keyIn(scope)), scope),
  );
  const checks = [...operators, ...ofFields];
  const check: Check = (subject, scope) => {
    const { value } = subject;
    const isIndexed =
      Array.isArray(value) && fields.length > 0 && fields.every(({ keyIn }) => INDEX.test(keyIn(scope)));
    if (wantsFields && !isIndexed && !hasFields(value)) {
      const isUnread = isTextOrBytes(value) && looksLikeJson(value);
      return wrongKind(subject, at, "a mapping", () =>
        isUnread ? "this is JSON as text: read it with | from_json" : hint(),
      );
    }
    return checks.length === 1 ? (checks[0] as Check)(subject, scope) : ofEach(checks, (each) => each(subject, scope));
  };
  check.pins = (scope) => [
    ...operators.flatMap((each) => each.pins?.(scope) ?? []),
    // A pin's path is followed as an expression would, which takes "-1" for no index.
    ...fields.flatMap((field) =>
      field.keyIn(scope).startsWith("-") ? [] : pinsUnder(field.keyIn(scope), field.check, scope),
    ),
  ];
  return check;
}

export function verdictOf(check: Check, actual: unknown, scope: MatchScope): Later<Problem[]> {
  // An operator under `$each` would say the same of every item.
  const warnings = new Map<string, Warning>();
  const warn = (warning: Warning): void => {
    const key = `${warning.rule} ${warning.path}`;
    if (!warnings.has(key)) warnings.set(key, warning);
  };
  return after(check({ value: actual }, scope.warn ? { ...scope, warn } : scope), (found) => {
    for (const warning of warnings.values()) scope.warn?.(warning);
    const reason = passes(found) ? whyEmpty(actual) : undefined;
    if (reason) return [{ message: reason, hint: "a search that finds nothing must reach the place that it searches" }];
    return found.map((each) => each.problem());
  });
}
