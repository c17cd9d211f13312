import { parseDuration } from "../../base/duration.ts";
import { CheckFailure } from "../../base/errors.ts";
import type { Step } from "../../plan/types.ts";
import { aimed } from "../../source/places.ts";
import { AbortScope } from "../abort.ts";
import { type Frame, fill, setVariable } from "../frame.ts";
import { currentResult, type Latest, ready } from "../latest.ts";
import { errorValue, StepError } from "../step-error.ts";
import type { Trace } from "../trace.ts";
import { check } from "./check.ts";
import { errorNames, runEnsured } from "./ensure.ts";
import { warnOfWrongFailure } from "./expected-error.ts";
import { runOnce } from "./once.ts";
import { withOwnVerdict } from "./soft.ts";

export type Runner = (step: Step, frame: Frame, trace: Trace) => Promise<Latest | undefined>;

/** From the outside in: `catch`, `expect_error`, `timeout`, `ensure`. So a timeout covers every attempt, and can be expected. */
export const runGuarded: Runner = (step, frame, trace) => (step.catch ? runCaught : runExpecting)(step, frame, trace);

const runExpecting: Runner = (step, frame, trace) => (step.expectError ? runFailing : runLimited)(step, frame, trace);

const runLimited: Runner = (step, frame, trace) => (step.timeout ? runTimed : runRepeating)(step, frame, trace);

const runRepeating: Runner = (step, frame, trace) =>
  step.ensure ? runEnsured(step, step.ensure, frame, trace) : runOnce(step, frame, trace);

const runCaught: Runner = async (step, frame, trace) => {
  const names = step.catch?.errors && fill(step.catch.errors, frame, errorNames);
  const { session } = frame;
  const { hasChecked } = session;
  try {
    const latest = await withOwnVerdict(frame, (own) => runExpecting(step, own, trace));
    setVariable(frame, step.catch?.as, null);
    return latest;
  } catch (thrown) {
    const stopped = StepError.of(thrown, step.place, frame.trail);
    if (!stopped.maySwallow(frame, names)) throw stopped;
    const error = errorValue(stopped.first.error);
    trace.notes.push(`caught ${error.name}: ${error.message}`);
    // A check whose failure was caught has decided nothing, until something looks at the error.
    session.hasSkipped ||= session.hasChecked;
    session.hasChecked = hasChecked;
    session.suspicions.dropWithin(trace);
    session.evidence.set(error, stopped.first.evidence);
    setVariable(frame, step.catch?.as, error);
    return undefined;
  }
};

const runFailing: Runner = async (step, frame, trace) => {
  const expected = step.expectError as NonNullable<Step["expectError"]>;
  let passed: Latest | undefined;
  try {
    passed = await withOwnVerdict(frame, (own) => runLimited(step, own, trace));
  } catch (thrown) {
    const stopped = StepError.of(thrown, step.place, frame.trail);
    if (!stopped.maySwallow(frame)) throw stopped;
    const { first } = stopped;
    const result = { value: errorValue(first.error), evidence: first.evidence };
    const latest = ready(result);
    frame.memory.latest = latest;
    frame.session.suspicions.dropWithin(trace);
    setVariable(frame, step.as, result.value);
    try {
      await check(expected, result, frame);
    } catch (mismatch) {
      (mismatch as StepError).earlier = first;
      throw mismatch;
    }
    warnOfWrongFailure(step, result.value, frame);
    trace.notes.push(`failed as expected with ${result.value.name}: ${result.value.message}`);
    return latest;
  }
  throw new StepError(
    new CheckFailure("expected an error, but the step passed"),
    aimed(expected.place, "key"),
    frame.trail,
    currentResult(passed)?.evidence,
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
