import type { Step } from "../../plan/types.ts";
import { AbortScope } from "../abort.ts";
import type { CleanupTask } from "../cleanup.ts";
import type { Fault } from "../fault.ts";
import type { Frame } from "../frame.ts";
import { Session } from "../session.ts";
import { runStep } from "./sequence.ts";

/** Registers a step's `defer` and `defer_global`, with the variables and settings as they are now. */
export function registerCleanup({ defer, deferGlobal }: Step, frame: Frame): void {
  const { session } = frame;
  const kept = { ...frame, memory: { ...frame.memory }, settings: { ...frame.settings }, depth: 0 };
  if (defer) session.cleanup.push(taskOf(defer, kept));
  if (!deferGlobal) return;
  // The case will be over by then. Its cookies stay, since the cleanup may need its login.
  const afterTheCase = new Session(session.run, session.host, undefined, session.state);
  session.run.cleanup.push(taskOf(deferGlobal, { ...kept, session: afterTheCase }));
}

/** The steps of one list run in the order they are written, and each runs even if the one before it failed. */
function taskOf(steps: readonly Step[], kept: Frame): CleanupTask {
  return async ({ outcome, trace, faults }) => {
    const frame = {
      ...kept,
      memory: { ...kept.memory, vars: { ...kept.memory.vars, outcome } },
      settings: { ...kept.settings },
    };
    for (const step of steps) {
      const abort = new AbortScope(undefined, step.timeout ? undefined : kept.session.run.cleanupLimit);
      await runStep(step, { ...frame, abort }, trace).catch((fault: Fault) => faults.push(fault));
      abort.close();
    }
  };
}
