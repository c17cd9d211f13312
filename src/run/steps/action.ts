import { ActionError, ScenarioMistake } from "../../base/errors.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";
import type { ActionBody } from "../../plan/types.ts";
import { schemaProblems } from "../../plugin/published.ts";
import { asArguments, exceptMatchers } from "../../plugin/registry.ts";
import type { StepContext } from "../../plugin/step.ts";
import { evidenceOf, type Frame, scopeAt } from "../frame.ts";
import { type Latest, ready } from "../latest.ts";
import { type Invocation, stepContext } from "../step-context.ts";
import { StepError } from "../step-error.ts";
import type { Trace } from "../trace.ts";
import { asMatchers } from "./called-action.ts";
import { Oversights } from "./oversights.ts";

export function runAction(body: ActionBody, frame: Frame, trace: Trace): Promise<Latest | undefined> {
  const { action, args: written, validate, models, reads, matchers } = body;
  const { definition, plugin } = action;
  const { place } = written;
  const inherited = (): readonly Trace[] =>
    evidenceOf(
      reads.map(({ name }) => name),
      frame,
    );
  let call: Invocation;
  try {
    const { value, parts } = written.compiled.renderWithParts(scopeAt(place, frame), definition.parts ?? []);
    // `http.post: "{{ request }}"` gives all the arguments when the variable is a mapping, and only the URL otherwise.
    const whole = place.shorthand !== undefined && (value as Mapping)[place.shorthand];
    call = isMapping(whole)
      ? { plugin, place, models, matchers, args: whole, parts: {} }
      : { plugin, place, models, matchers, args: asArguments(definition, value), parts };
    if (definition.matchers && !matchers) call = asMatchers(definition, call, frame);
    const problems = exceptMatchers(validate?.(call.args) ?? [], call.matchers);
    if (problems.length > 0) throw new ScenarioMistake(schemaProblems(problems, action.name));
  } catch (error) {
    throw new StepError(error, place, frame.trail, inherited());
  }
  const { session } = frame;
  session.hasChecked ||= definition.checks === true;
  // Logging a response is no check of it. Nor is handing it on whole, for a later `expect` to judge.
  if (definition.checks) session.suspicions.noteReads(reads, frame);
  else if (!definition.returnsNothing && !session.suspicions.isEmpty)
    session.suspicions.noteReads(
      reads.filter(({ keys }) => keys?.length),
      frame,
    );
  const latest = invoke((step) => definition.run(call.args, step), call, frame, trace, inherited, definition.checks);
  return definition.returnsNothing ? latest.then(() => undefined) : latest;
}

/** Calls a plugin's function. Its own details explain its result, or else those of the variables that it read. */
export async function invoke(
  run: (step: StepContext) => unknown,
  call: Invocation,
  frame: Frame,
  trace: Trace,
  inherited: () => readonly Trace[],
  isCheck = false,
): Promise<Latest> {
  const { session } = frame;
  const evidence = (): readonly Trace[] => {
    if (trace.details.length > 0 || trace.awaitsCheck) return [trace];
    return trace.steps.length > 0 ? trace.steps.slice(-1) : inherited();
  };
  let work: unknown;
  try {
    const oversights = new Oversights(call);
    work = run(oversights.watch(stepContext(call, frame, trace)));
    const value = (await frame.abort.race(work)) ?? null;
    oversights.refuseAny(value);
    const result = { value, evidence: evidence() };
    if (typeof value === "object" && value !== null) session.evidence.set(value, result.evidence);
    session.actionsDone++;
    return ready(result);
  } catch (error) {
    const { abandoned } = session.run;
    if (frame.abort.reason) {
      abandoned.add(work);
      void Promise.allSettled([work]).then(() => abandoned.delete(work));
    }
    // An action that heeds its signal fails with an error of its own, which would hide why it was stopped.
    const stopped = new StepError(frame.abort.reason ?? error, call.place, frame.trail, evidence());
    stopped.isVerdict = isCheck && !frame.abort.reason && ActionError.is(error);
    throw stopped;
  }
}
