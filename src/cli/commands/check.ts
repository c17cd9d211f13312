import { paintFor } from "../../base/colors.ts";
import { counted } from "../../base/counted.ts";
import { InvalidInput } from "../../base/errors.ts";
import { displayPath } from "../../base/paths.ts";
import type { Diagnostic } from "../../base/types.ts";
import { checkSuite } from "../../plan/check.ts";
import { scenarioFolder } from "../../plan/files.ts";
import { parseCommandLine } from "../../plan/flags/command-line.ts";
import type { Flag } from "../../plan/flags/definitions.ts";
import { selectOnly } from "../../plan/select.ts";
import type { Output } from "../../plugin/output.ts";
import { annotateDiagnostic } from "../../report/reporters/github.ts";
import { chosenReporters } from "../../report/reporters/index.ts";
import { formatDiagnostics } from "../../source/print.ts";
import { type Command, openForRun, print } from "../command.ts";

const JSON_VERSION = 1;
const FLAGS: Flag[] = [
  {
    name: "format",
    value: "format",
    choices: ["text", "json", "github"],
    default: "text",
    description: "How to print the problems",
  },
];

async function findProblems(argv: string[], output: Output): Promise<{ diagnostics: Diagnostic[]; checked?: string }> {
  try {
    const project = await openForRun(argv, output, FLAGS);
    const { values } = project.flags;
    chosenReporters(project);
    if (project.config.data.load) (await import("../../load/settings.ts")).readLoadSettings(project.config, {});
    const { cases, diagnostics: found, files } = await checkSuite(project, values.paths);
    selectOnly(cases, values.forbid_only, found, []);
    const diagnostics = found.settle();
    if (files.chosen.size === 0 && cases.length === 0)
      throw InvalidInput.of(
        `there are no scenarios in ${(values.paths.length > 0 ? values.paths : [scenarioFolder(project)]).map(displayPath).join(", ")}`,
      );
    return { diagnostics, checked: `${counted(cases.length, "case")} in ${counted(files.chosen.size, "file")}` };
  } catch (error) {
    if (!InvalidInput.is(error)) throw error;
    return { diagnostics: error.diagnostics };
  }
}

function flattened({ position, related = [], ...rest }: Diagnostic): object {
  const place = (at: Diagnostic["position"]): object | undefined =>
    at && { file: at.file, line: at.line, column: at.column, length: at.length };
  return {
    ...rest,
    ...place(position),
    related: related.map((each) => ({ message: each.message, ...place(each.position) })),
  };
}

export const check: Command = {
  description: "Find mistakes in the files, without running them",
  arguments: "[path...]",
  flags: FLAGS,
  inherits: "run",
  async run(argv, output) {
    const { format } = parseCommandLine(argv, FLAGS, true);
    const { diagnostics: found, checked } = await findProblems(argv, output);
    const diagnostics = output.publish(found);
    const errors = diagnostics.filter(({ severity }) => severity === "error").length;
    if (format === "json")
      print(JSON.stringify({ version: JSON_VERSION, diagnostics: diagnostics.map(flattened) }, undefined, 2));
    else if (format === "github") process.stdout.write(diagnostics.map(annotateDiagnostic).join(""));
    else {
      const warnings = diagnostics.length > errors ? `, ${counted(diagnostics.length - errors, "warning")}` : "";
      if (diagnostics.length > 0)
        process.stderr.write(`${formatDiagnostics(diagnostics, paintFor(process.stderr))}\n\n`);
      print(`${checked ? `${checked}: no errors` : counted(errors, "error")}${warnings}`);
    }
    return errors > 0 ? 2 : 0;
  },
};
