import { CheckFailure, ScenarioMistake } from "../../base/errors.ts";
import type { Body, Step } from "../../plan/types.ts";
import { aimed } from "../../source/findings.ts";
import { Fault } from "../fault.ts";
import { type Frame, type Result, scopeOf, setVariable } from "../frame.ts";
import type { Trace } from "../trace.ts";
import { evidenceOf, runAction } from "./action.ts";
import { runContext } from "./context.ts";
import { registerCleanup } from "./defer.ts";
import { runPhrase } from "./phrase.ts";
import { runSteps } from "./sequence.ts";

/** One try of a step: its action, then `as`, `defer` and `expect`. */
export async function runOnce(step: Step, frame: Frame, trace: Trace): Promise<Result | undefined> {
  const { body, expect } = step;
  const { memory, abort } = frame;
  const place = body.kind === "action" ? body.args.place : step.place;
  const stopIfAborted = (): void => {
    if (abort.isAborted()) throw new Fault(abort.reason, place, frame.trail);
  };
  stopIfAborted();
  let result: Result | undefined;
  const before = memory.last;
  try {
    if (body.kind !== "none") result = await runBody(body, frame, trace);
    else if (before !== memory.stale) result = before;
  } catch (error) {
    // If the error is caught, a later step must not take an older result for this one's.
    if (memory.last === before) memory.last = undefined;
    if (step.catch && !step.ensure) setVariable(frame, step.as, undefined);
    throw error;
  }
  if (result) memory.last = result;
  else if (body.kind === "none" && (expect || step.as)) {
    throw new ScenarioMistake("there is no result to work on", {
      hint: "the action before this step was skipped, or failed",
    });
  }
  setVariable(frame, step.as, result?.value ?? null);
  if (step.defer || step.deferGlobal) registerCleanup(step, frame);
  stopIfAborted();
  if (trace.objections[0]) throw new Fault(trace.objections[0], place, frame.trail, [trace]);
  if (expect) check(expect, result ?? { value: null, evidence: [] }, frame);
  return body.kind === "none" ? undefined : result;
}

function runBody(body: Body, frame: Frame, trace: Trace): Promise<Result | undefined> | undefined {
  if (body.kind === "action") return runAction(body, frame, trace);
  const inner = { ...frame, depth: frame.depth + 1 };
  if (body.kind === "use") return runContext(body, inner, trace);
  if (body.kind === "phrase") return runPhrase(body, inner, trace);
  return body.kind === "group" ? runSteps(body.steps, inner, trace) : frame.children?.(inner, trace);
}

export function check(
  { compiled, place }: NonNullable<Step["expect"]>,
  { value, evidence }: Result,
  frame: Frame,
): void {
  let problems: CheckFailure["problems"];
  try {
    problems = compiled.match(value, {
      ...scopeOf(frame),
      context: () => undefined as never,
    }) as CheckFailure["problems"];
  } catch (error) {
    throw new Fault(
      error,
      place,
      frame.trail,
      evidenceOf(
        compiled.names.map(({ name }) => name),
        frame,
      ),
    );
  }
  if (problems.length > 0) throw new Fault(new CheckFailure(problems), aimed(place, "key"), frame.trail, evidence);
}
