import { parseDuration } from "../../base/duration.ts";
import { ScenarioMistake } from "../../base/errors.ts";
import type { Mapping } from "../../base/types.ts";
import { copyData, isMapping, kindName } from "../../base/values.ts";
import { inputProblems } from "../../plan/compile/contexts.ts";
import type { Context, UseBody } from "../../plan/types.ts";
import { Variables } from "../../plan/variables.ts";
import { AbortScope } from "../abort.ts";
import { Fault } from "../fault.ts";
import { type Frame, fill, firstFrame, type Result, type Trail } from "../frame.ts";
import { inputKey } from "../instances.ts";
import { Session } from "../session.ts";
import type { Trace } from "../trace.ts";
import { runSteps } from "./sequence.ts";

export async function runContext(body: UseBody, frame: Frame, trace: Trace): Promise<Result> {
  const { context, place } = body;
  const { session } = frame;
  const given = body.inputs ? fill(body.inputs, frame, (filled) => checkedInputs(context, filled)) : {};
  const trail: Trail = { kind: "context", name: context.name, place, outer: frame.trail };
  const inputs = withDefaults(context, given, frame, trail);
  const vars = { ...copyData(session.run.project.vars), ...inputs };
  const here: Frame = {
    session,
    memory: { vars },
    settings: frame.settings,
    abort: frame.abort,
    depth: frame.depth,
    trail,
  };
  if (context.scope === "call") return { value: await runBody(context, here, trace), evidence: [] };

  const key = inputKey(inputs, context.typeSensitive);
  const { result, isNew } =
    context.scope === "scenario"
      ? session.contexts.obtain(context, key, () => runBody(context, here, trace))
      : session.run.contexts.obtain(context, key, (earlier) => runApart(context, here, trace, [key, earlier]));
  if (!isNew) trace.summary = "reused";
  try {
    // A copy, so that no case can change what another sees.
    return { value: copyData(await frame.abort.race(result)), evidence: [] };
  } catch (thrown) {
    if (!(thrown instanceof Fault)) throw new Fault(thrown, place, frame.trail);
    throw context.scope === "run" ? seenFrom(thrown, trail) : thrown;
  }
}

function checkedInputs(context: Context, filled: unknown): Mapping {
  if (!isMapping(filled)) throw new ScenarioMistake(`with must be a mapping, and this is ${kindName(filled)}`);
  const problems = inputProblems(context, Object.keys(filled));
  if (problems.length > 0) throw new ScenarioMistake(problems);
  return filled;
}

function withDefaults({ inputs, defaults }: Context, given: Mapping, { session }: Frame, trail: Trail): Mapping {
  const needed = new Map([...defaults].filter(([name]) => !Object.hasOwn(given, name)));
  const variables = new Variables({ ...session.run.project.vars, ...given }, needed, () => session.host);
  try {
    return Object.fromEntries(inputs.map((name) => [name, variables.get(name)]));
  } catch (thrown) {
    throw Fault.of(thrown, trail.place, trail);
  }
}

async function runBody({ steps, returns, place }: Context, frame: Frame, trace: Trace): Promise<unknown> {
  try {
    await runSteps(steps, frame, trace);
    return returns ? fill(returns, frame) : null;
  } catch (thrown) {
    throw Fault.of(thrown, place, frame.trail);
  }
}

/** A `run` context owes nothing to the case that asks first: not its cookies, its seed or its timeout. */
function runApart(context: Context, user: Frame, trace: Trace, keys: (string | number)[]): Promise<unknown> {
  const { run } = user.session;
  const timeLeft = user.abort.timeLeft();
  const milliseconds = Math.max(
    parseDuration(run.project.flags.values.timeout),
    Number.isFinite(timeLeft) ? timeLeft : 0,
  );
  const abort = new AbortScope(run.lasting, { milliseconds, subject: `the context "${context.name}"` });
  const session = new Session(run, run.project.host("context", context.name, ...keys));
  const creation = runBody(context, firstFrame(session, user.memory.vars, abort), trace).finally(() => {
    abort.close();
    run.creating.delete(creation);
  });
  run.creating.add(creation);
  return creation;
}

/** Several cases may wait for one creation, and each shows its own line. */
function seenFrom(fault: Fault, outer: Trail): Fault {
  const extend = (trail: Trail | undefined): Trail => (trail ? { ...trail, outer: extend(trail.outer) } : outer);
  return Object.assign(new Fault(fault.error, fault.place, extend(fault.trail), fault.evidence), {
    earlier: fault.earlier,
  });
}
