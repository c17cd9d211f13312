import { valueAt } from "../../base/values.ts";
import type { ActionBody } from "../../plan/types.ts";
import { type Frame, scopeAt } from "../frame.ts";

const ASKS_IF_DEFINED = /^\{\{(?!.*\{\{).*\bis\s+(not\s+)?(un)?defined\b.*\}\}$/s;

/** `value: "{{ a.b.c is defined }}"` with an `expect` is an assertion in two parts, and as blind to a missing `a.b`. */
export function warnOfMissingParent({ action, args: { place } }: ActionBody, frame: Frame): void {
  const source = action.name === "value" && valueAt(place.document.data, place.path);
  if (typeof source !== "string" || !ASKS_IF_DEFINED.test(source)) return;
  const expression = frame.session.run.project.templates.expression(source);
  if (expression.problems.length > 0) return;
  const scope = scopeAt(place, frame);
  const [message] = expression.explain(scope).unasked;
  if (message) scope.warn?.({ rule: "missing-parent", message, hint: "mend the path; an assert would fail here" });
}
