import { ActionError, type InvalidInput } from "../base/errors.ts";
import { NOTHING_TO_RUN, planRun } from "../plan/plan.ts";
import type { Project } from "../plan/project.ts";
import { hasNodeFlag, isNodeRerunning, nodeFlagValues } from "./node-flags.ts";
import { namesOfOtherTests } from "./other-tests.ts";

/** Whether node:test will leave out cases by itself. */
export function isNarrowedByNode(): boolean {
  return ["--test-name-pattern", "--test-skip-pattern", "--test-only"].some(hasNodeFlag) || isNodeRerunning();
}

function namePatterns(): RegExp[] {
  return nodeFlagValues("--test-name-pattern").map((source) => {
    const [, literal, letters] = /^\/(.*)\/([a-z]*)$/s.exec(source) ?? [];
    return new RegExp(literal ?? source, letters);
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

/** The error for a run in which node:test started no case, unless another file's process has something to start. */
export async function nothingRan(project: Project, isOneFile: boolean): Promise<Error | undefined> {
  const patterns = namePatterns();
  const isPicked = (name: string | undefined): boolean =>
    name === undefined || patterns.length === 0 || patterns.some((pattern) => pattern.test(name));
  if (isOneFile && (patterns.length > 0 || isNodeRerunning()) && (await titlesInProject(project)).some(isPicked))
    return undefined;
  const others = namesOfOtherTests();
  // Node also tries a pattern on a test's name with those of its suites in front.
  const inSuites = others.flatMap((suite, at) => others.slice(at + 1, at + 200).map((name) => `${suite} ${name}`));
  if (others.some(isPicked) || inSuites.some(isPicked)) return undefined;
  return new ActionError(`${NOTHING_TO_RUN}: Node's own filters left out every case`, {
    code: "NOTHING_TO_RUN",
    hint: "check --test-name-pattern and --test-only",
  });
}
