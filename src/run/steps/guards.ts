import { parseDuration } from "../../base/duration.ts";
import { CheckFailure } from "../../base/errors.ts";
import type { Step } from "../../plan/types.ts";
import { aimed } from "../../source/findings.ts";
import { AbortScope } from "../abort.ts";
import { errorValue, Fault } from "../fault.ts";
import { type Frame, fill, type Result, setVariable } from "../frame.ts";
import type { Trace } from "../trace.ts";
import { errorNames, runEnsured } from "./ensure.ts";
import { check, runOnce } from "./once.ts";

type Runner = (step: Step, frame: Frame, trace: Trace) => Promise<Result | undefined>;

/** From the outside in: `catch`, `expect_error`, `timeout`, `ensure`. So a timeout covers every attempt, and can be expected. */
export const runGuarded: Runner = (step, frame, trace) => (step.catch ? runCaught : runExpecting)(step, frame, trace);

const runExpecting: Runner = (step, frame, trace) => (step.expectError ? runFailing : runLimited)(step, frame, trace);

const runLimited: Runner = (step, frame, trace) => (step.timeout ? runTimed : runRepeating)(step, frame, trace);

const runRepeating: Runner = (step, frame, trace) =>
  step.ensure ? runEnsured(step, step.ensure, frame, trace) : runOnce(step, frame, trace);

const runCaught: Runner = async (step, frame, trace) => {
  const names = step.catch?.errors && fill(step.catch.errors, frame, errorNames);
  try {
    const result = await runExpecting(step, frame, trace);
    setVariable(frame, step.catch?.as, null);
    return result;
  } catch (thrown) {
    const fault = Fault.of(thrown, step.place, frame.trail);
    if (!fault.maySwallow(frame, names)) throw fault;
    const error = errorValue(fault.error);
    trace.notes.push(`caught ${error.name}: ${error.message}`);
    frame.session.evidence.set(error, fault.evidence);
    setVariable(frame, step.catch?.as, error);
    return undefined;
  }
};

const runFailing: Runner = async (step, frame, trace) => {
  const expected = step.expectError as NonNullable<Step["expectError"]>;
  let passed: Result | undefined;
  try {
    passed = await runLimited(step, frame, trace);
  } catch (thrown) {
    const fault = Fault.of(thrown, step.place, frame.trail);
    if (!fault.maySwallow(frame)) throw fault;
    const result = { value: errorValue(fault.error), evidence: fault.evidence };
    frame.memory.last = result;
    setVariable(frame, step.as, result.value);
    try {
      check(expected, result, frame);
    } catch (mismatch) {
      (mismatch as Fault).earlier = fault;
      throw mismatch;
    }
    trace.notes.push(`failed as expected with ${result.value.name}: ${result.value.message}`);
    return result;
  }
  throw new Fault(
    new CheckFailure("expected an error, but the step passed"),
    aimed(expected.place, "key"),
    frame.trail,
    passed?.evidence,
  );
};

const runTimed: Runner = async (step, frame, trace) => {
  const milliseconds = fill(step.timeout as NonNullable<Step["timeout"]>, frame, parseDuration);
  const abort = new AbortScope(frame.abort, { milliseconds, subject: "the step" });
  try {
    return await runRepeating(step, { ...frame, abort }, trace);
  } finally {
    abort.close();
  }
};
