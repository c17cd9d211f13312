import { plain } from "../../base/colors.ts";
import { relativePath } from "../../base/paths.ts";
import type { Diagnostic } from "../../base/types.ts";
import type { ReporterFactory } from "../../plugin/reporter.ts";
import type { Failure } from "../../plugin/results.ts";
import { firstFailure, formatCaseFailure, formatFailure } from "../text/failure.ts";

type Where = { file: string; line: number; column?: number } | undefined;

const escaped = (text: string, special: RegExp): string => text.replace(special, encodeURIComponent);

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

export const create: ReporterFactory = (sink) => {
  // Held back to the end, so that no command lands in the middle of another reporter's line.
  const lines: string[] = [];
  return {
    caseEnded(result) {
      if (result.status !== "failed" && result.status !== "flaky") return;
      const [level, title] =
        result.status === "flaky" ? ["warning", `flaky: ${result.title}`] : ["error", result.title];
      lines.push(
        annotation(level, placeOf(firstFailure(result)) ?? result, title, formatCaseFailure(result, { paint: plain })),
      );
    },
    end({ failures }, { warnings, notices }) {
      const ofTheRun = failures.map((failure) =>
        annotation("error", placeOf(failure), "the run", formatFailure(failure, { paint: plain })),
      );
      sink.write(
        [
          ...lines,
          ...ofTheRun,
          ...warnings.map(annotateDiagnostic),
          ...notices.map((notice) => annotation("notice", undefined, undefined, notice)),
        ].join(""),
      );
    },
  };
};
