import { readSettings } from "../../plan/project.ts";
import { checkPlaces, type Refuse, readChoices } from "../../report/reporters/choices.ts";
import type { Command } from "../command.ts";
import { SuiteProcess } from "../suite-process.ts";

export const run: Command = {
  description: "Run scenarios",
  arguments: "[path[:line]...]",
  inherits: "run",
  async run(argv) {
    const settings = readSettings({ argv, environment: process.env.RUNSHEET_ARGS, starts: [process.cwd()] });
    const { config, flags } = settings;
    const refuse: Refuse = (message, hint) => flags.invalid("reporter", message, hint);
    const choices = readChoices(flags.values.reporter, refuse);
    checkPlaces(choices, refuse);
    const suite = new SuiteProcess();
    const isStdoutParsed = choices.some(
      ({ name, file }) => !file && !["terminal", "github", "spec", "dot"].includes(name),
    );
    const once = async (words: string[]): Promise<number> =>
      flags.values.coverage
        ? (await import("../coverage.ts")).withCoverage(config.root, isStdoutParsed, (env) =>
            suite.run(words, choices, env),
          )
        : suite.run(words, choices);
    if (!flags.values.watch) return once(argv);
    const outputs = choices.map(({ file }) => file);
    return (await import("../watch.ts")).watchAndRun({ argv, settings, outputs, suite, run: once });
  },
};
