import { ScenarioMistake } from "../base/errors.ts";
import { showValue } from "../base/json.ts";
import { didYouMean, nearest } from "../base/suggest.ts";
import type { Mapping } from "../base/types.ts";
import { kindName } from "../base/values.ts";
import { canHold, fieldOfText, isTextOrBytes, looksLikeJson, missingParent, misspeltKey, whyEmpty } from "./absence.ts";
import { demanding, type Evaluation, type Mode, warnAt } from "./evaluation.ts";
import { GLOBAL_VALUES } from "./globals.ts";
import { headerLines, isHeaders } from "./headers.ts";
import { fieldOf } from "./operators.ts";
import { type Expression, type ExpressionOf, sourceOf } from "./syntax/tree.ts";

type Lookup = ExpressionOf<"lookup">;
type Evaluate = (node: Expression, scope: Evaluation, mode: Mode) => unknown;

export function variable(name: string, scope: Evaluation, mode: Mode): unknown {
  const { vars, host } = scope;
  const found = Object.hasOwn(vars, name) ? vars[name] : GLOBAL_VALUES.get(name)?.(host);
  const reason = scope.evidence && whyEmpty(found);
  if (reason) demanding(scope)?.unasked.push(reason);
  if (found !== undefined || mode === "guarded") return found;
  const near = nearest(name, Object.keys(vars));
  throw new ScenarioMistake(`undefined variable "${name}"`, {
    hint: near ? `did you mean "${near}"?` : "was the step that sets it skipped?",
  });
}

export function lookUp(node: Lookup, scope: Evaluation, mode: Mode, evaluate: Evaluate): unknown {
  const { target, key } = node;
  const isEnv = target.kind === "name" && target.name === "env" && !Object.hasOwn(scope.vars, "env");
  if (!isEnv && mode === "guarded") return lookUpGuarded(node, scope, evaluate).value;
  const holder = isEnv ? scope.host.env : evaluate(target, scope, "value");
  const name = evaluate(key, scope, "value");
  const found = fieldAt(node, holder, name, scope);
  if (found !== undefined || (isEnv && mode !== "value")) return found;
  if (isEnv)
    throw new ScenarioMistake(`the environment variable ${name} is not set`, { hint: "set it, or add | default(...)" });
  const subject = sourceOf(target);
  if (Array.isArray(holder) && typeof name === "number") {
    throw new ScenarioMistake(`${subject} has no item ${name}: its length is ${holder.length}`);
  }
  if (kindName(holder) !== "a mapping") {
    const hint = isTextOrBytes(holder) && looksLikeJson(holder) ? "read it with | from_json" : undefined;
    throw new ScenarioMistake(`${subject} is ${kindName(holder)}, so it has no field ${showValue(name)}`, { hint });
  }
  throw new ScenarioMistake(`${subject} has no field ${showValue(name)}`, {
    hint: didYouMean(String(name), Object.keys(holder as Mapping)),
  });
}

function fieldAt(node: Lookup, holder: unknown, name: unknown, scope: Evaluation): unknown {
  if (scope.headers || isHeaders(holder)) {
    scope.headers ??= new Map();
    scope.headers.set(node, headerLines(holder, name));
  }
  return fieldOf(holder, name);
}

/** `explained` is set once a reason or a warning has been given, so that each later key does not add its own. */
function lookUpGuarded(node: Lookup, scope: Evaluation, evaluate: Evaluate): { value: unknown; explained: boolean } {
  const { target } = node;
  const parent =
    target.kind === "lookup"
      ? lookUpGuarded(target, scope, evaluate)
      : { value: evaluate(target, scope, "guarded"), explained: false };
  const name = evaluate(node.key, scope, "value");
  const value = fieldAt(node, parent.value, name, scope);
  if (value !== undefined || parent.explained) return { value, explained: parent.explained };
  if (canHold(parent.value, name)) {
    if (scope.evidence) warnAt(node, scope, misspeltKey(name, parent.value));
    return { value, explained: false };
  }
  explainAbsence(node, parent.value, name, scope);
  return { value, explained: true };
}

function explainAbsence(node: Lookup, holder: unknown, name: unknown, scope: Evaluation): void {
  const { target } = node;
  if (isTextOrBytes(holder)) {
    if (demanding(scope) || looksLikeJson(holder)) warnAt(node, scope, fieldOfText(sourceOf(target), holder, name));
  } else if (holder === undefined && target.kind === "name") {
    // A variable may be optional, as one from --var is, so this is only suspect.
    demanding(scope)?.unknownNames.push(target);
  } else demanding(scope)?.unasked.push(missingParent(sourceOf(target), holder, name));
}
