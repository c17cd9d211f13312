import { statSync } from "node:fs";
import { resolve } from "node:path";
import { InvalidInput } from "../../base/errors.ts";
import { displayPath } from "../../base/paths.ts";
import { type Flag, RUN_FLAGS } from "../../plan/flags/definitions.ts";
import { mergeInfo, mergeSummaries } from "../../report/merge.ts";
import { createReporters, OWN_REPORTERS, readChoices, withTerminal } from "../../report/reporters/index.ts";
import { readResults } from "../../report/results-file.ts";
import { findFiles } from "../../source/discover.ts";
import { type Command, readInput } from "../command.ts";

const FLAGS: Flag[] = [
  { name: "reporter", value: "name[=file]", repeatable: true, description: `Report as ${OWN_REPORTERS.join(", ")}` },
  ...RUN_FLAGS.filter(({ name }) => name === "verbose"),
];

export const report: Command = {
  description: "Merge the results of shards or runs into any report",
  arguments: "<json files or folders...>",
  flags: FLAGS,
  async run(argv) {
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
    const choices = readChoices(
      flags.reporter as string[],
      (message, hint) => InvalidInput.of(`--reporter: ${message}`, { hint }),
      OWN_REPORTERS,
    );
    const input = choices.find(({ file }) => file && files.includes(file))?.file;
    if (input) throw InvalidInput.of(`${displayPath(input)} is one of the results, and would be overwritten`);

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
    for (const reporter of await createReporters(withTerminal(choices), process.stdout, {
      verbose: flags.verbose as boolean,
    })) {
      reporter.start?.(info);
      for (const result of cases) reporter.caseEnded(result);
      reporter.end(summary, info);
    }
    return summary.status === "passed" ? 0 : 1;
  },
};
