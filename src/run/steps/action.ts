import { ScenarioMistake } from "../../base/errors.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";
import type { ActionBody } from "../../plan/types.ts";
import { schemaProblems } from "../../plugin/published.ts";
import { asArguments } from "../../plugin/registry.ts";
import { Fault } from "../fault.ts";
import { type Frame, type Result, scopeOf } from "../frame.ts";
import { type Call, stepContext } from "../step-context.ts";
import type { Trace } from "../trace.ts";

export function runAction(body: ActionBody, frame: Frame, trace: Trace): Promise<Result | undefined> {
  const { action, args: written, validate, models } = body;
  const { definition, plugin } = action;
  const { place } = written;
  const inherited = (): readonly Trace[] => evidenceOf(body.reads, frame);
  let call: Call;
  try {
    const { value, parts } = written.compiled.renderWithParts(scopeOf(frame), definition.parts ?? []);
    // `http.post: "{{ request }}"` gives all the arguments when the variable is a mapping, and only the URL otherwise.
    const whole = place.shorthand !== undefined && (value as Mapping)[place.shorthand];
    call = isMapping(whole)
      ? { plugin, place, models, args: whole, parts: {} }
      : { plugin, place, models, args: asArguments(definition, value), parts };
    const problems = validate?.(call.args) ?? [];
    if (problems.length > 0) throw new ScenarioMistake(schemaProblems(problems, action.name));
  } catch (error) {
    throw new Fault(error, place, frame.trail, inherited());
  }
  const result = invoke((step) => definition.run(call.args, step), call, frame, trace, inherited);
  return definition.returnsNothing ? result.then(() => undefined) : result;
}

/** Calls a plugin's function. Its own details explain its result, or else those of the variables that it read. */
export async function invoke(
  run: (step: ReturnType<typeof stepContext>) => unknown,
  call: Call,
  frame: Frame,
  trace: Trace,
  inherited: () => readonly Trace[],
): Promise<Result> {
  const evidence = (): readonly Trace[] => (trace.details.length > 0 ? [trace] : inherited());
  let work: unknown;
  try {
    work = run(stepContext(call, frame, trace));
    const value = (await frame.abort.race(work)) ?? null;
    const result = { value, evidence: evidence() };
    if (typeof value === "object" && value !== null) frame.session.evidence.set(value, result.evidence);
    return result;
  } catch (error) {
    const { abandoned } = frame.session.run;
    if (frame.abort.reason) {
      abandoned.add(work);
      void Promise.allSettled([work]).then(() => abandoned.delete(work));
    }
    // An action that heeds its signal fails with an error of its own, which would hide why it was stopped.
    throw new Fault(frame.abort.reason ?? error, call.place, frame.trail, evidence());
  }
}

export function evidenceOf(names: readonly string[], { memory, session }: Frame): readonly Trace[] {
  return [...new Set(names.flatMap((name) => session.evidence.get(memory.vars[name] as object) ?? []))];
}
