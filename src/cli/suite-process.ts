import { type ChildProcess, spawn } from "node:child_process";
import { mkdirSync } from "node:fs";
import { constants } from "node:os";
import { dirname } from "node:path";
import { packageFile } from "../base/lazy.ts";
import { NODE_REPORTERS, type ReporterChoice } from "../report/reporters/choices.ts";

const SILENT_REPORTER = `data:text/javascript,${encodeURIComponent("export default async function* (events) { for await (const _ of events); }")}`;

/** Runs the suite in a process of its own, since node:test takes its reporters only from the flags that Node starts with. */
export class SuiteProcess {
  /** Resolves at the first request to stop. */
  readonly stopped: Promise<void>;
  isStopped = false;
  #child: ChildProcess | undefined;

  constructor() {
    this.stopped = new Promise((resolve) => {
      for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
        process.on(signal, () => {
          this.isStopped = true;
          resolve();
          // On Windows a signal would kill it outright, and the console has sent it Ctrl-C already.
          if (process.platform !== "win32") this.#child?.kill("SIGTERM");
        });
      }
    });
  }

  /** Gives the exit code. */
  run(argv: string[], choices: readonly ReporterChoice[], more: NodeJS.ProcessEnv = {}): Promise<number> {
    const forNode = choices.filter(({ name }) => NODE_REPORTERS.includes(name));
    for (const { file } of forNode) if (file) mkdirSync(dirname(file), { recursive: true });
    const flags = (forNode.length > 0 ? forNode : [{ name: SILENT_REPORTER }]).flatMap(
      ({ name, file }: ReporterChoice) => [
        `--test-reporter=${name}`,
        `--test-reporter-destination=${file ?? "stdout"}`,
      ],
    );
    const { NODE_TEST_CONTEXT: _outerRun, ...env } = { ...process.env, ...more };
    const child = spawn(
      process.execPath,
      [...process.execArgv, ...flags, packageFile("dist", "command-entry.js"), JSON.stringify(argv)],
      { stdio: "inherit", env },
    );
    this.#child = child;
    return new Promise((resolve, reject) => {
      child.on("error", reject).on("exit", (code, signal) => {
        if (signal && !this.isStopped)
          process.stderr.write(`the run was killed by ${signal} (${constants.signals[signal]})\n`);
        resolve(code !== null && [0, 1, 2, 130].includes(code) ? code : this.isStopped ? 130 : 1);
      });
    });
  }
}
