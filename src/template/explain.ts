import type { Warning } from "../base/errors.ts";
import { constantParts, falseAsText } from "./always-true.ts";
import { isTruthy } from "./compare.ts";
import { firstDifference, hidesDifferences } from "./difference.ts";
import { operand } from "./evaluate.ts";
import type { Evaluation, Evidence } from "./evaluation.ts";
import type { Expression, ExpressionOf } from "./syntax/tree.ts";
import type { Explanation, Host } from "./types.ts";

/** Evaluates an expression as a check. */
export function explain(root: Expression, scope: Evaluation): Explanation {
  const evidence: Evidence = { operands: [], unequal: [], unasked: [], unknownNames: [], isForgiving: false };
  const warnings: Warning[] = [];
  const value = operand(root, { ...scope, evidence, warn: (warning) => warnings.push(warning) }, "test");
  const holds = isTruthy(value) && evidence.unasked.length === 0;
  const differences = holds ? [] : evidence.unequal.flatMap((pair) => describeDifference(pair, scope.host));
  const unasked = [...new Set(evidence.unasked)];
  if (holds) warnings.push(...evidence.unknownNames.map(unknownName), ...constantParts(root), ...falseAsText(value));
  return {
    value,
    holds,
    operands: [...new Map(evidence.operands.map((each) => [each.source, each])).values()],
    unasked,
    reasons: [...unasked, ...differences],
    warnings,
  };
}

function describeDifference([a, b]: [unknown, unknown], host: Host): string[] {
  if (!hidesDifferences(a) && !hidesDifferences(b)) return [];
  const { place, left, right } = firstDifference(a, b, host);
  return place ? [`the first difference is at ${place}: ${left} on the left, ${right} on the right`] : [];
}

function unknownName({ name, span }: ExpressionOf<"name">): Warning {
  return {
    rule: "unknown-name",
    message: `"${name}" is not set, so none of its fields is defined`,
    hint: "is it misspelt, or was the step that sets it skipped?",
    target: span,
  };
}
