import { ScenarioMistake } from "../../base/errors.ts";
import { showValue, toText } from "../../base/json.ts";
import { kindName } from "../../base/values.ts";
import { reasonToSkip } from "../../plan/case-variables.ts";
import type { Condition, Step } from "../../plan/types.ts";
import type { EventMap } from "../../plugin/events.ts";
import { failureOf } from "../failure.ts";
import { Fault } from "../fault.ts";
import { type Frame, fill, type Memory, type Result, scopeOf, setVariable } from "../frame.ts";
import type { Trace } from "../trace.ts";
import { runGuarded } from "./guards.ts";

/** Runs steps until one fails. Gives the last result that any of them gave. */
export async function runSteps(steps: readonly Step[], frame: Frame, parent: Trace): Promise<Result | undefined> {
  let last: Result | undefined;
  for (const step of steps) last = (await runStep(step, frame, parent)) ?? last;
  return last;
}

/** Throws only `Fault`. */
export async function runStep(step: Step, frame: Frame, parent: Trace): Promise<Result | undefined> {
  const trace = parent.child(step.label, step.body.kind === "action" ? step.body.action.name : undefined);
  const { event, run } = frame.session;
  const isHeard =
    event !== undefined &&
    (run.project.bus.has("stepRun") || run.project.bus.has("stepPassed") || run.project.bus.has("stepFailed"));
  let hasBegun = false;
  let result: Result | undefined;
  try {
    if (isSkipped(step.skip, frame, trace)) {
      passOver(step, frame.memory);
      return undefined;
    }
    if (!step.forEach) trace.label = labelOf(step, frame) ?? step.label;
    hasBegun = true;
    if (isHeard) await announce("stepRun", { step: { label: trace.label, action: trace.action } }, frame);
    result = await (step.forEach ? runEach(step, step.forEach, frame, trace) : runGuarded(step, frame, trace));
    if (result && step.skip.length > 0) frame.memory.alternative = result;
    if (trace.status !== "skipped") trace.end("passed");
    if (isHeard) await announce("stepPassed", { step: trace.toResult(false) }, frame);
    return result;
  } catch (thrown) {
    trace.end("failed");
    const fault = Fault.of(thrown, step.place, frame.trail);
    if (!isHeard) throw fault;
    // The step's own failure matters more than a listener's, which is kept as a note.
    const note = (error: Error): unknown => trace.notes.push(error.message);
    if (!hasBegun) await announce("stepRun", { step: { label: trace.label, action: trace.action } }, frame).catch(note);
    await announce("stepFailed", { step: trace.toResult(false), failure: failureOf(fault, "step") }, frame).catch(note);
    throw fault;
  }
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

function isSkipped(conditions: readonly Condition[], frame: Frame, trace: Trace): boolean {
  const reason = conditions.length === 0 ? undefined : reasonToSkip(conditions, () => scopeOf(frame));
  if (reason !== undefined) skip(trace, reason);
  return reason !== undefined;
}

/** A later `expect` must not take an older result for a skipped action's, unless the two actions are alternatives. */
function passOver({ body }: Step, memory: Memory): void {
  const givesResult = body.kind === "action" ? !body.action.definition.returnsNothing : body.kind !== "none";
  if (givesResult && memory.last !== memory.alternative) memory.stale = memory.last;
}

function skip(trace: Trace, reason: string): void {
  trace.notes.push(reason);
  trace.end("skipped");
}

function labelOf({ labelTemplate }: Step, frame: Frame): string | undefined {
  return labelTemplate && labelTemplate.keyword + fill(labelTemplate, frame, toText);
}

/** The step's result is the list of each item's. Its `catch` variable holds the first error. */
async function runEach(
  step: Step,
  forEach: NonNullable<Step["forEach"]>,
  frame: Frame,
  parent: Trace,
): Promise<Result> {
  const items = fill(forEach, frame, (list) => {
    if (Array.isArray(list)) return [...list];
    throw new ScenarioMistake(`for_each takes a list, and this is ${kindName(list)}`);
  });
  const outerItem = frame.memory.vars.item;
  const readsItem = step.labelTemplate?.compiled.names.some(({ name }) => name === "item");
  if (!readsItem) parent.label = labelOf(step, frame) ?? step.label;
  if (items.length === 0) skip(parent, "the list is empty");
  const values: unknown[] = [];
  let firstError: unknown = null;
  try {
    for (const item of items) {
      setVariable(frame, "item", item ?? null);
      const trace = parent.child(`item ${showValue(item)}`, parent.action);
      if (isSkipped(forEach.skipItem, frame, trace)) continue;
      if (readsItem) trace.label = labelOf(step, frame) as string;
      values.push((await trace.around(() => runGuarded(step, frame, trace)))?.value ?? null);
      if (step.catch?.as) firstError ??= frame.memory.vars[step.catch.as];
    }
  } finally {
    setVariable(frame, "item", outerItem);
  }
  setVariable(frame, step.as, values);
  setVariable(frame, step.catch?.as, firstError);
  const result = { value: values, evidence: [] };
  if (step.body.kind !== "none") frame.memory.last = result;
  return result;
}
