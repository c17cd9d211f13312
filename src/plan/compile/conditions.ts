import type { Place } from "../../base/types.ts";
import { below } from "../../source/places.ts";
import { hasTemplate } from "../../template/engine.ts";
import type { Condition } from "../types.ts";
import type { Site } from "./site.ts";

type ConditionData = string | boolean | { if: string | boolean; reason?: string };

export interface SkipData {
  skip?: boolean | string;
  skip_if?: ConditionData | ConditionData[];
}

/** `skip` and `skip_if` as one list. Rows of params write them with the `prefix` "$". */
export function compileSkips(site: Site, { skip, skip_if: skipIf }: SkipData, place: Place, prefix = ""): Condition[] {
  const conditions: Condition[] = [];
  if (typeof skip === "string" && (hasTemplate(skip) || /^(false|no|off)$/i.test(skip))) {
    const hint = hasTemplate(skip) ? `for a condition, use ${prefix}skip_if` : "write false, with no quotes";
    site.compiler.diagnostics.error(
      below(place, `${prefix}skip`),
      "any text here is a reason, so this would always skip",
      hint,
    );
  }
  if (skip) conditions.push({ reason: skip === true ? "marked skip" : skip });
  if (skipIf === undefined) return conditions;
  const start = below(place, `${prefix}skip_if`);
  const listed: [ConditionData, Place][] = Array.isArray(skipIf)
    ? skipIf.map((each, index) => [each, below(start, index)])
    : [[skipIf, start]];
  for (const [data, at] of listed) {
    const { if: test, reason } = typeof data === "object" ? data : { if: data, reason: undefined };
    const expression = {
      compiled: site.compiler.project.templates.expression(String(test)),
      place: typeof data === "object" ? below(at, "if") : at,
    };
    site.names.check(expression.compiled, expression.place);
    conditions.push({ expression, reason: reason ?? `skip_if: ${test}` });
  }
  return conditions;
}
