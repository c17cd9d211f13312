import type { Paint } from "../../base/colors.ts";
import type { CaseResult, Failure, FailureProblem, StepResult } from "../../plugin/results.ts";
import { formatPosition, visible } from "../../source/print.ts";
import { aroundDifference } from "./cut.ts";
import { mark, oneLine } from "./layout.ts";
import { isPoll } from "./steps.ts";

const WIDTH = 200;
/** With its heading and the counts, the list stays within 40 lines. */
const MOST_LINES = 34;
const MOST_REASONS = 2;
const OUTPUT_TITLE = /body|stderr|output/i;

/** A failed case in a few plain lines, the most telling first. */
export interface Gist {
  title: string;
  place: string;
  reasons: string[];
  /** What the failed step did, and what came back. */
  evidence: string;
}

/** Long sides would fill the line before they differ. */
function reasonOf({ message, expected, actual }: FailureProblem): string {
  if (message.length <= WIDTH || expected === undefined || actual === undefined)
    return oneLine(message.replace(/(?<![:;])\n(?=\S)/g, "; "), WIDTH);
  const [wanted, found] = aroundDifference(oneLine(expected, Infinity), oneLine(actual, Infinity), 60);
  return oneLine(`${/^\S{1,60}: /.exec(message)?.[0] ?? ""}expected ${wanted}, got ${found}`, WIDTH);
}

/** The summary of the first step that failed, or else of the last action before it. */
function lastSummary(steps: readonly StepResult[]): string | undefined {
  const failed = steps.findIndex(({ status }) => status === "failed");
  // Of polls that all failed, the last is the one that counts.
  const upToIt = failed < 0 || steps.every(isPoll) ? steps : steps.slice(0, failed + 1);
  for (const step of upToIt.toReversed()) {
    const summary = step.summary ?? lastSummary(step.steps);
    if (summary) return summary;
  }
  return undefined;
}

export function gistOfFailures(title: string, failures: readonly Failure[], did?: string): Gist {
  const [first] = failures;
  const all = failures.flatMap(({ phase, problems }) => problems.map((problem) => ({ phase, problem })));
  const reasons = all.slice(0, MOST_REASONS).map(({ phase, problem }, index) => {
    const more =
      index === MOST_REASONS - 1 && all.length > MOST_REASONS ? ` (and ${all.length - MOST_REASONS} more)` : "";
    return `${phase === "cleanup" ? "in cleanup: " : ""}${reasonOf(problem)}${more}`;
  });
  const output = first?.details.find((detail) => OUTPUT_TITLE.test(detail.title));
  const said = output ? (output.excerpt ?? output.text) : first?.causes.at(-1);
  const position = first?.problems[0]?.position;
  return {
    title: oneLine(title, WIDTH),
    place: position ? visible(formatPosition(position)) : "",
    reasons,
    evidence: oneLine([first?.details.length && did, said?.slice(0, 1000).trim()].filter(Boolean).join("  "), WIDTH),
  };
}

export function gistOf({ title, file, line, attempts }: CaseResult): Gist {
  const { failures = [], steps = [], cleanup = [] } = attempts.findLast(({ status }) => status === "failed") ?? {};
  const gist = gistOfFailures(title, failures, lastSummary(failures[0]?.phase === "cleanup" ? cleanup : steps));
  return { ...gist, place: gist.place || visible(`${file}:${line}`) };
}

/** The list that ends a run. The more failures there are, the less is said of each. */
export function formatClosingList(gists: readonly Gist[], paint: Paint): string {
  if (gists.length === 0) return "";
  const room = Math.floor(MOST_LINES / gists.length);
  const lines = gists.slice(0, MOST_LINES).flatMap(({ title, place, reasons, evidence }) => {
    const head = `  ${mark("failed", paint)} ${title}${place && `  ${paint("cyan", place)}`}`;
    if (room < 2) return [`${head}  ${oneLine(reasons[0] ?? "", 80)}`];
    const inner = [
      ...reasons.slice(0, Math.max(1, room - 2)),
      ...(evidence && room > 2 ? [paint("dim", evidence)] : []),
    ];
    return [head, ...inner.map((line) => `      ${line}`)];
  });
  const rest = gists.length > MOST_LINES ? [`  … and ${gists.length - MOST_LINES} more`] : [];
  return ["failed:", ...lines, ...rest].join("\n");
}
