import { ScenarioMistake } from "../base/errors.ts";
import type { Place } from "../base/types.ts";
import type { Findings } from "../source/findings.ts";
import { at, type PlacedError } from "./variables.ts";

/** Does some work before the run. A mistake in it is noted, and the work then gives nothing. */
export function noting<Result>(findings: Findings, place: Place, work: () => Result): Result | undefined {
  try {
    return at(place, work);
  } catch (thrown) {
    const { error, place: blamed } = thrown as PlacedError;
    if (ScenarioMistake.is(error)) findings.problems(blamed, error.problems);
    else findings.absorb(error, blamed);
    return undefined;
  }
}
