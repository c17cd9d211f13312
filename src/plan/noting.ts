import { ScenarioMistake } from "../base/errors.ts";
import type { Place } from "../base/types.ts";
import type { Diagnostics } from "../source/diagnostics.ts";
import { at, type PlacedError } from "./variables.ts";

/** Does some work before the run. A mistake in it is noted, and the work then gives nothing. */
export function noting<Result>(diagnostics: Diagnostics, place: Place, work: () => Result): Result | undefined {
  try {
    return at(place, work);
  } catch (thrown) {
    const { error, place: blamed } = thrown as PlacedError;
    if (ScenarioMistake.is(error)) diagnostics.problems(blamed, error.problems);
    else diagnostics.absorb(error, blamed);
    return undefined;
  }
}
