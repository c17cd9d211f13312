import type { Body, Step } from "../../plan/types.ts";
import { type Frame, setVariable } from "../frame.ts";
import { anyResult, currentResult, givesResult, type Latest, noResult, ready } from "../latest.ts";
import { StepError } from "../step-error.ts";
import type { Trace } from "../trace.ts";
import { runAction } from "./action.ts";
import { warnOfMissingParent } from "./asked-value.ts";
import { check } from "./check.ts";
import { runContext } from "./context.ts";
import { registerCleanup, registerPartialCleanup, type Tries } from "./defer.ts";
import { warnOfWrongExit } from "./expected-error.ts";
import { runPhrase } from "./phrase.ts";
import { runSteps } from "./sequence.ts";

const NO_VALUE = { value: null, evidence: [] };

/** One try of a step, in its phases: act, keep, register cleanup, check. Gives nothing when it has no result of its own. */
export async function runOnce(step: Step, frame: Frame, trace: Trace, tries?: Tries): Promise<Latest | undefined> {
  const { body, expect } = step;
  const { memory, session } = frame;
  const { latest: before, vars } = memory;
  const { actionsDone } = session;
  stopIfAborted(step, frame);

  let own: Latest | undefined;
  try {
    if (body.kind !== "none") own = await act(body, frame, trace);
  } catch (thrown) {
    const reached = (thrown as StepError | undefined)?.reached;
    // Nested steps may have made something before one of them failed.
    if ((step.defer || step.deferGlobal) && body.kind !== "action" && session.actionsDone > actionsDone) {
      const inGroup = body.kind === "group" ? anyResult(memory.latest) : reached;
      registerPartialCleanup(step, frame, vars, inGroup === anyResult(before) ? undefined : inGroup, tries);
    }
    // If the error is caught, a later step must not take an older result for this one's.
    if (memory.latest === before && givesResult(body)) memory.latest = { state: "failed", older: anyResult(before) };
    if (step.catch && !step.ensure) setVariable(frame, step.as, undefined);
    throw thrown;
  }

  if (expect && body.kind === "action" && typeof currentResult(own)?.value === "boolean")
    warnOfMissingParent(body, frame);
  const subject = body.kind === "none" ? before : own;
  const result = currentResult(subject);
  keep(step, frame, subject, before);
  if (step.defer || step.deferGlobal) registerCleanup(step, frame, tries);
  stopIfAborted(step, frame);
  if (trace.objections[0]) throw new StepError(trace.objections[0], placeOf(step), frame.trail, [trace]);

  const hasNone = !result && (subject !== undefined || body.kind === "group");
  if (hasNone && (expect || (step.as && isOlderAtHand(step, subject, before)))) throw noResult(subject);
  const checking = expect && check(expect, result ?? NO_VALUE, frame);
  if (checking) await checking;
  if (expect) warnOfWrongExit(expect.place, result?.value, frame);
  return own;
}

function act(body: Body, frame: Frame, trace: Trace): Promise<Latest | undefined> | undefined {
  if (body.kind === "action") return runAction(body, frame, trace);
  const inner = { ...frame, depth: frame.depth + 1 };
  if (body.kind === "use") return runContext(body, inner, trace).then(ready);
  if (body.kind === "phrase") return runPhrase(body, inner, trace);
  return body.kind === "group" ? runSteps(body.steps, inner, trace) : frame.children?.(inner, trace);
}

function keep({ body, as, expect, skip }: Step, frame: Frame, subject: Latest | undefined, before: Latest): void {
  const { memory } = frame;
  if (body.kind !== "none" && subject) memory.latest = subject;
  // A step that reads whichever alternative ran has ended the choice between them.
  const endsChoice = body.kind === "none" && (expect || as) && skip.length === 0;
  if (endsChoice && before.state === "chosen") memory.latest = ready(before.result);
  const result = anyResult(subject);
  const isOwn = body.kind === "none" || result !== anyResult(before);
  setVariable(frame, as, isOwn || currentResult(subject) ? (result?.value ?? null) : null);
}

/** A group in which nothing ran gives null, and a phrase gives whatever its pattern last had. */
function isOlderAtHand({ body }: Step, subject: Latest | undefined, before: Latest): boolean {
  if (body.kind === "none") return true;
  return body.kind === "group" && subject !== undefined && anyResult(subject) !== anyResult(before);
}

function placeOf({ body, place }: Step): Step["place"] {
  return body.kind === "action" ? body.args.place : place;
}

function stopIfAborted(step: Step, { abort, trail }: Frame): void {
  if (abort.isAborted()) throw new StepError(abort.reason, placeOf(step), trail);
}
