import { counted } from "../../base/counted.ts";
import { CheckFailure, ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { kindName } from "../../base/values.ts";
import type { Step } from "../../plan/types.ts";
import { type Frame, fill, holds, setVariable } from "../frame.ts";
import { afterSkipping, anyResult, type Latest, ready } from "../latest.ts";
import { StepError } from "../step-error.ts";
import type { Trace } from "../trace.ts";
import { type Runner, runGuarded } from "./guards.ts";
import { isSkipped, labelOf, markSkipped } from "./heading.ts";
import { passesSoftly } from "./soft.ts";

const DEFAULT_ROUNDS = 100;

/** From the outside in: `for_each`, `while`, and then the guards. */
export const runLooping: Runner = (step, frame, trace) => (step.forEach ? runEach : runRounds)(step, frame, trace);

const runRounds: Runner = (step, frame, trace) => (step.while ? runWhile : runGuarded)(step, frame, trace);

/** The step's result is the list of each item's. Its `catch` variable holds the first error. */
const runEach: Runner = async (step, frame, parent) => {
  const forEach = step.forEach as NonNullable<Step["forEach"]>;
  const items = fill(forEach, frame, (list) => {
    if (Array.isArray(list)) return [...list];
    throw new ScenarioMistake(`for_each takes a list, and this is ${kindName(list)}`);
  });
  const { memory, session } = frame;
  const outerItem = memory.vars.item;
  const readsItem = step.labelTemplate?.compiled.names.some(({ name }) => name === "item");
  if (!readsItem) parent.label = labelOf(step, frame) ?? step.label;
  if (items.length === 0) markSkipped(parent, "the list is empty", frame);
  const values: unknown[] = [];
  const sources: Trace[] = [];
  let firstError: unknown = null;
  try {
    for (const item of items) {
      setVariable(frame, "item", item ?? null);
      const trace = parent.child(`item ${showValue(item)}`, parent.action);
      if (isSkipped(forEach.skipItem, frame, trace)) continue;
      if (readsItem) trace.label = labelOf(step, frame) as string;
      const before = memory.latest;
      let latest: Latest | undefined;
      try {
        latest = await trace.around(() => runRounds(step, frame, trace));
      } catch (thrown) {
        const error = StepError.of(thrown, step.place, frame.trail);
        if (!passesSoftly(error, step, frame)) throw error;
        latest = memory.latest;
      }
      const result = anyResult(latest);
      const isOwn = result !== undefined && result !== anyResult(before);
      values.push(isOwn ? result.value : null);
      if (isOwn && !session.suspicions.isEmpty) sources.push(...result.evidence);
      if (step.catch?.as) firstError ??= memory.vars[step.catch.as];
    }
  } finally {
    setVariable(frame, "item", outerItem);
  }
  setVariable(frame, step.as, values);
  setVariable(frame, step.catch?.as, firstError);
  if (step.body.kind === "none") return undefined;
  // A check of the list is a check of the responses in it.
  session.evidence.set(values, sources);
  memory.latest = ready({ value: values, evidence: sources });
  return memory.latest;
};

/** The step's result is that of its last round. With no round at all, it counts as skipped. */
const runWhile: Runner = async (step, frame, parent) => {
  const { test, source, max } = step.while as NonNullable<Step["while"]>;
  const most = max ? fill(max, frame, readBound) : DEFAULT_ROUNDS;
  let latest: Latest | undefined;
  let rounds = 0;
  while (goesOn(test, frame, rounds)) {
    if (rounds === most) {
      const message = `${source} still holds after ${counted(most, "round")}`;
      const hint = `if it should take longer, write while: { if: ..., max: ${most * 10} }`;
      const evidence = anyResult(latest)?.evidence;
      throw new StepError(new CheckFailure([{ message, hint }], "WHILE_LIMIT"), test.place, frame.trail, evidence);
    }
    rounds++;
    const trace = parent.child(`round ${rounds}`, parent.action);
    latest = await trace.around(() => runGuarded(step, frame, trace));
  }
  parent.summary = counted(rounds, "round");
  if (rounds > 0) return latest;
  markSkipped(parent, `${source} does not hold`, frame);
  frame.memory.latest = afterSkipping(step, frame.memory.latest);
  return undefined;
};

/** A last page often has no `next` at all. Had the name been misspelt, the first round would have met that. */
function goesOn(test: NonNullable<Step["while"]>["test"], frame: Frame, rounds: number): boolean {
  try {
    return holds(test, frame);
  } catch (thrown) {
    const { error, place } = StepError.of(thrown, test.place);
    if (rounds === 0 || !ScenarioMistake.is(error) || !error.message.includes(" has no field ")) throw thrown;
    const hint = "if the loop is to end when it is missing, add | default(null)";
    throw new StepError(new ScenarioMistake(error.problems.map((each) => ({ ...each, hint }))), place, frame.trail);
  }
}

function readBound(filled: unknown): number {
  if (Number.isInteger(filled) && (filled as number) > 0) return filled as number;
  throw new ScenarioMistake(`max must be a whole number above 0, and is ${showValue(filled)}`);
}
