import { parseDuration } from "../../base/duration.ts";
import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { asList } from "../../base/values.ts";
import { structureValidator } from "../../plan/schema/structure.ts";
import type { Step, Value } from "../../plan/types.ts";
import { schemaProblems } from "../../plugin/published.ts";
import { hasTemplate } from "../../template/engine.ts";
import { type Frame, fill } from "../frame.ts";
import type { Latest } from "../latest.ts";
import { fieldsOf, StepError } from "../step-error.ts";
import type { Trace } from "../trace.ts";
import { runOnce } from "./once.ts";
import { withOwnVerdict } from "./soft.ts";

const DEFAULT_ATTEMPTS = 3;
const CONTRACT_VIOLATION = "CONTRACT_VIOLATION";
const DEFAULT_POLL = "100ms";

interface Options {
  attempts?: number;
  for?: string;
  delay?: string;
  backoff?: number;
  max_delay?: string;
  swallow?: unknown;
}

export function errorNames(filled: unknown): readonly string[] {
  const names = asList(filled);
  if (names.every((name) => typeof name === "string")) return names;
  throw new ScenarioMistake(`this must be the names or codes of errors, and is ${showValue(filled)}`);
}

function readOptions(filled: unknown, { session }: Frame): Options {
  // The schema excuses text that looks like a template, and what a template gave is no longer one.
  if (hasTemplate(filled)) throw new ScenarioMistake(`ensure cannot take ${showValue(filled)}`);
  const problems = schemaProblems(structureValidator(session.run.project.validators, "stepKeys")({ ensure: filled }));
  if (problems.length > 0)
    throw new ScenarioMistake(problems.map((problem) => ({ ...problem, path: problem.path.slice(1) })));
  return typeof filled === "number" ? { attempts: filled } : (filled as Options);
}

export async function runEnsured(
  step: Step,
  ensure: NonNullable<Step["ensure"]>,
  frame: Frame,
  parent: Trace,
): Promise<Latest | undefined> {
  const options = fill(ensure.options, frame, (filled) => readOptions(filled, frame));
  const isTimed = options.for !== undefined;
  const { attempts = isTimed ? Number.POSITIVE_INFINITY : DEFAULT_ATTEMPTS } = options;
  const deadline = isTimed ? performance.now() + parseDuration(options.for) : Number.POSITIVE_INFINITY;
  const names = options.swallow === undefined ? undefined : errorNames(options.swallow);
  const { run, suspicions } = frame.session;
  const tries = { isCleanupRegistered: false };
  let earlier: StepError | undefined;
  for (let attempt = 1; ; attempt++) {
    const trace = parent.child(
      `attempt ${attempt}${Number.isFinite(attempts) ? ` of ${attempts}` : ""}`,
      parent.action,
    );
    if (attempt > 1) run.counters["ensure retries"] = (run.counters["ensure retries"] ?? 0) + 1;
    let isOver = false;
    const wasRetried = (): boolean => isOver || (frame.wasRetried?.() ?? false);
    try {
      const latest = await trace.around(() =>
        withOwnVerdict({ ...frame, wasRetried }, (own) => runOnce(step, own, trace, tries)),
      );
      parent.summary = trace.summary;
      return latest;
    } catch (thrown) {
      const stopped = StepError.of(thrown, step.place, frame.trail);
      if (frame.abort.reason) stopped.earlier ??= earlier;
      if (attempt >= attempts || performance.now() >= deadline || !stopped.maySwallow(frame, names)) throw stopped;
      if (breaksContract(stopped) && !names?.includes(CONTRACT_VIOLATION)) throw stopped;
      // Only the last failed try can still explain anything, and each may hold a large response.
      parent.steps.at(-2)?.dropDetails();
      trace.notes.push(run.project.output.publish(fieldsOf(stopped.first.error).message));
      suspicions.dropWithin(trace);
      earlier = stopped;
      isOver = true;
    }
    const pause = Math.min(pauseAfter(attempt, options, ensure.delay, frame), deadline - performance.now());
    // Even no pause yields to the event loop, or a timeout or an interrupt could never arrive.
    await frame.abort.sleep(Math.max(0, pause)).catch((reason: unknown) => {
      throw Object.assign(new StepError(reason, ensure.options.place, frame.trail), { earlier });
    });
  }
}

/** An answer that the API's document forbids was given, and a better one later does not take it back. */
function breaksContract(stopped: StepError): boolean {
  return [...stopped.before, stopped].some(({ error }) => fieldsOf(error).code === CONTRACT_VIOLATION);
}

function pauseAfter(attempt: number, options: Options, written: Value | undefined, frame: Frame): number {
  const withAttempt = { ...frame, memory: { ...frame.memory, vars: { ...frame.memory.vars, attempt } } };
  const usual = options.delay ?? (options.for === undefined ? 0 : DEFAULT_POLL);
  const delay = written ? fill(written, withAttempt, parseDuration) : parseDuration(usual);
  if (delay === 0) return 0;
  return Math.min(delay * (options.backoff ?? 1) ** (attempt - 1), parseDuration(options.max_delay ?? "35000m"));
}
