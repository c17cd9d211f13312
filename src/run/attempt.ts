import { credentialsInData } from "../base/credentials.ts";
import { caseVariables } from "../plan/case-variables.ts";
import type { Case, Step } from "../plan/types.ts";
import type { ScenarioEvent } from "../plugin/events.ts";
import type { AttemptResult, Failure } from "../plugin/results.ts";
import { AbortScope } from "./abort.ts";
import type { CleanupLog } from "./cleanup.ts";
import { collectEvidence } from "./evidence.ts";
import { failureOf, strictFailure } from "./failure.ts";
import { firstFrame } from "./frame.ts";
import { NOTHING_YET } from "./latest.ts";
import { type RunState, Session } from "./session.ts";
import { StepError } from "./step-error.ts";
import { runSteps } from "./steps/sequence.ts";
import { roundedMs, Trace } from "./trace.ts";

const NO_CHECK_RAN = {
  rule: "no-checks",
  message: "no check ran in this case",
  hint: "each was skipped, stood in a loop with nothing to do, or failed inside a catch",
};

export interface AttemptOptions {
  prelude: readonly Step[];
  /** Keeps the details and variables of a passed attempt too. */
  wantsDetails: boolean;
  /** False when no one will read the steps of an attempt that passes, and "notes" when only those are read. */
  wantsPassedSteps?: boolean | "notes";
  /** Called when the steps have failed, before any cleanup. */
  onStopped?(): void;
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
  const errors = frame.softErrors;
  try {
    const [refusal] = project.bus.has("scenarioRun") ? await project.bus.emit("scenarioRun", event) : [];
    if (refusal) throw refusal;
    frame.memory.vars = caseVariables(project, scenario, row, info.id, event.attempt).all();
    project.output.secret(credentialsInData(frame.memory.vars));
    if (options.prelude.length > 0) await runSteps(options.prelude, frame, trace);
    // What every case starts with is neither this one's last result nor its check.
    frame.memory.latest = NOTHING_YET;
    session.hasChecked = false;
    session.hasSkipped = false;
    await runSteps(scenario.steps, frame, trace);
    if (abort.timeLeft() === 0 && abort.isAborted()) throw abort.reason;
  } catch (thrown) {
    errors.push(...StepError.of(thrown, scenario.title.place).all());
  }
  abort.close();
  if (session.hasSkipped && !session.hasChecked)
    session.suspicions.add({ warning: NO_CHECK_RAN, place: scenario.title.place, trail: undefined });

  const stopped = errors.at(-1);
  if (stopped) options.onStopped?.();
  if (stopped) await collectEvidence([...session.onFailure, ...run.onAnyFailure], trace, stopped);
  const log: CleanupLog = { outcome: stopped ? "failed" : "passed", trace: new Trace("cleanup"), errors: [] };
  await session.cleanup.drain(log);
  if (session.globalCleanup) await session.globalCleanup.drain(log);
  const { strict, allow } = project.flags.values;
  // A case that failed was not believed, and its warnings would only bury the cause.
  const warnings = stopped || session.suspicions.isEmpty ? [] : session.suspicions.take(allow);
  const failures = [
    ...errors.map((error) => failureOf(error, "step")),
    ...log.errors.map((error) => failureOf(error, "cleanup")),
    ...(strict ? warnings.map((warning) => strictFailure(warning, "step")) : []),
  ];
  const durationMs = roundedMs(performance.now() - started);
  for (const [name, value] of Object.entries(frame.memory.vars))
    if (typeof value === "string") project.output.secret(credentialsInData(value, name));
  const { wantsPassedSteps = true } = options;
  const isRead = wantsPassedSteps === "notes" ? trace.hasNotes || log.trace.hasNotes : wantsPassedSteps;
  if (!isRead && failures.length + warnings.length === 0 && !project.bus.has("scenarioPassed"))
    return { status: "passed", durationMs, steps: [], cleanup: [], failures };
  const withDetails = options.wantsDetails || failures.length > 0;
  const result = project.output.publish<AttemptResult>({
    status: failures.length > 0 ? "failed" : "passed",
    durationMs,
    steps: trace.toResult(withDetails).steps,
    cleanup: log.trace.toResult(withDetails).steps,
    failures,
    warnings: strict || warnings.length === 0 ? undefined : warnings,
    vars: options.wantsDetails ? project.output.variables(frame.memory.vars) : undefined,
  });
  const name = result.status === "passed" ? "scenarioPassed" : "scenarioFailed";
  const objections = project.bus.has(name) ? await project.bus.emit(name, { ...event, result }) : [];
  if (objections.length === 0) return result;
  const more = objections.map(
    (error): Failure => project.output.publish(failureOf(new StepError(error, scenario.title.place), "run")),
  );
  return { ...result, status: "failed", failures: [...result.failures, ...more] };
}
