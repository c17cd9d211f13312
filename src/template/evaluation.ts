import type { Warning } from "../base/errors.ts";
import type { FilterWork } from "./filters/types.ts";
import type { Global } from "./globals.ts";
import type { Expression, ExpressionOf } from "./syntax/tree.ts";
import type { Explanation, Scope } from "./types.ts";

/** The built-in filters and functions, with those of the project's plugins. */
export interface Callables {
  filters: ReadonlyMap<string, FilterWork>;
  functions: ReadonlyMap<string, Global>;
}

/** What is gathered while an expression is evaluated as a check. */
export interface Evidence {
  operands: Explanation["operands"];
  /** Pairs that `==` found to differ. */
  unequal: [unknown, unknown][];
  /** Why some question could not be asked, of those that the value so far depends on. A check with any does not hold. */
  unasked: string[];
  /** Variables that do not exist, and were asked for a field. */
  unknownNames: ExpressionOf<"name">[];
  /** Under `default` or `if`, by which the author says what a missing value is to mean. */
  isForgiving: boolean;
}

export interface Evaluation extends Scope, Callables {
  /** Present when the expression is a check. */
  evidence?: Evidence;
  /** The lines of the header that each lookup last gave. Made on first use. */
  headers?: Map<Expression, readonly string[] | undefined>;
}

/** What may be undefined: nothing; an environment variable, where only truth or equality is asked; or anything. */
export type Mode = "value" | "test" | "guarded";

export function warnAt({ span }: Expression, { warn }: Evaluation, warning: Warning | undefined): void {
  if (warning) warn?.({ ...warning, target: span });
}

export function forgivingAbsence<Result>({ evidence }: Evaluation, work: () => Result): Result {
  if (!evidence || evidence.isForgiving) return work();
  evidence.isForgiving = true;
  try {
    return work();
  } finally {
    evidence.isForgiving = false;
  }
}

/** The evidence, where it matters that a question could not be asked. */
export function demanding({ evidence }: Evaluation): Evidence | undefined {
  return evidence?.isForgiving ? undefined : evidence;
}

/** The lines of the header that an operand gave, once it has been evaluated. */
export function linesOf(node: Expression, scope: Evaluation): readonly string[] | undefined {
  if (node.kind === "group") return linesOf(node.operand, scope);
  if (node.kind === "filter" && (node.name === "default" || node.name === "d")) return linesOf(node.input, scope);
  return scope.headers?.get(node);
}
