import { InvalidInput } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import { announceStartup, putInOrder, selectionOf, takeShard } from "./arrange.ts";
import { type CheckedSuite, checkSuite } from "./check.ts";
import { FailedCases } from "./failed-cases.ts";
import { scenarioFolder } from "./files.ts";
import type { Project } from "./project.ts";
import { flagFilters, lastFailedFilter, selectByLine, selectOnly } from "./select.ts";
import { findSuccessions } from "./succession.ts";
import type { Case, Plan } from "./types.ts";

export interface PlanOptions {
  /** In place of those that flags give. */
  paths?: readonly string[];
  /** Something outside Runsheet, such as Node's name pattern, will leave cases out. */
  isNarrowed?: boolean;
}

export const NOTHING_TO_RUN = "nothing to run";

/** Files in, cases out. Throws `InvalidInput` with every problem, or when nothing is selected. */
export async function planRun(
  project: Project,
  { paths = project.flags.values.paths, isNarrowed = false }: PlanOptions = {},
): Promise<Plan> {
  const flags = project.flags.values;
  const suite = await checkSuite(project, paths);
  const notices: string[] = [];
  const chosen =
    suite.diagnostics.errorCount > 0
      ? suite.cases
      : selectByLine(suite.cases, suite.files, (file) => documentEnds(suite, file));
  let cases = selectOnly(chosen, flags.forbid_only, suite.diagnostics, notices);
  const warnings = suite.diagnostics.settle();
  const refuse = (reason: string, hint?: string): never => {
    throw new InvalidInput([...warnings, { severity: "error", message: `${NOTHING_TO_RUN}: ${reason}`, hint }]);
  };
  if (cases.length === 0) {
    const where = (paths.length > 0 ? paths : [scenarioFolder(project)]).map(displayPath).join(", ");
    refuse(
      `there are no scenarios in ${where}${flags.ignore.length > 0 ? " that are not ignored" : ""}`,
      paths.length > 0 ? undefined : "`runsheet init` writes a first one",
    );
  }
  const [onlyNotice] = notices;
  const { root } = project.config;
  const failed = new FailedCases(root);
  const lost = suite.isReplaced ? [] : failed.lostFrom(suite.cases);
  const successions = findSuccessions(lost, suite, root, coversAll(project, paths));
  const filters = flagFilters(project, suite.cases, notices);
  if (flags.last_failed) filters.push(lastFailedFilter(failed, successions, notices));
  for (const { keeps, whyEmpty } of filters) {
    cases = cases.filter(keeps);
    if (cases.length === 0) refuse(whyEmpty, onlyNotice);
  }
  const selected = cases.length;
  const selection = flags.shard === undefined ? undefined : selectionOf(cases);
  cases = putInOrder(takeShard(cases, project), project);
  if (cases.length === 0) notices.push(`shard ${flags.shard} is empty, since there are only ${selected} cases`);

  const isWhole = (kept: Case[]): boolean =>
    coversAll(project, paths) &&
    !suite.isReplaced &&
    !isNarrowed &&
    !flags.dry_run &&
    flags.shard === undefined &&
    kept.length === suite.cases.length;
  cases = await announceStartup(cases, isWhole(cases), project);
  if (cases.length > 0 && cases.every(({ skipReason }) => skipReason !== undefined))
    notices.push("every selected case is skipped");
  return {
    cases,
    prelude: suite.prelude,
    wholeSuite: isWhole(cases),
    command: suite.command,
    selection,
    selected,
    notices,
    warnings,
    successions: flags.dry_run ? [] : successions,
  };
}

function coversAll(project: Project, paths: readonly string[]): boolean {
  return (
    project.flags.values.ignore.length === 0 &&
    paths.every((path) => path === scenarioFolder(project) || path === project.config.root)
  );
}

function documentEnds({ documents }: CheckedSuite, file: string): number[] {
  const all = [...documents.scenario, ...documents.context, ...documents.model].map(({ place }) => place.document);
  return all
    .filter((document) => document.file === file)
    .map(({ endLine }) => endLine)
    .sort((a, b) => a - b);
}
