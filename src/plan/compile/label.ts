import type { Mapping, Place } from "../../base/types.ts";
import { LABEL_KEYS } from "../../plugin/step-keys.ts";
import { aimed, below } from "../../source/places.ts";
import { hasTemplate } from "../../template/engine.ts";
import type { Step } from "../types.ts";
import { compileValue, type Site } from "./site.ts";

const READS_LIKE_CONDITION =
  /^\s*\{\{[^{}]*\}\}\s*$|[=!<>]=|\s[<>]\s|^(not )?[\w]+(\.\w+)+$|^(true|false)$|^\S+ is (not )?defined$/;

/** Nothing when the step has no label. */
export function compileLabel(
  site: Site,
  data: Mapping,
  place: Place,
): Pick<Step, "label" | "labelTemplate"> | undefined {
  const { diagnostics } = site.compiler;
  // `name` may stand beside a keyword, since it also names a block.
  const [key, second] = LABEL_KEYS.filter((each) => data[each] !== undefined);
  if (key === undefined) return undefined;
  if (second && second !== "name") {
    diagnostics.error(
      aimed(below(place, second), "key"),
      `a step cannot have both "${key}" and "${second}"`,
      "start a new step with -",
    );
  }
  const text = String(data[key]);
  if (key === "when" && READS_LIKE_CONDITION.test(text)) {
    diagnostics.warn(below(place, key), {
      rule: "label-as-condition",
      message: '"when" is only a label, so this step always runs',
      hint: "for a condition, use skip_if",
    });
  }
  const keyword = key === "name" ? "" : `${key} `;
  if (!hasTemplate(text)) return { label: keyword + text };
  return { label: keyword + text, labelTemplate: { ...compileValue(site, text, below(place, key)), keyword } };
}
