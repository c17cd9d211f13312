import { showValue } from "../base/json.ts";
import { mapValues } from "../base/values.ts";
import { caseVariables } from "../plan/case-variables.ts";
import type { Case, Step } from "../plan/types.ts";
import type { ScenarioEvent } from "../plugin/events.ts";
import type { AttemptResult, Failure } from "../plugin/results.ts";
import { AbortScope } from "./abort.ts";
import type { CleanupLog } from "./cleanup.ts";
import { failureOf } from "./failure.ts";
import { Fault } from "./fault.ts";
import { firstFrame } from "./frame.ts";
import { type RunState, Session } from "./session.ts";
import { runSteps } from "./steps/sequence.ts";
import { roundedMs, Trace } from "./trace.ts";

export interface AttemptOptions {
  prelude: readonly Step[];
  /** Keeps the details and variables of a passed attempt too. */
  wantsDetails: boolean;
}

/** Runs a case once, with its cleanup. Never throws. The result is redacted. */
export async function runAttempt(
  run: RunState,
  each: Case,
  event: ScenarioEvent,
  options: AttemptOptions,
): Promise<AttemptResult> {
  const { project } = run;
  const { scenario, row, info } = each;
  const started = performance.now();
  const session = new Session(run, project.host(info.id, event.attempt), event);
  const abort = new AbortScope(run.abort, {
    milliseconds: each.timeoutMs,
    subject: "the case",
    hint: "to allow more, raise timeout in the scenario or in [run]",
  });
  const frame = firstFrame(session, {}, abort);
  const trace = new Trace(info.title);
  let fault: Fault | undefined;
  try {
    const [refusal] = project.bus.has("scenarioRun") ? await project.bus.emit("scenarioRun", event) : [];
    if (refusal) throw refusal;
    frame.memory.vars = caseVariables(project, scenario, row, info.id, event.attempt).all();
    await runSteps(options.prelude, frame, trace);
    frame.memory.last = undefined;
    await runSteps(scenario.steps, frame, trace);
  } catch (thrown) {
    fault = Fault.of(thrown, scenario.title.place);
  }
  abort.close();

  if (fault) await collectEvidence(session, trace, fault);
  const log: CleanupLog = { outcome: fault ? "failed" : "passed", trace: new Trace("cleanup"), faults: [] };
  await session.cleanup.drain(log);
  const failures = [
    ...(fault ? [failureOf(fault, "step")] : []),
    ...log.faults.map((other) => failureOf(other, "cleanup")),
  ];
  const withDetails = options.wantsDetails || failures.length > 0;
  const result = project.output.publish<AttemptResult>({
    status: failures.length > 0 ? "failed" : "passed",
    durationMs: roundedMs(performance.now() - started),
    steps: trace.toResult(withDetails).steps,
    cleanup: log.trace.toResult(withDetails).steps,
    failures,
    vars: options.wantsDetails ? (mapValues(frame.memory.vars, showValue) as Record<string, string>) : undefined,
  });
  const name = result.status === "passed" ? "scenarioPassed" : "scenarioFailed";
  const errors = project.bus.has(name) ? await project.bus.emit(name, { ...event, result }) : [];
  if (errors.length === 0) return result;
  const more = errors.map(
    (error): Failure => project.output.publish(failureOf(new Fault(error, scenario.title.place), "run")),
  );
  return { ...result, status: "failed", failures: [...result.failures, ...more] };
}

/** Gives plugins a last look, such as for a screenshot. What they leave is shown at the step that failed. */
async function collectEvidence({ onFailure }: Session, root: Trace, fault: Fault): Promise<void> {
  const log: CleanupLog = { outcome: "failed", trace: new Trace("evidence"), faults: [] };
  for (const collect of onFailure) await collect(log);
  const failed = root.steps.at(-1) ?? root;
  for (const found of log.trace.steps) {
    failed.notes.push(...found.notes);
    failed.attachments.push(...found.attachments);
  }
  failed.notes.push(
    ...log.faults.map((other) => `no evidence was collected: ${failureOf(other, "run").problems[0]?.message}`),
  );
  if (log.trace.steps.length > 0) fault.evidence = [...fault.evidence, ...log.trace.steps];
}
