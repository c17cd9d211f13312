import { plain } from "../../base/colors.ts";
import type { AttemptResult, StepResult } from "../../plugin/results.ts";
import { clipped, indented, mark, oneLine, type TextStyle } from "./layout.ts";

const MOST_STEPS = 30;
const WIDEST_LABEL = 44;
const MOST_REMARKS = 50;

function holdsFailure({ status, steps }: StepResult): boolean {
  return status === "failed" || steps.some(holdsFailure);
}

/** One line for each step. Unless verbose, only steps with a failure inside are opened. */
function formatSteps(steps: readonly StepResult[], style: TextStyle): string[] {
  const { paint, verbose } = style;
  const shown = verbose
    ? steps
    : steps.filter((step, index) => index >= steps.length - MOST_STEPS || step.status === "failed").slice(-MOST_STEPS);
  const width = Math.min(WIDEST_LABEL, Math.max(0, ...shown.slice(0, 1000).map(({ label }) => label.length)));
  const lines = shown.flatMap((step) => {
    const label = oneLine(step.label, 120);
    const summary = step.summary && paint("dim", oneLine(step.summary, 160));
    const isOpen = verbose || step.steps.some(holdsFailure);
    const remarks = [
      ...step.notes.map((note) => clipped(note, 500, style)),
      ...step.attachments.map(({ path }) => `saved ${path}`),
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
    ? [paint("dim", `… ${steps.length - shown.length} earlier steps`), ...lines]
    : lines;
}

export function formatAttempt({ steps, cleanup, vars, failures }: AttemptResult, style: TextStyle): string[] {
  const showsCleanup = cleanup.length > 0 && (style.verbose || failures.some(({ phase }) => phase === "cleanup"));
  const variables = style.verbose
    ? Object.entries(vars ?? {}).map(([name, value]) => indented(`${name} = ${oneLine(value, 500)}`))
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

/** What a passed case has to say: logs, skipped steps, caught errors, retries. */
export function remarksOf(attempts: readonly AttemptResult[]): string[] {
  const last = attempts.at(-1);
  const remarks = allSteps(last ? [...last.steps, ...last.cleanup] : []).flatMap(({ label, action, status, notes }) =>
    notes.map((note) =>
      clipped(
        action === "log" && status !== "skipped" ? note : `${status === "skipped" ? "skipped " : ""}${label}: ${note}`,
        2000,
        { paint: plain },
      ),
    ),
  );
  return remarks.length > MOST_REMARKS
    ? [...remarks.slice(0, MOST_REMARKS), `… and ${remarks.length - MOST_REMARKS} more; --verbose shows all`]
    : remarks;
}
