import { ActionError, type InvalidInput } from "../base/errors.ts";
import { NOTHING_TO_RUN, planRun } from "../plan/plan.ts";
import type { Project } from "../plan/project.ts";

function nodeFlags(): string[] {
  return [...process.execArgv, ...(process.env.NODE_OPTIONS?.split(" ") ?? [])];
}

/** Whether node:test will leave out cases by itself. */
export function isNarrowedByNode(): boolean {
  return nodeFlags().some((flag) => /^--test-(name-pattern|skip-pattern|only)(=|$)/.test(flag));
}

function namePatterns(): RegExp[] {
  return nodeFlags().flatMap((flag, index, all) => {
    const source = flag === "--test-name-pattern" ? all[index + 1] : /^--test-name-pattern=(.*)/s.exec(flag)?.[1];
    const [, literal, letters] = /^\/(.*)\/([a-z]*)$/s.exec(source ?? "") ?? [];
    return source === undefined ? [] : new RegExp(literal ?? source, letters);
  });
}

function titlesInProject(project: Project): Promise<string[]> {
  return planRun(project, { paths: [], isNarrowed: true }).then(
    ({ cases }) => cases.map(({ info }) => info.title),
    () => [],
  );
}

/** With a process for each file, a filter may empty one file. That is an error only if it empties the whole project. */
export async function isLeftToOtherFiles(project: Project, { diagnostics }: InvalidInput): Promise<boolean> {
  const message = diagnostics.at(-1)?.message ?? "";
  return message.startsWith(NOTHING_TO_RUN) && (await titlesInProject(project)).length > 0;
}

/** The error for a run in which node:test started no case, unless another file's process has some to start. */
export async function nothingRan(project: Project, isOneFile: boolean): Promise<Error | undefined> {
  const patterns = namePatterns();
  if (isOneFile && (await titlesInProject(project)).some((title) => patterns.some((pattern) => pattern.test(title))))
    return undefined;
  return new ActionError(`${NOTHING_TO_RUN}: Node's own filters left out every case`, {
    code: "NOTHING_TO_RUN",
    hint: "check --test-name-pattern and --test-only",
  });
}
