import type { CleanupLog, CleanupTask } from "./cleanup.ts";
import { failureOf } from "./failure.ts";
import type { StepError } from "./step-error.ts";
import { Trace } from "./trace.ts";

/** Gives plugins a last look, such as for a screenshot. What they leave is shown at the step that failed. */
export async function collectEvidence(
  collectors: Iterable<CleanupTask>,
  root: Trace,
  stopped: StepError,
): Promise<void> {
  const log: CleanupLog = { outcome: "failed", trace: new Trace("evidence"), errors: [] };
  for (const collect of collectors) await collect(log);
  const failed = root.steps.findLast(({ status }) => status === "failed") ?? root;
  for (const found of log.trace.steps) {
    failed.notes.push(...found.notes);
    failed.attachments.push(...found.attachments);
  }
  failed.notes.push(
    ...log.errors.map((other) => `no evidence was collected: ${failureOf(other, "run").problems[0]?.message}`),
  );
  if (log.trace.steps.length > 0) stopped.evidence = [...stopped.evidence, ...log.trace.steps];
}
