import type { Place } from "../../base/types.ts";
import type { Diagnostics } from "../../source/diagnostics.ts";
import { below, positionOf, typedNumbersAt } from "../../source/places.ts";

/** A param may end up in a number's place or in text, so `1.10` cannot be kept as typed for the author. */
export function warnOfChangedNumbers(diagnostics: Diagnostics, place: Place, user = place): void {
  for (const { path, text } of typedNumbersAt(place)) {
    // Nobody writes 1_000 or 0x10 and means the text.
    if (!/^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text)) continue;
    diagnostics.warnOfData(user, () => positionOf(below(place, ...path)), {
      rule: "changed-number",
      message: `${text} is read as the number ${Number(text)}`,
      hint: `to keep it as typed, quote it: "${text}"`,
    });
  }
}
