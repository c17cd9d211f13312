import { parseDuration } from "../../base/duration.ts";
import { ScenarioMistake } from "../../base/errors.ts";
import type { Mapping } from "../../base/types.ts";
import { copyData, isMapping, kindName } from "../../base/values.ts";
import { inputProblems } from "../../plan/compile/contexts.ts";
import type { Context, UseBody } from "../../plan/types.ts";
import { Variables } from "../../plan/variables.ts";
import { AbortScope } from "../abort.ts";
import { collectEvidence } from "../evidence.ts";
import { type Frame, fill, firstFrame, type HandOver, type Trail } from "../frame.ts";
import { type Instance, inputKey } from "../instances.ts";
import { NOTHING_YET, type Result } from "../latest.ts";
import { Session } from "../session.ts";
import { StepError } from "../step-error.ts";
import type { Trace } from "../trace.ts";
import { runSteps } from "./sequence.ts";
import { withOwnVerdict } from "./soft.ts";

export async function runContext(body: UseBody, frame: Frame, trace: Trace): Promise<Result> {
  const { context, place } = body;
  const { session } = frame;
  const given = body.inputs ? fill(body.inputs, frame, (filled) => checkedInputs(context, filled)) : {};
  const trail: Trail = { kind: "context", name: context.name, place, outer: frame.trail };
  const inputs = withDefaults(context, given, frame, trail);
  const vars = { ...copyData(session.run.project.vars), ...inputs };
  const here: Frame = {
    session,
    memory: { vars, latest: NOTHING_YET },
    settings: frame.settings,
    abort: frame.abort,
    depth: frame.depth,
    softErrors: frame.softErrors,
    isCleanup: frame.isCleanup,
    handOvers: frame.handOvers,
    trail,
  };
  if (context.scope === "call") return { value: await runBody(context, here, trace), evidence: [] };

  const key = inputKey(inputs, context.typeSensitive);
  const { result, isNew } =
    context.scope === "scenario"
      ? session.contexts.obtain(context, key, () => instantiate(context, here, trace))
      : session.run.contexts.obtain(context, key, (earlier) => runApart(context, here, trace, [key, earlier]));
  if (!isNew) trace.summary = "reused";
  if (context.checks && (!isNew || context.scope === "run")) session.hasChecked = true;
  try {
    const { value, handOvers } = await frame.abort.race(result);
    if (context.scope === "run" || !isNew) for (const handOver of handOvers) handOver(frame, trace);
    frame.handOvers?.push(...handOvers);
    // A copy, so that no case can change what another sees.
    return { value: copyData(value), evidence: [] };
  } catch (thrown) {
    if (!(thrown instanceof StepError)) throw new StepError(thrown, place, frame.trail);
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
    throw StepError.of(thrown, trail.place, trail);
  }
}

async function runBody({ steps, returns, place }: Context, frame: Frame, trace: Trace): Promise<unknown> {
  try {
    await runSteps(steps, frame, trace);
    return returns ? fill(returns, frame) : null;
  } catch (thrown) {
    throw StepError.of(thrown, place, frame.trail);
  }
}

async function instantiate(context: Context, frame: Frame, trace: Trace): Promise<Instance> {
  const handOvers: HandOver[] = [];
  return { value: await runBody(context, { ...frame, handOvers }, trace), handOvers };
}

/** A `run` context owes nothing to the case that asks first: not its cookies, its seed or its timeout. */
function runApart(context: Context, user: Frame, trace: Trace, keys: (string | number)[]): Promise<Instance> {
  const { run } = user.session;
  const timeLeft = user.abort.timeLeft();
  const milliseconds = Math.max(
    parseDuration(run.project.flags.values.timeout),
    Number.isFinite(timeLeft) ? timeLeft : 0,
  );
  const abort = new AbortScope(run.lasting, { milliseconds, subject: `the context "${context.name}"` });
  const session = new Session(run, run.project.host("context", context.name, ...keys));
  const create = async (): Promise<Instance> => {
    try {
      const instance = await withOwnVerdict(firstFrame(session, user.memory.vars, abort), (own) =>
        instantiate(context, own, trace),
      );
      session.handWarningsToRun(user.trail);
      return instance;
    } catch (thrown) {
      // The next case will try again, and must not meet the server or the user that this try left.
      await collectEvidence(session.onFailure, trace, thrown as StepError);
      await session.undo();
      throw thrown;
    }
  };
  const creation = create().finally(() => {
    abort.close();
    run.creating.delete(creation);
  });
  run.creating.add(creation);
  return creation;
}

/** Several cases may wait for one creation, and each shows its own line. */
function seenFrom(stopped: StepError, outer: Trail): StepError {
  const extend = (trail: Trail | undefined): Trail => (trail ? { ...trail, outer: extend(trail.outer) } : outer);
  return Object.assign(new StepError(stopped.error, stopped.place, extend(stopped.trail), stopped.evidence), {
    earlier: stopped.earlier,
    before: stopped.before.map((other) => seenFrom(other, outer)),
  });
}
