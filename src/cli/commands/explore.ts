import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { ORDER_VARIABLE, type Order, REMOTE_HINT, remoteRefusal } from "../../../plugins/explore/options.ts";
import { parseDuration } from "../../base/duration.ts";
import { InvalidInput } from "../../base/errors.ts";
import { isLoopback } from "../../base/loopback.ts";
import { displayPath } from "../../base/paths.ts";
import type { Flag } from "../../plan/flags/definitions.ts";
import type { Project } from "../../plan/project.ts";
import { type Command, openForRun, readInput } from "../command.ts";
import { run } from "./run.ts";

const FLAGS: readonly Flag[] = [
  {
    name: "out",
    value: "folder",
    isPath: true,
    description: "Write each finding here as a scenario (default: .runsheet/findings)",
  },
  { name: "max-time", value: "duration", isDuration: true, description: "How long the whole run may explore" },
  { name: "max-requests", value: "n", type: "integer", minimum: 1, description: "How many requests it may send" },
  { name: "allow-remote", description: "Explore a base URL that is not loopback, though data is written there" },
];

/** Parts this command's flags from those of the run, whose plugins may have flags of the same names. */
function splitArguments(argv: readonly string[]): { own: string[]; rest: string[] } {
  const [own, rest]: [string[], string[]] = [[], []];
  let takesValue = false;
  for (const word of argv) {
    const isOwn = takesValue || FLAGS.some(({ name }) => word.split("=")[0] === `--${name}`);
    (isOwn ? own : rest).push(word);
    takesValue = !takesValue && FLAGS.some(({ name, value }) => value && word === `--${name}`);
  }
  return { own, rest };
}

function findSpec({ plugins, config }: Project): string {
  const openapi = plugins.get("openapi");
  const off = ["explore", "openapi", "http"].find((name) => !plugins.has(name));
  if (off || !openapi) throw InvalidInput.of(`explore needs the plugin "${off}", which the config turns off`);
  if (typeof openapi.options.spec !== "string")
    throw InvalidInput.of("explore needs an OpenAPI document", {
      hint: 'set spec = "openapi.yaml" under [plugins.openapi] in runsheet.config.toml',
    });
  const file = resolve(config.root, openapi.options.spec);
  if (!existsSync(file)) throw openapi.invalidOption("spec", `there is no file ${displayPath(file)}`);
  return file;
}

/** Before any context can log in there. A base URL that a context sets is checked when it is known. */
function refuseRemote({ plugins }: Project): void {
  for (const plugin of [plugins.get("http"), plugins.get("openapi")]) {
    const url = plugin?.options.base_url;
    if (plugin && typeof url === "string" && !isLoopback(url))
      throw plugin.invalidOption("base_url", remoteRefusal(url), REMOTE_HINT);
  }
}

export const explore: Command = {
  description: "Look for bugs in an API, from its OpenAPI document",
  flags: FLAGS,
  inherits: "run",
  async run(argv, output) {
    const { own, rest } = splitArguments(argv);
    const { flags } = readInput(own, FLAGS, 0);
    const project = await openForRun(rest, output);
    const [path] = project.given.paths;
    if (path !== undefined)
      throw InvalidInput.of(`unexpected argument "${displayPath(path)}"`, {
        hint: "the document is the spec of [plugins.openapi], and --grep selects operations",
      });
    if (project.flags.values.watch) throw InvalidInput.of("explore cannot --watch");
    const spec = findSpec(project);
    if (!flags.allow_remote) refuseRemote(project);
    const out = (flags.out as string | undefined) ?? join(project.config.root, ".runsheet", "findings");
    if (existsSync(out) && !statSync(out).isDirectory())
      throw InvalidInput.of(`--out: ${displayPath(out)} is a file`, { hint: "name a folder for the findings" });
    const order: Order = {
      spec,
      apiUrl: project.plugins.get("openapi")?.options.base_url as string | undefined,
      out,
      allowRemote: flags.allow_remote === true,
      maxMs: flags.max_time === undefined ? undefined : parseDuration(flags.max_time),
      maxRequests: flags.max_requests as number | undefined,
      use: project.given.use,
      command: ["explore", ...own],
    };
    process.env[ORDER_VARIABLE] = JSON.stringify(order);
    // `strict` in the config is about the project's own files. A service that refuses valid input has no bug for that.
    return run.run(["--no-strict", ...rest], output);
  },
};
