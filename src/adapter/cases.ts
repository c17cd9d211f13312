import { resolve } from "node:path";
import { after, beforeEach, describe, type TestContext, test } from "node:test";
import { compileFunction } from "node:vm";
import { plain } from "../base/colors.ts";
import { fingerprint } from "../base/random.ts";
import type { Position } from "../base/types.ts";
import type { Case } from "../plan/types.ts";
import type { CaseResult } from "../plugin/results.ts";
import { firstFailure, formatCaseFailure } from "../report/text/failure.ts";
import { oneLine } from "../report/text/layout.ts";
import { remarksOf } from "../report/text/steps.ts";
import type { Run } from "../run/run.ts";
import { isNarrowedByNode } from "./narrowing.ts";
import { isNodeRerunning, nodeTimeoutMs } from "./node-flags.ts";
import type { Reporting } from "./reporting.ts";

type Location = Pick<Position, "file" | "line"> & Partial<Position>;
type Registrar = (title: string, body: (context: TestContext) => unknown) => void;

// Node's timeout would report a case as over while it still runs and before its cleanup, so the case keeps the limit itself.
const NO_TIMEOUT = { timeout: 2 ** 31 - 1 };

/** node:test takes a test's location from its caller, so the caller is compiled as if it stood at the user's line. */
function registrarAt({ file, line }: Location, columnOffset = 0): Registrar {
  const call = compileFunction("test(title, options, body)", ["test", "title", "options", "body"], {
    filename: resolve(file),
    lineOffset: line - 1,
    columnOffset,
  });
  const options = nodeTimeoutMs() ? NO_TIMEOUT : undefined;
  return (title, body) => call(test, title, options, body);
}

/** `--test-rerun-failures` knows a test by its location alone, so each case gets a column that stands for its id. */
function columnFor({ info }: Case): number {
  return Number.parseInt(fingerprint(info.id).slice(-7), 16);
}

/** Runsheet's own frames would tell the user nothing, so the one frame is the place in their file. */
function errorAt(text: string, location: Location | undefined): Error {
  const error = new Error(text);
  error.stack = `Error: ${text}\n    at ${location ? `${resolve(location.file)}:${location.line}:${location.column ?? 1}` : "runsheet"}`;
  return error;
}

/** A test that stands for the whole suite when it has no cases to run. */
export function registerSkip(title: string): void {
  test(title, (context) => context.skip());
}

/** A test that stands for a suite that could not start. */
export function registerRefusal(text: string, location: Location | undefined, reporting: Reporting): void {
  (location ? registrarAt(location) : test)("the scenario files and flags are valid", () => {
    throw reporting.annotated(errorAt(`nothing was run\n\n${text}`, location));
  });
}

function tellNode(result: CaseResult, fails: boolean, context: TestContext, reporting: Reporting): void {
  if (result.status === "skipped") context.skip(oneLine(result.skipReason ?? "", 200));
  const failure = firstFailure(result);
  if (!failure) {
    for (const remark of remarksOf(result.attempts)) context.diagnostic(remark);
    return;
  }
  const headline = `${result.status === "flaky" ? "flaky: " : ""}${oneLine(failure.problems[0]?.message ?? failure.name, 200)}`;
  const text = `${headline}\n\n${formatCaseFailure(result, { paint: plain })}`;
  if (fails) throw reporting.annotated(errorAt(text, failure.problems[0]?.position ?? result));
  context.diagnostic(text);
}

/** `finish` is told whether node:test started no test at all, and gives the text of whatever failed outside the cases. */
export function registerCases(
  cases: readonly Case[],
  run: Run,
  reporting: Reporting,
  concurrency: number,
  finish: (isEmpty: boolean) => Promise<string | undefined>,
): void {
  const [limit, isRerunning] = [nodeTimeoutMs(), isNodeRerunning()];
  const hookOptions = limit ? NO_TIMEOUT : undefined;
  let isEmpty = true;
  // Node's filter may be meant for an ordinary test in the same file. A replayed test is none that ran.
  if (isNarrowedByNode() && !isRerunning)
    beforeEach(() => {
      isEmpty = false;
    });
  // A hook of the root runs even when a name pattern leaves out the last case, or all of them.
  after(async () => {
    const complaint = await finish(isEmpty);
    if (complaint) throw reporting.annotated(errorAt(complaint, undefined), run.summary().failures);
  }, hookOptions);
  const registerAll = (): void => {
    let [scenario, registrar] = [undefined as unknown, test as Registrar];
    for (const each of cases) {
      if (isRerunning) registrar = registrarAt(each.info, columnFor(each));
      else if (each.scenario !== scenario) [scenario, registrar] = [each.scenario, registrarAt(each.info)];
      registrar(each.info.title, async (context) => {
        isEmpty = false;
        const limited = limit && !(each.timeoutMs > 0 && each.timeoutMs < limit) ? { ...each, timeoutMs: limit } : each;
        const result = await run.runCase(limited, reporting.caseStarted);
        reporting.caseEnded(result);
        // Node would remember a skip as a pass, and never run the case.
        if (isRerunning && result.status === "skipped" && each.skipReason === undefined)
          throw errorAt(`not run: ${result.skipReason}`, result);
        tellNode(result, run.fails(result), context, reporting);
      });
    }
  };
  if (cases.length === 0) registerSkip("this shard has no cases");
  else if (concurrency === 1) registerAll();
  else describe("scenarios", { concurrency, ...hookOptions }, registerAll);
}
