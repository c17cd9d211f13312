import { plain } from "../../base/colors.ts";
import type { AttemptResult, StepResult } from "../../plugin/results.ts";
import { visible } from "../../source/print.ts";
import { clipped, indented, mark, oneLine, type TextStyle } from "./layout.ts";

const MOST_STEPS = 12;
const MOST_POLLS = 3;
const WIDEST_LABEL = 44;
const MOST_REMARKS = 50;

function holdsFailure(step: StepResult): boolean {
  return step.status === "failed" || (!isSettled(step) && step.steps.some(holdsFailure));
}

/** A try of `ensure`. */
export const isPoll = ({ label }: StepResult): boolean => /^attempt \d+( of \d+)?$/.test(label);

/** Whether an action failed and was tried again until it passed. */
const isSettled = ({ status, steps }: StepResult): boolean => status === "passed" && steps.some(isPoll);

/** The steps that lead up to the end, and those that failed before. Of many polls, the last few are enough. */
function stepsWorthShowing(steps: readonly StepResult[]): StepResult[] {
  if (steps.length > 0 && steps.every(isPoll)) return steps.slice(-MOST_POLLS);
  return steps.filter((step, index) => index >= steps.length - MOST_STEPS || holdsFailure(step)).slice(-2 * MOST_STEPS);
}

/** One line for each step. Unless verbose, only steps with a failure inside are opened. */
function formatSteps(steps: readonly StepResult[], style: TextStyle): string[] {
  const { paint, verbose } = style;
  const shown = verbose ? steps : stepsWorthShowing(steps);
  const width = Math.min(WIDEST_LABEL, Math.max(0, ...shown.slice(0, 1000).map(({ label }) => label.length)));
  const lines = shown.flatMap((step) => {
    const label = oneLine(step.label, 120);
    const summary = step.summary && paint("dim", oneLine(step.summary, 160));
    const isOpen = verbose || (!isSettled(step) && step.steps.some(holdsFailure));
    const remarks = [
      ...step.notes.map((note) => clipped(note, 500, style)),
      ...step.attachments.map(({ path }) => `saved ${visible(path)}`),
    ];
    const inner = [
      ...remarks.map((remark) => indented(paint("dim", remark))),
      ...(isOpen ? formatSteps(step.steps, style) : []),
    ];
    return [
      `${mark(step.status, paint)} ${summary ? `${label.padEnd(width)}  ${summary}` : label}`,
      ...inner.map((line) => indented(line)),
    ];
  });
  return shown.length < steps.length
    ? [paint("dim", `… ${steps.length - shown.length} earlier ${steps.every(isPoll) ? "attempts" : "steps"}`), ...lines]
    : lines;
}

export function formatAttempt({ steps, cleanup, vars, failures }: AttemptResult, style: TextStyle): string[] {
  const showsCleanup = cleanup.length > 0 && (style.verbose || failures.some(({ phase }) => phase === "cleanup"));
  const variables = style.verbose
    ? Object.entries(vars ?? {}).map(([name, value]) => indented(oneLine(`${name} = ${value}`, 500)))
    : [];
  return [
    ...formatSteps(steps, style),
    ...(showsCleanup ? ["cleanup:", ...formatSteps(cleanup, style).map((line) => indented(line))] : []),
    ...(variables.length > 0 ? ["variables:", ...variables] : []),
  ];
}

export function allSteps(steps: readonly StepResult[]): StepResult[] {
  return steps.flatMap((step) => (step.steps.length === 0 ? step : [step, ...allSteps(step.steps)]));
}

/** Without the polls that came to nothing. */
function stepsThatCount(steps: readonly StepResult[]): StepResult[] {
  return steps.flatMap((step) => [step, ...stepsThatCount(isSettled(step) ? step.steps.slice(-1) : step.steps)]);
}

/** What a passed case has to say: logs, skipped steps, caught errors, retries. */
export function remarksOf(attempts: readonly AttemptResult[]): string[] {
  const last = attempts.at(-1);
  const remarks = stepsThatCount(last ? [...last.steps, ...last.cleanup] : []).flatMap(
    ({ label, action, status, notes }) =>
      notes.map((note) =>
        clipped(
          action === "log" && status !== "skipped"
            ? note
            : `${status === "skipped" ? "skipped " : ""}${label}: ${note}`,
          2000,
          { paint: plain },
        ),
      ),
  );
  return remarks.length > MOST_REMARKS
    ? [...remarks.slice(0, MOST_REMARKS), `… and ${remarks.length - MOST_REMARKS} more; --verbose shows all`]
    : remarks;
}
