import { statSync } from "node:fs";
import { resolve } from "node:path";
import { plain } from "../../base/colors.ts";
import { InvalidInput } from "../../base/errors.ts";
import { displayPath } from "../../base/paths.ts";
import { isLoadFile } from "../../load/file.ts";
import { VERDICT_FLAGS } from "../../load/flags.ts";
import { parseCommandLine } from "../../plan/flags/command-line.ts";
import { type Flag, PROJECT_FLAGS, RUN_FLAGS } from "../../plan/flags/definitions.ts";
import { mergeInfo, mergeSummaries } from "../../report/merge.ts";
import {
  OWN_REPORTERS,
  type Refuse,
  type ReporterChoice,
  readChoices,
  withTerminal,
} from "../../report/reporters/choices.ts";
import { checkChoices, createReporters, type ReporterSources } from "../../report/reporters/index.ts";
import { ReporterSet } from "../../report/reporters/set.ts";
import { readResults } from "../../report/results-file.ts";
import { formatFailure } from "../../report/text/failure.ts";
import { findFiles } from "../../source/discover.ts";
import { type Command, openRegistry, readInput } from "../command.ts";

const PLUGIN_FLAGS = PROJECT_FLAGS.filter(({ name }) => ["config", "profile", "plugin-dir"].includes(name));
const FLAGS: Flag[] = [
  {
    name: "reporter",
    value: "name[=file]",
    repeatable: true,
    description: `Report as ${OWN_REPORTERS.join(", ")}, or by a plugin's reporter or ./a-module.js`,
  },
  ...RUN_FLAGS.filter(({ name }) => name === "verbose"),
  ...VERDICT_FLAGS,
  ...PLUGIN_FLAGS,
];

const refuse: Refuse = (message, hint) => InvalidInput.of(`--reporter: ${message}`, { hint });

/** Only the plugins are loaded, since a job that merges results has none of a run's variables and secrets. */
async function projectReporters(argv: string[], choices: ReporterChoice[]): Promise<ReporterSources["offered"]> {
  const { config, plugin_dir } = parseCommandLine(argv, FLAGS, false);
  try {
    return (await openRegistry(argv)).reporters;
  } catch (error) {
    // Results can be read where the project cannot be loaded.
    const needsProject =
      config || plugin_dir || choices.some(({ name }) => /^[\w-]+$/.test(name) && !OWN_REPORTERS.includes(name));
    if (needsProject || !InvalidInput.is(error)) throw error;
    return {};
  }
}

export const report: Command = {
  description: "Merge the results of shards, runs or load tests into any report",
  arguments: "<json files or folders...>",
  flags: FLAGS,
  async run(argv, output) {
    const { args, flags } = readInput(argv, FLAGS);
    const paths = args.map((path) => resolve(path));
    const files = [
      ...new Set(
        paths.flatMap((path) =>
          statSync(path, { throwIfNoEntry: false })?.isDirectory() ? findFiles(path, [".json", ".jsonl"]) : path,
        ),
      ),
    ];
    if (files.length === 0)
      throw InvalidInput.of("there are no results to report", {
        hint: "name the files that --reporter json=file wrote",
      });
    const choices = readChoices(flags.reporter as string[], refuse);
    const sources = {
      offered: await projectReporters(argv, choices),
      folders: [process.cwd()],
      hasNode: false,
      refuse,
    };
    checkChoices(choices, sources);
    const input = choices.find(({ file }) => file && files.includes(file))?.file;
    if (input) throw InvalidInput.of(`${displayPath(input)} is one of the results, and would be overwritten`);

    const given = parseCommandLine(argv, FLAGS, false);
    if (files.some(isLoadFile))
      return (await import("../load/report.ts")).reportLoad(files, given, { choices, sources }, output);
    const forLoad = VERDICT_FLAGS.find(({ name }) => given[name] !== undefined);
    if (forLoad) {
      throw InvalidInput.of(`--${forLoad.name} is for load tests, and these are the results of runs`, {
        hint: "name the files that runsheet load --save wrote",
      });
    }

    const results = files.map(readResults);
    const records = results.flatMap((each) => each.records);
    const cases = results
      .flatMap((each) => each.cases)
      .sort((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1));
    const info = mergeInfo(records);
    const summary = mergeSummaries(
      records,
      cases.map(({ status }) => status),
      true,
    );
    const options = { verbose: flags.verbose as boolean };
    const reporters = new ReporterSet(
      await createReporters(withTerminal(choices), sources, process.stdout, options),
      (failure) => {
        const shown = output.publish(failure);
        process.stderr.write(`${formatFailure(shown, { paint: plain })}\n`);
        return shown;
      },
    );
    reporters.start(info);
    for (const result of cases) reporters.caseEnded(result);
    reporters.end(summary, info);
    await reporters.settle();
    return summary.status === "passed" && reporters.failures.length === 0 ? 0 : 1;
  },
};
