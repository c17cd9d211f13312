import { readSettings } from "../../plan/project.ts";
import { checkPlaces, type Refuse, readChoices } from "../../report/reporters/choices.ts";
import type { Command } from "../command.ts";
import { SuiteProcess } from "../suite-process.ts";

export const run: Command = {
  description: "Run scenarios",
  arguments: "[path[:line]...]",
  inherits: "run",
  async run(argv) {
    const { config, flags } = readSettings({ argv, environment: process.env.RUNSHEET_ARGS, starts: [process.cwd()] });
    const refuse: Refuse = (message, hint) => flags.invalid("reporter", message, hint);
    const choices = readChoices(flags.values.reporter, refuse);
    checkPlaces(choices, refuse);
    const suite = new SuiteProcess();
    const isStdoutParsed = choices.some(
      ({ name, file }) => !file && !["terminal", "github", "spec", "dot"].includes(name),
    );
    const once = async (): Promise<number> =>
      flags.values.coverage
        ? (await import("../coverage.ts")).withCoverage(config.root, isStdoutParsed, (env) =>
            suite.run(argv, choices, env),
          )
        : suite.run(argv, choices);
    if (!flags.values.watch) return once();
    return (await import("../watch.ts")).watchAndRun(
      config.root,
      choices.map(({ file }) => file),
      suite,
      once,
    );
  },
};
