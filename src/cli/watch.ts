import { once } from "node:events";
import { relative, resolve, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { watch } from "chokidar";
import { counted } from "../base/counted.ts";
import { displayPath } from "../base/paths.ts";
import { scenarioFolder } from "../plan/files.ts";
import type { Project } from "../plan/project.ts";
import { visible } from "../source/print.ts";
import type { SuiteProcess } from "./suite-process.ts";
import { readSettingsText, readSources, touchedScenarios } from "./watch-scope.ts";

const NEVER_WATCHED = /(^|[\\/])(node_modules|\.git|\.runsheet|coverage)([\\/]|$)/;
const WRITTEN_BY_PEOPLE = /\.(ya?ml|toml|[ct]sv|[cm]?[jt]sx?|env)$/i;
/** What an editor leaves beside the file that it saves. */
const SCRATCH = /(~|\.sw[a-px]|\.tmp|___jb_\w+___|[\\/]4913|[\\/]\.#[^\\/]*|[\\/]\.DS_Store)$/;
const SETTLE_MS = 100;
const CLEAR_SCREEN = "\x1b[2J\x1b[3J\x1b[H";

type Settings = Pick<Project, "config" | "flags" | "given">;

interface WatchRequest {
  argv: string[];
  settings: Settings;
  /** Files that a run writes. */
  outputs: readonly (string | undefined)[];
  suite: SuiteProcess;
  run(argv: string[]): Promise<number>;
}

/** The command line with only those of its paths that the touched files lie in, or nothing if it cannot be narrowed. */
function narrowedTo(touched: readonly string[], argv: string[], { flags, given }: Settings): string[] | undefined {
  const { paths, shard, tags, grep, last_failed: lastFailed, ignore } = flags.values;
  // A shard of fewer files holds other cases, and a filter might leave none.
  if (shard || tags || grep || lastFailed || ignore.length > 0) return undefined;
  const chosen = touched.flatMap((file) => {
    const isWhole = paths.length === 0 || paths.some((path) => file === path || file.startsWith(path + sep));
    return isWhole ? [file] : paths.filter((path) => path.startsWith(`${file}:`));
  });
  const rest = argv.filter((word) => !given.paths.includes(resolve(word)));
  // A flag's value may be one of the paths too.
  if (chosen.length === 0 || rest.length !== argv.length - given.paths.length) return undefined;
  return [...chosen, ...rest];
}

function settingsText({ config, flags }: Settings): string {
  const plugins = (config.data.project?.plugins ?? []).map((entry) => resolve(config.root, entry));
  const files = [...(config.file ? [config.file] : []), ...plugins, ...flags.values.plugin_dir];
  return [readSettingsText(files), ...flags.values.use, ...flags.values.env_file].join("\n");
}

/** Runs everything, and then after each change in the project what it touches, until it is interrupted. */
export async function watchAndRun({ argv, settings, outputs, suite, run }: WatchRequest): Promise<number> {
  const { root } = settings.config;
  const folder = scenarioFolder(settings);
  const watcher = watch([root, folder], {
    ignoreInitial: true,
    disableGlobbing: true,
    ignored: (path: string) => NEVER_WATCHED.test(relative(root, path)) || outputs.includes(path),
  });
  const changed = new Set<string>();
  let isRunning = false;
  let wake = (): void => {};
  watcher.on("all", (event, path) => {
    // A suite that writes a log or a database into the project must not start itself again.
    if (event.endsWith("Dir") || SCRATCH.test(path) || (isRunning && !WRITTEN_BY_PEOPLE.test(path))) return;
    changed.add(path);
    wake();
  });
  await once(watcher, "ready");
  let before = readSources(folder);
  while (!suite.isStopped) {
    const next = new Promise<void>((done) => {
      wake = done;
    });
    const files = [...changed];
    changed.clear();
    const after = readSources(folder);
    const touched = touchedScenarios({ files, folder, before, after, settings: settingsText(settings) });
    const narrowed = touched && narrowedTo(touched, argv, settings);
    before = after;
    if (process.stdout.isTTY && process.env.TERM !== "dumb") process.stdout.write(CLEAR_SCREEN);
    if (files.length > 0) process.stderr.write(`${describeChange(files)}\n\n`);
    isRunning = true;
    await run(narrowed ?? argv);
    await sleep(SETTLE_MS);
    isRunning = false;
    const scope = narrowed ? "only what the change touches was run; " : "";
    if (!suite.isStopped) process.stderr.write(`\n${scope}watching for changes; Ctrl-C stops\n`);
    await Promise.race([next.then(() => sleep(SETTLE_MS)), suite.stopped]);
  }
  await watcher.close();
  return 130;
}

function describeChange([first = "", ...others]: readonly string[]): string {
  const more = others.length > 0 ? ` and ${counted(others.length, "other file")}` : "";
  return `${visible(displayPath(first))}${more} changed`;
}
