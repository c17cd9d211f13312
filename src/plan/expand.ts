import { credentialsInData } from "../base/credentials.ts";
import { parseDuration } from "../base/duration.ts";
import { showValue, toText } from "../base/json.ts";
import { displayPath, relativePath } from "../base/paths.ts";
import { fingerprint } from "../base/random.ts";
import { asList, mapValues } from "../base/values.ts";
import type { Diagnostics } from "../source/diagnostics.ts";
import type { Compiled, Scope } from "../template/types.ts";
import { caseVariables, reasonToSkip } from "./case-variables.ts";
import { noting } from "./noting.ts";
import type { Project } from "./project.ts";
import { appendParams } from "./titles.ts";
import type { Case, Row, Scenario, Value } from "./types.ts";

/** One case for each row of each scenario. */
export function expand(project: Project, scenarios: readonly Scenario[], diagnostics: Diagnostics): Case[] {
  const timeoutMs = parseDuration(project.flags.values.timeout);
  const seen = new Map<string, number>();
  return scenarios.flatMap((scenario) => {
    const name = `${relativePath(project.config.root, scenario.document.file)}: ${scenario.heading}`;
    const shared = { file: displayPath(scenario.document.file), timeoutMs, secrets: secretExpressions(scenario) };
    const cases = scenario.rows.map((row) => {
      const id = Object.keys(row.values).length === 0 ? name : `${name} #${fingerprint(showValue(row.values))}`;
      const count = (seen.get(id) ?? 0) + 1;
      seen.set(id, count);
      return buildCase(project, scenario, row, count === 1 ? id : `${id} (${count})`, shared, diagnostics);
    });
    appendParams(cases, project.output);
    return cases;
  });
}

/** Titles are made before any step runs, so values that a step will mark as secret are looked for now. */
function secretExpressions({ document, title, rows }: Scenario): string[] {
  if (title.compiled.constant && Object.keys(rows[0]?.values ?? {}).length === 0) return [];
  const found = showValue(document.data).matchAll(/(?<![\p{L}\p{N}_.])([\p{L}\p{N}_.]+)\s*\|\s*secret\b/gu);
  return [...new Set([...found].map((match) => match[1] as string))];
}

function buildCase(
  project: Project,
  scenario: Scenario,
  row: Row,
  id: string,
  shared: { file: string; timeoutMs: number; secrets: string[] },
  diagnostics: Diagnostics,
): Case {
  const variables = caseVariables(project, scenario, row, id, 1);
  const scopeFor = (compiled: Compiled): Scope => ({ vars: variables.usedBy(compiled), host: project.host(id) });
  const skipReason = noting(diagnostics, scenario.title.place, () =>
    reasonToSkip([...scenario.skip, ...row.skip], scopeFor, diagnostics),
  );
  // A case may be skipped for the very reason that its values cannot be filled.
  const fill = <Result>({ place }: Value, work: () => Result): Result | undefined =>
    skipReason === undefined ? noting(diagnostics, place, work) : quietly(work);
  const read = <Result>(value: Value | undefined, convert: (filled: unknown) => Result): Result | undefined =>
    value && fill(value, () => convert(value.compiled.render(scopeFor(value.compiled))));

  for (const source of shared.secrets) {
    const expression = project.templates.expression(source);
    project.output.secret(quietly(() => expression.evaluate(scopeFor(expression))));
  }
  const params =
    row.templates.size === 0
      ? row.values
      : mapValues(row.values, (written, name) => {
          const template = row.templates.get(name);
          const filled = template && fill(template, () => variables.get(name));
          return filled === undefined ? written : filled;
        });
  project.output.secret(credentialsInData(params));
  const info = {
    id,
    title: read(scenario.title, toText) ?? scenario.heading,
    description: scenario.description,
    file: shared.file,
    line: scenario.document.line,
    tags: [...new Set([...scenario.tags, ...row.tags])],
    params,
  };
  const locks = read(scenario.lock, (names) => asList(names).map(toText)) ?? [];
  return {
    info,
    scenario,
    row,
    skipReason,
    timeoutMs: read(scenario.timeout, parseDuration) ?? shared.timeoutMs,
    locks,
  };
}

function quietly<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
