import { CheckFailure } from "../../base/errors.ts";
import type { Step } from "../../plan/types.ts";
import type { Frame } from "../frame.ts";
import { StepError } from "../step-error.ts";

/** Whether the steps go on after this error. It is then recorded in the frame. */
export function passesSoftly(error: StepError, step: Step, frame: Frame): boolean {
  const isCheck = CheckFailure.is(error.error) || (error.isVerdict && !error.isMistake);
  if (frame.abort.isAborted() || !(error.wasSoft || (step.soft && isCheck))) return false;
  frame.softErrors.push(...error.all());
  return true;
}

/**
 * Runs some work whose verdict someone is waiting for, such as `ensure`. The checks that failed softly in it then fail it
 * at its end, as one error.
 */
export async function withOwnVerdict<Value>(frame: Frame, work: (frame: Frame) => Promise<Value>): Promise<Value> {
  const softErrors: StepError[] = [];
  let value: Value;
  try {
    value = await work({ ...frame, softErrors });
  } catch (thrown) {
    if (softErrors.length === 0) throw thrown;
    const error = StepError.of(thrown, softErrors[0]?.place, frame.trail);
    error.before = [...softErrors, ...error.before];
    throw error;
  }
  const last = softErrors.pop();
  if (!last) return value;
  last.before = softErrors;
  last.wasSoft = true;
  throw last;
}
