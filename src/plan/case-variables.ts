import type { Diagnostics } from "../source/diagnostics.ts";
import { conditionHolds } from "../template/always-true.ts";
import type { Compiled, Scope } from "../template/types.ts";
import type { Project } from "./project.ts";
import type { Condition, Row, Scenario } from "./types.ts";
import { at, Variables } from "./variables.ts";

/** Lowest first: the config's variables, the scenario's, `--var`, the params. */
export function caseVariables(project: Project, scenario: Scenario, row: Row, id: string, attempt: number): Variables {
  const own = [...scenario.vars].filter(
    ([name]) => !Object.hasOwn(project.overrides, name) && !Object.hasOwn(row.values, name),
  );
  const base = { ...project.vars, ...row.values };
  // A param that is a template sees the variable it hides, not its own unfilled text.
  for (const name of row.templates.keys()) {
    if (Object.hasOwn(project.vars, name)) base[name] = project.vars[name];
    else delete base[name];
  }
  // Params are in the title, so they stay the same from one attempt to the next.
  return new Variables(base, new Map([...own, ...row.templates]), (name) =>
    project.host(id, row.templates.has(name) ? 0 : attempt, name),
  );
}

/** The reason of the first condition that holds. */
export function reasonToSkip(
  conditions: readonly Condition[],
  scopeFor: (compiled: Compiled) => Scope,
  diagnostics: Diagnostics,
): string | undefined {
  return conditions.find(({ expression }) => {
    if (!expression) return true;
    const { compiled, place } = expression;
    const warn: Scope["warn"] = (warning) => diagnostics.warn(place, warning);
    return at(place, () => conditionHolds(compiled, { ...scopeFor(compiled), warn }));
  })?.reason;
}
