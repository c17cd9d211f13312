import { plain } from "../../base/colors.ts";
import type { Diagnostic } from "../../base/types.ts";
import type { ReporterFactory } from "../../plugin/reporter.ts";
import type { CaseResult, Failure, RunSummary } from "../../plugin/results.ts";
import { formatDiagnostics, visible } from "../../source/print.ts";
import { type Markup, markup } from "../markup.ts";
import { firstFailure, formatCaseFailure, formatFailure } from "../text/failure.ts";
import { oneLine } from "../text/layout.ts";
import { allSteps, remarksOf } from "../text/steps.ts";
import { formatCounts } from "../text/summary.ts";
import { WarningSet } from "../warnings.ts";

interface TestCase {
  kind: "passed" | "failure" | "error" | "skipped";
  durationMs: number;
  xml: Markup;
}

const STYLE = { paint: plain, withAllEvidence: true };
const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);
const kindOf = (failure: Failure | undefined): TestCase["kind"] => (failure?.kind === "check" ? "failure" : "error");

function failureXml(failure: Failure | undefined, text: string): Markup {
  const [tag, message] = [kindOf(failure), oneLine(failure?.problems[0]?.message ?? text, 300)];
  return markup`<${tag} message="${message}" type="${failure?.name ?? "Error"}">${text}</${tag}>`;
}

function testCaseOf(result: CaseResult, warnings: readonly Diagnostic[]): TestCase {
  const { title, file, line, status, durationMs, attempts } = result;
  const failure = firstFailure(result);
  const files = attempts
    .flatMap(({ steps, cleanup }) => allSteps([...steps, ...cleanup]))
    .flatMap(({ attachments }) => attachments);
  const output = [
    ...(status === "flaky" ? [`flaky: passed on attempt ${attempts.length}`, formatCaseFailure(result, STYLE)] : []),
    ...(status === "passed" ? remarksOf(attempts) : []),
    ...(warnings.length > 0 ? [formatDiagnostics(warnings)] : []),
    ...files.map(({ path }) => `[[ATTACHMENT|${path}]]`),
  ].join("\n");
  // Jenkins reads each dot of a class name as a package.
  const group = file
    .replace(/\.\w+$/, "")
    .replaceAll(".", "_")
    .replaceAll("/", ".");
  const inner = [
    status === "skipped" && markup`<skipped message="${oneLine(result.skipReason ?? "", 300)}"/>`,
    status === "failed" && failureXml(failure, formatCaseFailure(result, STYLE)),
    output && markup`<system-out>${output}</system-out>`,
  ];
  const xml = markup`    <testcase name="${visible(title)}" classname="${group}" file="${file}" line="${line}" time="${seconds(durationMs)}">${inner}</testcase>\n`;
  return { kind: status === "failed" ? kindOf(failure) : status === "skipped" ? status : "passed", durationMs, xml };
}

/** A tool that reads only this file must not see green when the run was not. */
function testCasesOfTheRun(summary: RunSummary): TestCase[] {
  const ofTheRun = summary.failures.map((failure) => ({
    kind: kindOf(failure),
    xml: failureXml(failure, formatFailure(failure, STYLE)),
  }));
  const isUnexplained = summary.status !== "passed" && ofTheRun.length === 0 && summary.counts.failed === 0;
  return [
    ...ofTheRun,
    ...(isUnexplained ? [{ kind: kindOf(undefined), xml: failureXml(undefined, formatCounts(summary, plain)) }] : []),
  ].map(({ kind, xml }, index) => ({
    kind,
    durationMs: 0,
    xml: markup`    <testcase name="the run${index > 0 && ` (${index + 1})`}" classname="runsheet" time="0">${xml}</testcase>\n`,
  }));
}

function totals(cases: readonly TestCase[]): Markup {
  const count = (kind: TestCase["kind"]): number => cases.filter((each) => each.kind === kind).length;
  return markup`tests="${cases.length}" failures="${count("failure")}" errors="${count("error")}"`;
}

export const create: ReporterFactory = (sink) => {
  const suites = new Map<string, TestCase[]>();
  const shown = new WarningSet();
  return {
    caseEnded(result) {
      const cases = suites.get(result.file) ?? [];
      cases.push(testCaseOf(result, shown.addCase(result)));
      suites.set(result.file, cases);
    },
    end(summary, { startedAt, seed, warnings }) {
      const unshown = shown.add(warnings);
      const all = [...suites, ["the run", testCasesOfTheRun(summary)] as const].filter(([, cases]) => cases.length > 0);
      sink.write(
        markup`<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="runsheet" ${totals(all.flatMap(([, cases]) => cases))} time="${seconds(summary.durationMs)}">\n`
          .text,
      );
      for (const [name, cases] of all) {
        // A warning stands with the suite of its file, or else with the first.
        const mine = unshown.filter(({ position }) =>
          position && suites.has(position.file) ? position.file === name : name === all[0]?.[0],
        );
        const said = mine.length > 0 && markup`    <system-err>${formatDiagnostics(mine)}</system-err>\n`;
        const time = seconds(cases.reduce((total, { durationMs }) => total + durationMs, 0));
        const skipped = cases.filter(({ kind }) => kind === "skipped").length;
        const head = markup`  <testsuite name="${name}" ${totals(cases)} skipped="${skipped}" time="${time}" timestamp="${startedAt.slice(0, 19)}">\n`;
        sink.write(
          markup`${head}    <properties><property name="seed" value="${seed}"/></properties>\n${cases.map(({ xml }) => xml)}${said}  </testsuite>\n`
            .text,
        );
      }
      sink.write("</testsuites>\n");
    },
  };
};
