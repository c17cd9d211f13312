import type { Step } from "../../plan/types.ts";
import type { EventMap } from "../../plugin/events.ts";
import { failureOf } from "../failure.ts";
import type { Frame } from "../frame.ts";
import { afterSkipping, type Latest } from "../latest.ts";
import { StepError } from "../step-error.ts";
import type { Trace } from "../trace.ts";
import { isSkipped, labelOf } from "./heading.ts";
import { runLooping } from "./loops.ts";
import { passesSoftly } from "./soft.ts";

/** Runs steps until one fails. Gives what became of the last action among them, or nothing if there was none. */
export async function runSteps(steps: readonly Step[], frame: Frame, parent: Trace): Promise<Latest | undefined> {
  const before = frame.memory.latest;
  for (const step of steps) await runStep(step, frame, parent);
  return frame.memory.latest === before ? undefined : frame.memory.latest;
}

/** Throws only `StepError`. */
export async function runStep(step: Step, frame: Frame, parent: Trace): Promise<void> {
  const trace = parent.child(step.label, step.body.kind === "action" ? step.body.action.name : undefined);
  const { memory, softErrors } = frame;
  const { event, run } = frame.session;
  const isHeard =
    event !== undefined &&
    (run.project.bus.has("stepRun") || run.project.bus.has("stepPassed") || run.project.bus.has("stepFailed"));
  const softBefore = softErrors.length;
  let hasBegun = false;
  let stopped: StepError | undefined;
  try {
    if (step.skip.length > 0 && isSkipped(step.skip, frame, trace)) {
      memory.latest = afterSkipping(step, memory.latest);
      return;
    }
    if (!step.forEach) trace.label = labelOf(step, frame) ?? step.label;
    hasBegun = true;
    if (isHeard) await announce("stepRun", { step: { label: trace.label, action: trace.action } }, frame);
    const own = await runLooping(step, frame, trace);
    if (own?.state === "ready" && step.skip.length > 0) memory.latest = { state: "chosen", result: own.result };
    if (softErrors.length === softBefore) {
      if (trace.status !== "skipped") trace.end("passed");
      if (isHeard) await announce("stepPassed", { step: trace.toResult(false) }, frame);
      return;
    }
  } catch (thrown) {
    stopped = StepError.of(thrown, step.place, frame.trail);
  }

  trace.end("failed");
  if (isHeard) {
    // The step's own failure matters more than a listener's, which is kept as a note.
    const note = (error: Error): unknown => trace.notes.push(error.message);
    const failure = failureOf(stopped ?? (softErrors[softBefore] as StepError), "step");
    if (!hasBegun) await announce("stepRun", { step: { label: trace.label, action: trace.action } }, frame).catch(note);
    await announce("stepFailed", { step: trace.toResult(false), failure }, frame).catch(note);
  }
  if (stopped && !passesSoftly(stopped, step, frame)) throw stopped;
}

async function announce<Name extends "stepRun" | "stepPassed" | "stepFailed">(
  name: Name,
  data: Omit<EventMap[Name], "scenario" | "attempt" | "depth">,
  { session, depth }: Frame,
): Promise<void> {
  const { bus, output } = session.run.project;
  const [error] = await bus.emit(name, { ...session.event, depth, ...output.publish(data) } as EventMap[Name]);
  if (error) throw error;
}
