import type { Place } from "../../base/types.ts";
import { below, type Findings, typedNumbersAt } from "../../source/findings.ts";

/** A param may end up in a number's place or in text, so `1.10` cannot be kept as typed for the author. */
export function warnOfChangedNumbers(findings: Findings, place: Place): void {
  for (const { path, text } of typedNumbersAt(place)) {
    // Nobody writes 1_000 or 0x10 and means the text.
    if (!/^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text)) continue;
    findings.warn(
      below(place, ...path),
      `${text} is read as the number ${Number(text)}`,
      `to keep it as typed, quote it: "${text}"`,
    );
  }
}
