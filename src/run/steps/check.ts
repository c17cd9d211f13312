import { dirname, resolve } from "node:path";
import { CheckFailure, type Problem } from "../../base/errors.ts";
import type { CompiledMatcher, MatchContext } from "../../match/types.ts";
import type { Placed } from "../../plan/variables.ts";
import { aimed } from "../../source/places.ts";
import { evidenceOf, type Frame, scopeFor } from "../frame.ts";
import type { Result } from "../latest.ts";
import { StepError } from "../step-error.ts";

/** Every mismatch. It is a promise only when a plugin's operator gave one, since node:test makes promises costly. */
export function match(matcher: Placed<CompiledMatcher>, actual: unknown, frame: Frame): Problem[] | Promise<Problem[]> {
  const { file } = matcher.place.document;
  const context = (): MatchContext => ({
    scenario: frame.session.event?.scenario,
    file,
    resolvePath: (path) => resolve(dirname(file), path),
    flags: frame.session.run.project.flags.values,
    signal: frame.abort.signal,
    wasRetried: frame.wasRetried ?? (() => false),
  });
  return frame.abort.race(matcher.compiled.match(actual, Object.assign(scopeFor(matcher, frame), { context })));
}

/** Throws, or gives a promise that rejects, unless the result fits. */
export function check(matcher: Placed<CompiledMatcher>, result: Result, frame: Frame): void | Promise<void> {
  const { compiled, place } = matcher;
  const refuse = (error: unknown): never => {
    const names = compiled.names.map(({ name }) => name);
    throw new StepError(error, place, frame.trail, evidenceOf(names, frame));
  };
  const judge = (problems: Problem[]): void => {
    if (problems.length > 0)
      throw new StepError(new CheckFailure(problems), aimed(place, "key"), frame.trail, result.evidence);
    // Matching may block for so long that the timer never had its turn.
    if (frame.abort.isAborted()) throw new StepError(frame.abort.reason, aimed(place, "key"), frame.trail);
    frame.session.suspicions.noteCheck(result.evidence, place);
  };
  frame.session.hasChecked = true;
  let found: Problem[] | Promise<Problem[]>;
  try {
    found = match(matcher, result.value, frame);
  } catch (error) {
    return refuse(error);
  }
  return Array.isArray(found) ? judge(found) : found.then(judge, refuse);
}
