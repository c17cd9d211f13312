import { plain } from "../../base/colors.ts";
import { relativePath } from "../../base/paths.ts";
import type { Diagnostic } from "../../base/types.ts";
import type { ReporterFactory } from "../../plugin/reporter.ts";
import type { CaseResult, Failure } from "../../plugin/results.ts";
import { visible } from "../../source/print.ts";
import { formatCaseFailure, formatFailure } from "../text/failure.ts";

type Where = { file: string; line: number; column?: number } | undefined;

const MOST_FOR_A_CASE = 10;
const STYLE = { paint: plain };

const escaped = (text: string, special: RegExp): string => visible(text).replace(special, encodeURIComponent);

/** A workflow command that GitHub shows at a line of the pull request. */
function annotation(level: string, where: Where, title: string | undefined, message: string): string {
  const file = where && relativePath(process.env.GITHUB_WORKSPACE ?? ".", where.file);
  const properties = Object.entries({ file, line: where?.line, col: where?.column, title })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${escaped(String(value), /[%\r\n:,]/g)}`);
  return `::${`${level} ${properties.join(",")}`.trim()}::${escaped(message, /[%\r\n]/g)}\n`;
}

export function annotateDiagnostic({ severity, position, message, hint }: Diagnostic): string {
  return annotation(severity, position, undefined, hint ? `${message}\n${hint}` : message);
}

const placeOf = (failure: Failure | undefined): Where => failure?.problems[0]?.position;

export function annotateRunFailure(failure: Failure): string {
  return annotation("error", placeOf(failure), "the run", formatFailure(failure, STYLE));
}

/** The whole story at the first failure, and each further one, such as a soft check's, at its own line. */
export function annotateCase(result: CaseResult): string {
  if (result.status !== "failed" && result.status !== "flaky") return "";
  const [level, title] = result.status === "flaky" ? ["warning", `flaky: ${result.title}`] : ["error", result.title];
  const [first, ...rest] = result.attempts.findLast(({ status }) => status === "failed")?.failures ?? [];
  const byLine = new Map(rest.map((each) => [`${placeOf(each)?.file}:${placeOf(each)?.line}`, each]));
  byLine.delete(`${placeOf(first)?.file}:${placeOf(first)?.line}`);
  const further = [...byLine.values()].filter(placeOf).slice(0, MOST_FOR_A_CASE - 1);
  return [
    annotation(level, placeOf(first) ?? result, title, formatCaseFailure(result, STYLE)),
    ...further.map((each) => annotation(level, placeOf(each), title, formatFailure({ ...each, details: [] }, STYLE))),
  ].join("");
}

export const create: ReporterFactory = (sink) => {
  // Held back to the end, so that no command lands in the middle of another reporter's line.
  let ofTheCases = "";
  return {
    caseEnded(result) {
      ofTheCases += annotateCase(result);
    },
    end({ failures }, { warnings, notices }) {
      sink.write(
        [
          ofTheCases,
          ...failures.map(annotateRunFailure),
          ...warnings.map(annotateDiagnostic),
          ...notices.map((notice) => annotation("notice", undefined, undefined, notice)),
        ].join(""),
      );
    },
  };
};
