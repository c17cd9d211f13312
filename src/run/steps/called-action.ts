import { ScenarioMistake } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping, setKey } from "../../base/values.ts";
import { compileMatcher } from "../../match/matchers/compile.ts";
import type { CompiledMatcher } from "../../match/types.ts";
import type { Placed } from "../../plan/variables.ts";
import type { ActionDefinition } from "../../plugin/definition.ts";
import { schemaProblems } from "../../plugin/published.ts";
import { asArguments, exceptMatchers } from "../../plugin/registry.ts";
import type { CallOptions } from "../../plugin/step.ts";
import { hasTemplate } from "../../template/engine.ts";
import type { Frame } from "../frame.ts";
import { currentResult } from "../latest.ts";
import type { Invocation } from "../step-context.ts";
import { StepError } from "../step-error.ts";
import { Trace } from "../trace.ts";
import { invoke } from "./action.ts";

const DEEPEST_CALL = 50;

/** `step.call`: one action runs another. It is given the other's own error, which it may catch. */
export async function callAction(
  name: string,
  given: unknown,
  { quiet = false }: CallOptions,
  caller: Invocation,
  frame: Frame,
  parent: Trace,
): Promise<unknown> {
  const { registry, validators } = frame.session.run.project;
  const action = registry.actions.get(name);
  if (!action)
    throw new ScenarioMistake(`plugin "${caller.plugin}" calls an unknown action "${name}"`, {
      hint: didYouMean(name, registry.actions.keys()),
    });
  const callDepth = (caller.callDepth ?? 0) + 1;
  if (callDepth > DEEPEST_CALL) throw new ScenarioMistake(`actions call each other without end, through ${name}`);
  if (frame.abort.isAborted()) throw frame.abort.reason;

  const { definition, plugin } = action;
  const { place, models } = caller;
  const args = asArguments(definition, given ?? null);
  const call = asMatchers(definition, { plugin, place, models, args, parts: {}, callDepth }, frame);
  const problems =
    definition.schema === undefined ? [] : exceptMatchers(validators.get(definition.schema)(call.args), call.matchers);
  if (problems.length > 0) {
    const blamed = `plugin "${caller.plugin}" calls ${name} wrongly`;
    throw new ScenarioMistake(
      schemaProblems(problems, name).map(({ message, hint }) => ({ message: `${blamed}: ${message}`, hint })),
    );
  }
  if (definition.checks) frame.session.hasChecked = true;
  const trace = quiet ? new Trace(name, name) : parent.child(name, name);
  try {
    return await trace.around(async () => {
      const run = (step: Parameters<typeof definition.run>[1]): unknown => definition.run(call.args, step);
      const latest = await invoke(run, call, frame, trace, () => []);
      if (trace.objections[0]) throw trace.objections[0];
      return currentResult(latest)?.value;
    });
  } catch (thrown) {
    throw thrown instanceof StepError ? thrown.error : thrown;
  }
}

/** Takes the matcher fields out of arguments that came as data, from another action or whole from a variable. */
export function asMatchers({ matchers: fields = [] }: ActionDefinition, call: Invocation, frame: Frame): Invocation {
  if (fields.length === 0 || !isMapping(call.args)) return call;
  const { templates, validators, registry } = frame.session.run.project;
  const args = { ...call.args };
  const matchers: Record<string, Placed<CompiledMatcher>> = {};
  for (const field of fields.filter((each) => args[each] !== undefined)) {
    const vars: Mapping = {};
    const tools = { templates, validators, models: call.models, operators: registry.operators };
    const compiled = compileMatcher(withTextAsVariables(args[field], vars), tools);
    if (compiled.problems.length > 0) throw new ScenarioMistake([...compiled.problems]).under([field]);
    const match: CompiledMatcher["match"] = (actual, scope) => compiled.match(actual, { ...scope, vars });
    matchers[field] = { compiled: { problems: [], names: [], match }, place: call.place };
    delete args[field];
  }
  return { ...call, args, matchers };
}

/** Data is never filled as a template, so text that looks like one is handed to the matcher in a variable. */
function withTextAsVariables(data: unknown, vars: Mapping): unknown {
  if (Array.isArray(data)) return data.map((item) => withTextAsVariables(item, vars));
  if (isMapping(data)) {
    const copy: Mapping = {};
    for (const [key, value] of Object.entries(data))
      setKey(copy, withTextAsVariables(key, vars) as string, withTextAsVariables(value, vars));
    return copy;
  }
  if (!hasTemplate(data)) return data;
  const name = `text${Object.keys(vars).length}`;
  vars[name] = data;
  return `{{ ${name} }}`;
}
