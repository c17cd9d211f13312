import { setTimeout as sleep } from "node:timers/promises";
import { ActionError, formatDuration, type Mapping, parseDuration, type StepContext } from "runsheet/kit";
import type { CommandArgs } from "runsheet/kit/process";
import { launch } from "runsheet/kit/process";
import { answers, findInLog, isListening, type ReadyArgs } from "./ready.ts";

export interface StartArgs extends CommandArgs {
  ready?: ReadyArgs;
  stop_timeout?: string;
}

const KEPT_OUTPUT = 256 * 1024;
const POLL_MS = 15;

const failure = (message: string, code: string, hint?: string): ActionError =>
  new ActionError(message, { name: "ProcessError", code, hint });

export async function start(args: StartArgs, step: StepContext): Promise<{ pid: number | undefined; match: Mapping }> {
  const { log, port, url, timeout = "30s" } = args.ready ?? {};
  const isUp = async (): Promise<boolean[]> => [
    ...(port === undefined ? [] : [await isListening(Number(port))]),
    ...(url === undefined ? [] : [await answers(url)]),
  ];
  if ((await isUp()).includes(true)) {
    throw failure(
      `something already answers at ${url ?? `port ${port}`}`,
      "PROCESS_PORT_TAKEN",
      "stop it, or the scenarios would test it in place of this program",
    );
  }
  const { child, shown, exited } = await launch(args, step, parseDuration(args.stop_timeout ?? "5s"));
  let [output, heardAt] = ["", performance.now()];
  let match: Mapping | undefined = log === undefined ? {} : undefined;
  let exitCode: number | undefined;
  const look = (): void => {
    match ??= findInLog(
      log as string,
      output,
      exitCode === undefined ? performance.now() - heardAt : Number.POSITIVE_INFINITY,
    );
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => {
      [output, heardAt] = [output + text, performance.now()];
      look();
      // Cut at a line break, so that no half of a secret is left for the redactor to miss.
      if (output.length > KEPT_OUTPUT * 2) output = output.slice(-KEPT_OUTPUT).replace(/^.*\n?/, "");
    });
  }
  void exited.then(async (code) => {
    await sleep(POLL_MS);
    exitCode = code;
  });
  step.summary(shown);
  step.onFailure(({ detail }) => output && detail(`output of ${shown}`, output));

  const deadline = performance.now() + (parseDuration(timeout) || Number.POSITIVE_INFINITY);
  for (; ; await sleep(POLL_MS, undefined, { signal: step.signal })) {
    look();
    if (exitCode === undefined || exitCode === 0) {
      if (match && !(await isUp()).includes(false)) return { pid: child.pid, match };
    }
    const isLate = performance.now() > deadline;
    if (exitCode === undefined && !isLate) continue;
    // In a `run` context no case collects it.
    if (!step.scenario && output) step.detail(`output of ${shown}`, output);
    if (!isLate) throw failure(`${shown} exited with code ${exitCode} before it was ready`, "PROCESS_EXITED");
    const awaited = match ? `nothing answers at ${url ?? `port ${port}`}` : `its output does not match /${log}/`;
    throw failure(
      `${shown} was not ready within ${formatDuration(parseDuration(timeout))}: ${awaited}`,
      "PROCESS_NOT_READY",
    );
  }
}
