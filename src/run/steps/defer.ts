import type { Mapping } from "../../base/types.ts";
import type { Step } from "../../plan/types.ts";
import { AbortScope } from "../abort.ts";
import type { CleanupTask } from "../cleanup.ts";
import { type Frame, setVariable } from "../frame.ts";
import type { Result } from "../latest.ts";
import { Session } from "../session.ts";
import type { StepError } from "../step-error.ts";
import { runStep } from "./sequence.ts";
import { variablesNeeded } from "./variables-needed.ts";

/** What the tries of one `ensure` share. */
export interface Tries {
  /** A failed try has registered a cleanup that would be the same for every try. */
  isCleanupRegistered: boolean;
}

type Cleanups = Pick<Step, "defer" | "deferGlobal">;

/** Registers a step's `defer` and `defer_global`, with the variables and settings as they are now. */
export function registerCleanup({ defer, deferGlobal }: Cleanups, frame: Frame, tries?: Tries): void {
  if (tries?.isCleanupRegistered) return;
  const { session } = frame;
  const kept = { ...frame, memory: { ...frame.memory }, settings: { ...frame.settings }, depth: 0, isCleanup: true };
  if (defer) session.cleanup.push(taskOf(defer, kept));
  if (!deferGlobal) return;
  // The case will be over by then. Its cookies stay, since the cleanup may need its login.
  const afterTheCase = new Session(session.run, session.host, undefined, session.state);
  session.pushGlobal(taskOf(deferGlobal, { ...kept, session: afterTheCase }));
}

/** The same for a step whose nested steps failed part of the way. What needs a variable that was never set is left out. */
export function registerPartialCleanup(
  step: Step,
  failed: Frame,
  varsBefore: Readonly<Mapping>,
  reached: Result | undefined,
  tries?: Tries,
): void {
  const frame = { ...failed, memory: { ...failed.memory } };
  setVariable(frame, step.as, reached?.value);
  const { vars } = frame.memory;
  const runnable = (steps: Step[] | undefined): Step[] | undefined => {
    const known = new Set([...Object.keys(vars), "outcome"]);
    return steps?.filter((each) => variablesNeeded([each], known).length === 0);
  };
  const cleanups = { defer: runnable(step.defer), deferGlobal: runnable(step.deferGlobal) };
  const [all, kept] = [step, cleanups].map(({ defer = [], deferGlobal = [] }) => [...defer, ...deferGlobal]) as [
    Step[],
    Step[],
  ];
  const isOfThisTry = variablesNeeded(kept, new Set()).some((name) => vars[name] !== varsBefore[name]);
  if (tries && !isOfThisTry && kept.length < all.length) return;
  registerCleanup(cleanups, frame, tries);
  if (tries && !isOfThisTry) tries.isCleanupRegistered = true;
}

/** The steps of one list run in the order they are written, and each runs even if the one before it failed. */
function taskOf(steps: readonly Step[], kept: Frame): CleanupTask {
  return async ({ outcome, trace, errors }) => {
    const frame = {
      ...kept,
      memory: { ...kept.memory, vars: { ...kept.memory.vars, outcome } },
      settings: { ...kept.settings },
      softErrors: errors,
    };
    for (const step of steps) {
      const abort = new AbortScope(undefined, step.timeout ? undefined : kept.session.run.cleanupLimit);
      await runStep(step, { ...frame, abort }, trace).catch((error: StepError) => errors.push(...error.all()));
      abort.close();
    }
    if (!kept.session.event) kept.session.handWarningsToRun();
  };
}
