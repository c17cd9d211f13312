// Conditions that hold for a reason which has nothing to do with what they seem to ask.
import type { Warning } from "../base/errors.ts";
import { showValue } from "../base/json.ts";
import { kindName } from "../base/values.ts";
import { isNumeric, isTruthy } from "./compare.ts";
import type { Reading } from "./headers.ts";
import { type Expression, sourceOf } from "./syntax/tree.ts";
import type { CompiledExpression, Scope } from "./types.ts";

const rule = "always-true";

/** The parts of a condition that are values written out, where a question belongs: the 201 of `status == 200 or 201`. */
export function constantParts(node: Expression, isWhole = true): Warning[] {
  if (node.kind === "group") return constantParts(node.operand, isWhole);
  if (node.kind === "and" || node.kind === "or")
    return [node.left, node.right].flatMap((side) => constantParts(side, false));
  const warning = (hint: string): Warning[] => [
    { rule, message: `${sourceOf(node)} is ${isWhole ? "always" : "on its own always"} true`, hint, target: node.span },
  ];
  if (node.kind === "list" && node.items.length > 0) return warning("join the conditions with and");
  if (node.kind !== "literal" || typeof node.value === "boolean" || !isTruthy(node.value)) return [];
  if (!isWhole) return warning("for one of several values, write x in [a, b]");
  return warning(
    typeof node.value === "string" ? "this is text: remove the inner quotes" : "compare it with something",
  );
}

/** Environment variables, `--var`, headers and CSV cells are all text. */
export function falseAsText(value: unknown): Warning[] {
  if (typeof value !== "string" || value.toLowerCase() !== "false") return [];
  return [
    { rule, message: `this is the text ${showValue(value)}, and any text is true`, hint: "compare it with == 'true'" },
  ];
}

/** Whether a `skip_if` or a `while` holds. */
export function conditionHolds(condition: CompiledExpression, scope: Scope): boolean {
  const value = condition.evaluate(scope);
  for (const warning of falseAsText(value)) scope.warn?.(warning);
  return isTruthy(value);
}

/** For two values that were found unequal: `200` and `"200"` differ only in type. */
export function unequalByType({ value: a }: Reading, { value: b }: Reading): Warning | undefined {
  const [text, other] = typeof a === "string" ? [a, b] : [b, a];
  if (!(isNumeric(other) || typeof other === "boolean") || text !== String(other)) return undefined;
  return {
    rule,
    message: `${showValue(text)} is text and ${other} is ${kindName(other)}, so they differ only in type`,
    hint: "give both sides the same type, with | int or | string",
  };
}
