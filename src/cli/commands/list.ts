import { paintFor } from "../../base/colors.ts";
import type { Flag } from "../../plan/flags/definitions.ts";
import { planRun } from "../../plan/plan.ts";
import { formatDiagnostics } from "../../source/print.ts";
import { type Command, openForRun, print } from "../command.ts";

const FLAGS: Flag[] = [
  {
    name: "format",
    value: "format",
    choices: ["text", "json"],
    default: "text",
    description: "How to print the cases",
  },
];

export const list: Command = {
  description: "List the cases that a run would select",
  arguments: "[path[:line]...]",
  flags: FLAGS,
  inherits: "run",
  async run(argv, output) {
    const project = await openForRun(argv, output, FLAGS);
    const plan = await planRun(project);
    const cases = plan.cases.map(({ info, skipReason }) => output.publish({ ...info, skipReason }));
    const asides = [
      formatDiagnostics(output.publish(plan.warnings), paintFor(process.stderr)),
      ...output.publish(plan.notices),
    ].filter(Boolean);
    if (asides.length > 0) process.stderr.write(`${asides.join("\n\n")}\n`);
    if (project.flags.values.format === "json") print(JSON.stringify(cases, undefined, 2));
    else {
      for (const { file, line, title, tags, skipReason } of cases) {
        print(
          [
            `${file}:${line}`,
            title,
            tags.length > 0 && `[${tags.join(", ")}]`,
            skipReason && `(skipped: ${skipReason})`,
          ]
            .filter(Boolean)
            .join("  "),
        );
      }
    }
    return 0;
  },
};
