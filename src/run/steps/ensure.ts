import { parseDuration } from "../../base/duration.ts";
import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { asList } from "../../base/values.ts";
import { structureValidator } from "../../plan/schema/structure.ts";
import type { Step } from "../../plan/types.ts";
import { schemaProblems } from "../../plugin/published.ts";
import { hasTemplate } from "../../template/engine.ts";
import { Fault, fieldsOf } from "../fault.ts";
import { type Frame, fill, type Result } from "../frame.ts";
import type { Trace } from "../trace.ts";
import { runOnce } from "./once.ts";

const DEFAULT_ATTEMPTS = 3;

interface Options {
  attempts?: number;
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
): Promise<Result | undefined> {
  const options = fill(ensure.options, frame, (filled) => readOptions(filled, frame));
  const { attempts = DEFAULT_ATTEMPTS, backoff = 1 } = options;
  const names = options.swallow === undefined ? undefined : errorNames(options.swallow);
  const pauseAfter = (attempt: number): number => {
    const withAttempt = { ...frame, memory: { vars: { ...frame.memory.vars, attempt } } };
    const delay = ensure.delay ? fill(ensure.delay, withAttempt, parseDuration) : parseDuration(options.delay ?? 0);
    return delay && Math.min(delay * backoff ** (attempt - 1), parseDuration(options.max_delay ?? "35000m"));
  };
  let earlier: Fault | undefined;
  for (let attempt = 1; ; attempt++) {
    const trace = parent.child(`attempt ${attempt} of ${attempts}`, parent.action);
    try {
      if (attempt > 1)
        frame.session.run.counters["ensure retries"] = (frame.session.run.counters["ensure retries"] ?? 0) + 1;
      const result = await trace.around(() => runOnce(step, frame, trace));
      parent.summary = trace.summary;
      return result;
    } catch (thrown) {
      const fault = Fault.of(thrown, step.place, frame.trail);
      if (frame.abort.reason) fault.earlier ??= earlier;
      if (attempt >= attempts || !fault.maySwallow(frame, names)) throw fault;
      trace.notes.push(fieldsOf(fault.error).message);
      earlier = fault;
    }
    // Even no pause yields to the event loop, or a timeout or an interrupt could never arrive.
    await frame.abort.sleep(pauseAfter(attempt)).catch((reason: unknown) => {
      throw Object.assign(new Fault(reason, ensure.options.place, frame.trail), { earlier });
    });
  }
}
