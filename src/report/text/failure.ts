import type { CaseResult, Detail, Failure, FailureProblem } from "../../plugin/results.ts";
import { formatExcerpt, formatPosition, formatRelated } from "../../source/print.ts";
import { diffLines } from "./diff.ts";
import { clipped, indented, mark, type TextStyle } from "./layout.ts";
import { formatAttempt } from "./steps.ts";

const MOST_DIFF_LINES = 40;

function formatDiff({ expected, actual }: FailureProblem, style: TextStyle): string[] {
  if (expected === undefined || actual === undefined) return [];
  const all = diffLines(expected, actual);
  const lines = all.slice(0, style.verbose ? undefined : MOST_DIFF_LINES).map(({ sign, text }) => {
    const line = `${sign} ${clipped(text, 400, style)}`;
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

function formatDetail({ title, text }: Detail, style: TextStyle): string {
  const shown = clipped(text.trimEnd(), 2000, style);
  return `${style.paint("dim", `${title}:`)}${shown.includes("\n") ? `\n${indented(shown)}` : ` ${shown}`}`;
}

export function formatFailure({ phase, problems, related, causes, stack, details }: Failure, style: TextStyle): string {
  const places = [...formatProblems(problems, style), ...related.map((place) => formatRelated(place, style.paint))];
  const origins = [
    ...causes.map((cause) => `caused by ${clipped(cause, 600, style)}`),
    ...(stack ? [style.paint("dim", indented(stack))] : []),
  ];
  const blocks = [
    [...(phase === "cleanup" ? [style.paint("red", "in cleanup:")] : []), ...places, ...origins],
    details.map((detail) => formatDetail(detail, style)),
  ];
  return blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}

/** The step trail, the place, the evidence and the way to repeat it: the same in every reporter. */
export function formatCaseFailure({ attempts, status, repeat }: CaseResult, style: TextStyle): string {
  const failed = attempts.flatMap((attempt, index) =>
    attempt.status === "failed" ? { attempt, number: index + 1 } : [],
  );
  const shown = style.verbose ? failed : status === "flaky" ? failed.slice(0, 1) : failed.slice(-1);
  const blocks = shown.flatMap(({ attempt, number }) => {
    const heading = attempts.length > 1 ? [`attempt ${number} of ${attempts.length} (${failed.length} failed):`] : [];
    return [
      [...heading, ...formatAttempt(attempt, style)].join("\n"),
      ...attempt.failures.map((failure) => formatFailure(failure, style)),
    ];
  });
  return [
    blocks.filter(Boolean).join("\n\n"),
    ...(repeat ? [`${style.paint("dim", "repeat with:")} ${repeat}`] : []),
  ].join("\n");
}

export function formatTitledFailure(result: CaseResult, style: TextStyle): string {
  return `${mark(result.status, style.paint)} ${style.paint("bold", result.title)}\n${indented(formatCaseFailure(result, style))}`;
}

/** The first thing that went wrong in a case, on one line where it can be. */
export function firstFailure({ attempts }: CaseResult): Failure | undefined {
  return attempts.findLast(({ status }) => status === "failed")?.failures[0];
}
