import { sep } from "node:path";
import { fileURLToPath } from "node:url";
import { ActionError, CheckFailure, InvalidInput, type Problem, ScenarioMistake } from "../base/errors.ts";
import { showJson, showValue } from "../base/json.ts";
import { packageFile } from "../base/lazy.ts";
import { displayPath } from "../base/paths.ts";
import type { Diagnostic, RelatedPlace } from "../base/types.ts";
import type { Failure, FailureProblem } from "../plugin/results.ts";
import { positionOf } from "../source/places.ts";
import { usesIn } from "./frame.ts";
import { causeChain, fieldsOf, type StepError } from "./step-error.ts";

const MOST_PROBLEMS = 100;
const KINDS_BY_CODE: Record<string, Failure["kind"]> = { TIMEOUT: "timeout", INTERRUPTED: "interrupted" };

/** An error as reports show it. Not yet redacted. */
export function failureOf(stopped: StepError, phase: Failure["phase"]): Failure {
  const { error, earlier } = stopped;
  const { name, code } = fieldsOf(error);
  const ownKind = ActionError.is(error) ? KINDS_BY_CODE[error.code] : undefined;
  const causes = [...causeChain(error).slice(1), ...(earlier ? [earlier.error] : [])];
  return {
    kind: ownKind ?? (stopped.isMistake ? "mistake" : CheckFailure.is(error) ? "check" : "error"),
    phase,
    name,
    code: code === null ? undefined : String(code),
    ...placed(stopped),
    details: (stopped.evidence.some(({ details }) => details.length > 0)
      ? stopped
      : (earlier ?? stopped)
    ).evidence.flatMap((trace) => trace.readDetails()),
    causes: causes.map(headline),
    stack: isPlainlyWorded(error) ? undefined : causeChain(error).map(userFrames).find(Boolean),
  };
}

/** A warning as it fails a strict run. Another try would only hide it, as it would a mistake. */
export function strictFailure({ message, hint, position, rule }: Diagnostic, phase: Failure["phase"]): Failure {
  const problems = [{ message, hint, position }];
  return { kind: "mistake", phase, name: "Warning", code: rule, problems, related: [], details: [], causes: [] };
}

/** A stack helps only where someone's code went wrong. */
function isPlainlyWorded(error: unknown): boolean {
  return ActionError.is(error) && error.code !== "PLUGIN_ERROR" && error.code !== "STRAY_ERROR";
}

function headline(error: unknown): string {
  const { name, message } = fieldsOf(error);
  return message ? `${name}: ${message}` : error instanceof Error ? name : showValue(error);
}

function problemsOf(error: unknown): Problem[] {
  if (!CheckFailure.is(error) && !ScenarioMistake.is(error)) {
    return [ActionError.is(error) ? { message: error.message, hint: error.hint } : { message: headline(error) }];
  }
  const more = error.problems.length - MOST_PROBLEMS;
  if (error.problems.length === 0) return [{ message: error.name }];
  return more > 0 ? [...error.problems.slice(0, MOST_PROBLEMS), { message: `and ${more} more` }] : error.problems;
}

/** A failure inside a phrase is shown at the phrase, where the scenario's author can see it, and then in the pattern. */
function placed({ error, place, trail }: StepError): Pick<Failure, "problems" | "related"> {
  const problems: FailureProblem[] = InvalidInput.is(error)
    ? error.diagnostics.map(({ message, hint, position }) => ({
        message,
        hint,
        position: position ?? (place && positionOf(place)),
      }))
    : problemsOf(error).map((problem) => ({
        message: problem.message,
        hint: problem.hint,
        position: place && positionOf(place, problem),
        ...("expected" in problem && { expected: forDiff(problem.expected), actual: forDiff(problem.actual) }),
      }));
  const uses = usesIn(trail);
  const related = uses.map(
    ({ kind, name, place: at }): RelatedPlace => ({
      message: kind === "context" ? `the context "${name}" is used here` : `in a pattern of ${name}`,
      position: positionOf(at),
    }),
  );
  const outermost = uses.findLastIndex(({ kind }) => kind === "phrase");
  const [use, inner] = [related[outermost], problems[0]?.position];
  if (!use || !inner) return { problems, related };
  return {
    problems: problems.map((problem) => ({ ...problem, position: use.position })),
    related: [
      ...related.slice(0, outermost).reverse(),
      { message: use.message, position: inner },
      ...related.slice(outermost + 1),
    ],
  };
}

function forDiff(value: unknown): string {
  try {
    return typeof value === "string" ? value : showJson(value, 2);
  } catch {
    return showValue(value);
  }
}

function userFrames(error: unknown): string | undefined {
  const own = ["dist", "src", "plugins"].map((folder) => packageFile(folder) + sep);
  const frames = String(fieldsOf(error).stack)
    .split("\n")
    .flatMap((line) => {
      const [, name = "", where, place] =
        /^\s+at (?:async )?(?:(.+?) \()?((?:file:|\/|\w:\\).*?)(:\d+:\d+)\)?$/.exec(line) ?? [];
      const file = where?.startsWith("file:") ? fileURLToPath(where) : where;
      if (!file || own.some((folder) => file.startsWith(folder)) || file.includes(`${sep}node_modules${sep}`))
        return [];
      return name ? `at ${name} (${displayPath(file)}${place})` : `at ${displayPath(file)}${place}`;
    });
  return frames.length > 0 ? frames.join("\n") : undefined;
}
