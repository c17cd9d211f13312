import type { Warning } from "../base/errors.ts";
import { RULES } from "../base/rules.ts";
import type { DataPath, Diagnostic, Mapping, Place, Position } from "../base/types.ts";
import { asList, valueAt } from "../base/values.ts";
import { positionOf } from "./places.ts";

const STEP_LISTS: readonly unknown[] = ["steps", "defer", "defer_global"];

/** How many keys of a path lead to the type or pattern that it is in, in the file of a phrase plugin. */
function scriptDepth(path: DataPath): number {
  if (path[0] !== "types") return 0;
  return path[2] === "patterns" ? 4 : 2;
}

/**
 * Whether the step at a place, or any step, context or scenario around it, has an `allow` that names the rule.
 * A key of that name in arguments or data is only data.
 */
export function isAllowed({ document, path }: Place, rule: string): boolean {
  let depth = scriptDepth(path);
  let holder = valueAt(document.data, path.slice(0, depth)) as Mapping | undefined;
  while (!asList(holder?.allow).includes(rule)) {
    if (!STEP_LISTS.includes(path[depth]) || depth + 2 > path.length) return false;
    holder = valueAt(holder, path.slice(depth, depth + 2)) as Mapping | undefined;
    depth += 2;
  }
  return true;
}

export function warningAt(place: Place, warning: Warning): Diagnostic {
  return positionedWarning(positionOf(place, warning), warning);
}

export function positionedWarning(position: Position, { message, hint, rule }: Warning): Diagnostic {
  const lead = hint ? `${hint}${hint.endsWith("?") ? " If" : "; if"}` : "if";
  // What `explore` warns of is in an OpenAPI document, which has no place for an `allow`.
  const allow = RULES[rule]?.startsWith("`explore`") ? `allow = ["${rule}"] to [run]` : `allow: ${rule}`;
  return { severity: "warning", message, hint: `${lead} you mean it, add ${allow}`, position, rule };
}
