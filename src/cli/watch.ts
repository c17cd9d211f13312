import { once } from "node:events";
import { relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { watch } from "chokidar";
import type { SuiteProcess } from "./suite-process.ts";

const NEVER_WATCHED = /(^|[\\/])(node_modules|\.git|\.runsheet|coverage)([\\/]|$)/;
const WRITTEN_BY_PEOPLE = /\.(ya?ml|toml|[ct]sv|[cm]?[jt]sx?|env)$/i;
const SETTLE_MS = 100;

/** Runs again after each change in the project, until it is interrupted. `outputs` are files that a run writes. */
export async function watchAndRun(
  root: string,
  outputs: readonly (string | undefined)[],
  suite: SuiteProcess,
  run: () => Promise<number>,
): Promise<number> {
  const watcher = watch(root, {
    ignoreInitial: true,
    disableGlobbing: true,
    ignored: (path: string) => NEVER_WATCHED.test(relative(root, path)) || outputs.includes(path),
  });
  let isRunning = false;
  let wake = (): void => {};
  // A suite that writes a log or a database into the project must not start itself again.
  watcher.on("all", (event, path) => !event.endsWith("Dir") && (!isRunning || WRITTEN_BY_PEOPLE.test(path)) && wake());
  await once(watcher, "ready");
  while (!suite.isStopped) {
    const changed = new Promise<void>((resolve) => {
      wake = resolve;
    });
    isRunning = true;
    await run();
    await sleep(SETTLE_MS);
    isRunning = false;
    if (!suite.isStopped) process.stderr.write("\nwatching for changes; Ctrl-C stops\n");
    await Promise.race([changed.then(() => sleep(SETTLE_MS)), suite.stopped]);
  }
  await watcher.close();
  return 130;
}
