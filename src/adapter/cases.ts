import { resolve } from "node:path";
import { after, describe, type TestContext, test } from "node:test";
import { compileFunction } from "node:vm";
import { plain } from "../base/colors.ts";
import type { Position } from "../base/types.ts";
import type { Case } from "../plan/types.ts";
import type { CaseResult } from "../plugin/results.ts";
import { firstFailure, formatCaseFailure } from "../report/text/failure.ts";
import { oneLine } from "../report/text/layout.ts";
import { remarksOf } from "../report/text/steps.ts";
import type { Run } from "../run/run.ts";
import type { Reporting } from "./reporting.ts";

type Location = Pick<Position, "file" | "line"> & Partial<Position>;
type Registrar = (title: string, body: (context: TestContext) => unknown) => void;

/** node:test takes a test's location from its caller, so the caller is compiled as if it stood at the user's line. */
function registrarAt({ file, line }: Location): Registrar {
  const call = compileFunction("test(title, body)", ["test", "title", "body"], {
    filename: resolve(file),
    lineOffset: line - 1,
  });
  return (title, body) => call(test, title, body);
}

/** Runsheet's own frames would tell the user nothing, so the one frame is the place in their file. */
function errorAt(text: string, location: Location | undefined): Error {
  const error = new Error(text);
  error.stack = `Error: ${text}\n    at ${location ? `${resolve(location.file)}:${location.line}:${location.column ?? 1}` : "runsheet"}`;
  return error;
}

/** A test that stands for the whole suite when there are no cases to run. With no `complaint` it is skipped. */
export function registerVerdict(title: string, complaint: string | undefined, location?: Location): void {
  (location ? registrarAt(location) : test)(title, (context: TestContext) => {
    if (complaint !== undefined) throw errorAt(`nothing was run\n\n${complaint}`, location);
    context.skip();
  });
}

function tellNode(result: CaseResult, fails: boolean, context: TestContext): void {
  if (result.status === "skipped") context.skip(oneLine(result.skipReason ?? "", 200));
  const failure = firstFailure(result);
  if (!failure) {
    for (const remark of remarksOf(result.attempts)) context.diagnostic(remark);
    return;
  }
  const headline = `${result.status === "flaky" ? "flaky: " : ""}${oneLine(failure.problems[0]?.message ?? failure.name, 200)}`;
  const text = `${headline}\n\n${formatCaseFailure(result, { paint: plain })}`;
  if (fails) throw errorAt(text, failure.problems[0]?.position ?? result);
  context.diagnostic(text);
}

/** `finish` is told how many cases node:test started, and gives the text of whatever failed outside them. */
export function registerCases(
  cases: readonly Case[],
  run: Run,
  reporting: Reporting,
  concurrency: number,
  finish: (started: number) => Promise<string | undefined>,
): void {
  let started = 0;
  // A hook of the root runs even when a name pattern leaves out the last case, or all of them.
  after(async () => {
    const complaint = await finish(started);
    if (complaint) throw errorAt(complaint, undefined);
  });
  const registerAll = (): void => {
    let [scenario, registrar] = [undefined as unknown, test as Registrar];
    for (const each of cases) {
      if (each.scenario !== scenario) [scenario, registrar] = [each.scenario, registrarAt(each.info)];
      registrar(each.info.title, async (context) => {
        started++;
        const result = await run.runCase(each, reporting.caseStarted);
        reporting.caseEnded(result);
        tellNode(result, run.fails(result), context);
      });
    }
  };
  if (cases.length === 0) registerVerdict("this shard has no cases", undefined);
  else if (concurrency === 1) registerAll();
  else describe("scenarios", { concurrency }, registerAll);
}
