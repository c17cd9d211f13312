import type { CaseResult, Detail, Failure, FailureProblem } from "../../plugin/results.ts";
import { formatExcerpt, formatPosition, formatRelated, visible } from "../../source/print.ts";
import { diffLines, narrowedDiff } from "./diff.ts";
import { excerptOf, isCommand } from "./excerpt.ts";
import { clipped, indented, mark, type TextStyle } from "./layout.ts";
import { formatAttempt } from "./steps.ts";

const MOST_DIFF_LINES = 20;
const LONGEST_DIFF_RUN = 8;
const WIDEST_DIFF_LINE = 120;
const MOST_PROBLEMS = 10;

const showsAll = ({ verbose, withAllEvidence }: TextStyle): boolean => Boolean(verbose || withAllEvidence);

function formatDiff({ expected, actual }: FailureProblem, style: TextStyle): string[] {
  if (expected === undefined || actual === undefined) return [];
  const whole = diffLines(expected, actual);
  const all = style.verbose ? whole : narrowedDiff(whole, WIDEST_DIFF_LINE, LONGEST_DIFF_RUN);
  const lines = all.slice(0, showsAll(style) ? undefined : MOST_DIFF_LINES).map(({ sign, text }) => {
    const line = `${sign} ${visible(text)}`;
    return sign === " " ? line : style.paint(sign === "-" ? "green" : "red", line);
  });
  if (lines.length < all.length) lines.push(`… ${all.length - lines.length} more lines`);
  return lines.length === 0 ? [] : [style.paint("dim", "- expected  + actual"), ...lines];
}

/** Problems at one place share its excerpt. */
function formatProblems(problems: readonly FailureProblem[], style: TextStyle): string[] {
  const groups = new Map<string, FailureProblem[]>();
  for (const problem of problems) {
    const place = problem.position ? formatPosition(problem.position) : "";
    groups.set(place, [...(groups.get(place) ?? []), problem]);
  }
  return [...groups].map(([place, group]) => {
    const note = group
      .flatMap(({ message, hint }) => [clipped(message, 600, style), ...(hint ? [clipped(hint, 600, style)] : [])])
      .join("\n");
    const position = group[0]?.position;
    const head = position
      ? [style.paint("cyan", place), formatExcerpt(position, note, style.paint)]
      : [style.paint("red", note)];
    return [...head, ...group.flatMap((problem) => formatDiff(problem, style))].join("\n");
  });
}

function formatDetails({ details, problems }: Failure, style: TextStyle): string[] {
  // Results that were stored by an earlier release have no excerpts.
  const excerpts = details.map((detail) =>
    showsAll(style) ? undefined : (detail.excerpt ?? excerptOf(detail, problems)),
  );
  const lines = details.map((detail, index) => formatDetail(detail, excerpts[index], style));
  const isCut = excerpts.some((excerpt) => excerpt !== undefined);
  return isCut ? [...lines, style.paint("dim", "(shortened: --verbose and the reports show more)")] : lines;
}

function formatDetail(detail: Detail, excerpt: string | undefined, style: TextStyle): string {
  const shown = visible((excerpt ?? detail.text).trimEnd().replaceAll("\r\n", "\n"));
  const isBlock = shown.includes("\n") && !isCommand(detail);
  return `${style.paint("dim", `${visible(detail.title)}:`)}${isBlock ? `\n${indented(shown)}` : ` ${shown}`}`;
}

export function formatFailure(failure: Failure, style: TextStyle): string {
  const { phase, problems, related, causes, stack } = failure;
  const shown = showsAll(style) ? problems : problems.slice(0, MOST_PROBLEMS);
  const places = [
    ...formatProblems(shown, style),
    ...(shown.length < problems.length ? [`… and ${problems.length - shown.length} more; --verbose shows all`] : []),
    ...related.map((place) => formatRelated(place, style.paint)),
  ];
  const origins = [
    ...causes.map((cause) => `caused by ${clipped(cause, 600, style)}`),
    ...(stack ? [style.paint("dim", indented(visible(stack)))] : []),
  ];
  const blocks = [
    [...(phase === "cleanup" ? [style.paint("red", "in cleanup:")] : []), ...places, ...origins],
    formatDetails(failure, style),
  ];
  return blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}

/** Several soft checks of one response share its evidence, which is shown once, after the last of them. */
export function withEvidenceOnce(failures: readonly Failure[]): Failure[] {
  const isSame = (one: Failure | undefined, other: Failure | undefined): boolean =>
    one?.details.length === other?.details.length &&
    Boolean(one?.details.every(({ text }, index) => text === other?.details[index]?.text));
  const result: Failure[] = [];
  let earlier: Failure[] = [];
  for (const [index, failure] of failures.entries()) {
    if (isSame(failure, failures[index + 1])) {
      earlier.push(failure);
      result.push({ ...failure, details: [] });
      continue;
    }
    const details = failure.details.map((detail, place) => {
      const lines = [...earlier, failure].flatMap((each) => each.details[place]?.excerpt?.split("\n") ?? []);
      const isMerged = earlier.length > 0 && lines.length > 0 && /body/.test(detail.title);
      return isMerged ? { ...detail, excerpt: [...new Set(lines)].join("\n") } : detail;
    });
    result.push({ ...failure, details });
    earlier = [];
  }
  return result;
}

function formatFailures(failures: readonly Failure[], style: TextStyle): string[] {
  // The last is what ended the case, and no failed cleanup may go unseen.
  const shown = failures.filter(
    ({ phase }, index) =>
      showsAll(style) || index < MOST_PROBLEMS || phase !== "step" || failures[index + 1]?.phase !== "step",
  );
  const left = failures.length - shown.length;
  return [
    ...withEvidenceOnce(shown).map((failure) => formatFailure(failure, style)),
    ...(left > 0 ? [`… and ${left} more failed checks; --verbose shows all`] : []),
  ];
}

/** The step trail, the place, the evidence and the way to repeat it: the same in every reporter. */
export function formatCaseFailure({ attempts, status, repeat }: CaseResult, style: TextStyle): string {
  const failed = attempts.flatMap((attempt, index) =>
    attempt.status === "failed" ? { attempt, number: index + 1 } : [],
  );
  const shown = style.verbose ? failed : status === "flaky" ? failed.slice(0, 1) : failed.slice(-1);
  const blocks = shown.flatMap(({ attempt, number }) => {
    const heading = attempts.length > 1 ? [`attempt ${number} of ${attempts.length} (${failed.length} failed):`] : [];
    return [[...heading, ...formatAttempt(attempt, style)].join("\n"), ...formatFailures(attempt.failures, style)];
  });
  return [
    blocks.filter(Boolean).join("\n\n"),
    ...(repeat ? [`${style.paint("dim", "repeat with:")} ${visible(repeat)}`] : []),
  ].join("\n");
}

export function formatTitledFailure(result: CaseResult, style: TextStyle): string {
  return `${mark(result.status, style.paint)} ${style.paint("bold", visible(result.title))}\n${indented(formatCaseFailure(result, style))}`;
}

/** The first thing that went wrong in a case, on one line where it can be. */
export function firstFailure({ attempts }: CaseResult): Failure | undefined {
  return attempts.findLast(({ status }) => status === "failed")?.failures[0];
}
