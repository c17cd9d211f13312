import { setTimeout as sleep } from "node:timers/promises";
import {
  ActionError,
  type CleanupContext,
  formatDuration,
  type Mapping,
  parseDuration,
  type StepContext,
} from "runsheet/kit";
import type { CommandArgs } from "runsheet/kit/process";
import { launch } from "runsheet/kit/process";
import { answers, findInLog, isListening, type ReadyArgs } from "./ready.ts";

export interface StartArgs extends CommandArgs {
  ready?: ReadyArgs;
  stop_timeout?: string;
}

const KEPT_OUTPUT = 256 * 1024;
const POLL_MS = 15;
const LAST_WORDS_MS = 30;
const LAST_LINES = 20;

const lastLines = (text: string): string => text.trimEnd().split("\n").slice(-LAST_LINES).join("\n");

const failure = (message: string, code: string, hint?: string): ActionError =>
  new ActionError(message, { name: "ProcessError", code, hint });

export async function start(args: StartArgs, step: StepContext): Promise<{ pid: number | undefined; match: Mapping }> {
  const { log, port, url, timeout = "30s" } = args.ready ?? {};
  const isUp = async (): Promise<boolean[]> => [
    ...(port === undefined ? [] : [await isListening(Number(port))]),
    ...(url === undefined ? [] : [await answers(url, step)]),
  ];
  if ((await isUp()).includes(true)) {
    throw failure(
      `something already answers at ${url ?? `port ${port}`}`,
      "PROCESS_PORT_TAKEN",
      "stop it, or the scenarios would test it in place of this program",
    );
  }
  const { child, shown, exited, kill, isStopping } = await launch(args, step, parseDuration(args.stop_timeout ?? "5s"));
  let [output, heardAt] = ["", performance.now()];
  let match: Mapping | undefined = log === undefined ? {} : undefined;
  let exitCode: number | undefined;
  let isReady = false;
  /** It left a child to serve, and ended well before that was ready. */
  let isDaemon = false;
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
  const howItEnded = async (): Promise<string | undefined> => {
    // The failed request may have been quicker than the news of the exit.
    await Promise.race([exited, sleep(LAST_WORDS_MS)]);
    if (!isReady || isDaemon || isStopping() || (child.exitCode === null && child.signalCode === null))
      return undefined;
    await sleep(POLL_MS);
    return child.signalCode ? `was ended by ${child.signalCode}` : `exited with code ${child.exitCode}`;
  };
  const explain = async ({ note, detail }: CleanupContext, isOwn: boolean): Promise<void> => {
    const ending = await howItEnded();
    if (ending) note(`${shown} ${ending} while it was in use`);
    if (ending) detail(`${shown} ${ending}; its last output`, lastLines(output) || "(none)");
    else if (isOwn && output) detail(`output of ${shown}`, output);
  };
  step.onFailure((context) => explain(context, true));
  // A service of the whole run may die under any case.
  const stopWatching = step.scenario ? undefined : step.onAnyFailure((context) => explain(context, false));
  step.defer(({ note, outcome }) => {
    stopWatching?.();
    if (isReady && exitCode && outcome === "passed") note(`${shown} had exited with code ${exitCode}`);
  });

  const deadline = performance.now() + (parseDuration(timeout) || Number.POSITIVE_INFINITY);
  for (; ; await sleep(POLL_MS, undefined, { signal: step.signal })) {
    look();
    if (exitCode === undefined || exitCode === 0) {
      isReady = match !== undefined && !(await isUp()).includes(false);
      isDaemon = exitCode === 0;
      if (isReady) return { pid: child.pid, match: match as Mapping };
    }
    const isLate = performance.now() > deadline;
    if (exitCode === undefined && !isLate) continue;
    // Another try must not find this one in its way.
    kill();
    if (!isLate) throw failure(`${shown} exited with code ${exitCode} before it was ready`, "PROCESS_EXITED");
    const awaited = match ? `nothing answers at ${url ?? `port ${port}`}` : `its output does not match /${log}/`;
    throw failure(
      `${shown} was not ready within ${formatDuration(parseDuration(timeout))}: ${awaited}`,
      "PROCESS_NOT_READY",
    );
  }
}
