import type { StepContext } from "../plugin/step.ts";

/**
 * Tasks for when the process ends before cleanup can, as on a second Ctrl-C. They cannot wait for anything.
 * Take a task out again once cleanup has done its work.
 */
export function lastResorts(step: StepContext<unknown>): Promise<Set<() => void>> {
  return step.shared("last resorts", () => {
    const tasks = new Set<() => void>();
    process.on("exit", () => {
      for (const task of tasks) {
        try {
          task();
        } catch {
          // The others must still run, and there is no one left to tell.
        }
      }
    });
    return tasks;
  });
}
