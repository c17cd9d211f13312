import { dirname } from "node:path";
import { builtInPlugins } from "../../plugins/index.ts";
import { InvalidInput } from "../base/errors.ts";
import type { FlagSources } from "../plan/flags/sources.ts";
import { planRun } from "../plan/plan.ts";
import { loadProject, type Project } from "../plan/project.ts";
import type { Plan } from "../plan/types.ts";
import { createOutput } from "../report/output.ts";
import { Run } from "../run/run.ts";
import { registerCases, registerRefusal, registerSkip } from "./cases.ts";
import { Lifetime } from "./lifetime.ts";
import { isLeftToOtherFiles, isNarrowedByNode, nothingRan } from "./narrowing.ts";
import type { RegisterOptions } from "./options.ts";
import { Reporting } from "./reporting.ts";

interface SuiteRequest extends FlagSources {
  starts: string[];
  /** Started by `runsheet run`, which has chosen node:test's reporters. */
  isCommand?: boolean;
  /** The one file that this process is to run. */
  file?: string;
}

export function registerProject(options: RegisterOptions): Promise<void> {
  return registerSuite({ options, starts: [dirname(process.argv[1] ?? "."), process.cwd()] });
}

export function registerFile(file: string): Promise<void> {
  return registerSuite({ file, starts: [dirname(file), process.cwd()] });
}

export function registerCommand(argv: string[]): Promise<void> {
  return registerSuite({ argv, starts: [process.cwd()], isCommand: true });
}

async function registerSuite({ isCommand = false, file, ...request }: SuiteRequest): Promise<void> {
  const output = createOutput();
  const reporting = new Reporting(output, isCommand);
  const lifetime = new Lifetime(reporting);
  let project: Project | undefined;
  let plan: Plan;
  try {
    project = await loadProject({
      ...request,
      environment: process.env.RUNSHEET_ARGS,
      builtIns: builtInPlugins,
      output,
      env: process.env,
    });
    await reporting.open(project);
    plan = await planRun(project, {
      paths: file === undefined ? undefined : [file],
      isNarrowed: isNarrowedByNode() || file !== undefined,
    });
  } catch (error) {
    if (!InvalidInput.is(error)) throw error;
    if (file && project && (await isLeftToOtherFiles(project, error))) {
      registerSkip("no case in this file is selected");
      return lifetime.withoutRun(0);
    }
    const text = reporting.refuse(error.diagnostics);
    const first = error.diagnostics.find(({ severity }) => severity === "error");
    if (!isCommand) registerRefusal(text, first?.position, reporting);
    return lifetime.withoutRun(isCommand ? 2 : 1);
  }

  const loaded = project;
  const notices = [...plan.notices, ...reporting.notices];
  const run = new Run(project, { ...plan, notices }, reporting.wantsDetails, reporting.hasReporters);
  reporting.start(run.info);
  lifetime.begin(run, () =>
    registerCases(plan.cases, run, reporting, loaded.flags.values.concurrency, async (isEmpty) => {
      const error = plan.cases.length > 0 && isEmpty ? await nothingRan(loaded, file !== undefined) : undefined;
      if (error) run.fail(error);
      await run.finish();
      return lifetime.finished();
    }),
  );
}
