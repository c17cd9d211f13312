import type { Mapping } from "../../base/types.ts";
import { asList } from "../../base/values.ts";
import { below, typedNumbersAt } from "../../source/places.ts";
import type { Entry } from "../documents.ts";
import { Knowledge } from "../flow/knowledge.ts";
import { read, readConditions, walkSteps } from "../flow/walk.ts";
import { warnOfChangedNumbers } from "../params/numbers.ts";
import { type ParamsData, readRows } from "../params/rows.ts";
import type { Scenario, Step, Value } from "../types.ts";
import { compileSkips, type SkipData } from "./conditions.ts";
import { Names } from "./names.ts";
import { adoptFacts, type Compiler, compileDefinitions, compileValue, type Site, soundKeys } from "./site.ts";
import { compileSteps } from "./step.ts";

interface ScenarioData extends SkipData, ParamsData {
  scenario: string | number;
  description: string;
  tags: string | string[];
  vars: Mapping;
  only: boolean;
  timeout: unknown;
  lock: unknown;
  steps: unknown[];
}

/**
 * Nothing when the scenario has a mistake. `prelude` has the steps of `[run] use`,
 * and `room` is how many more cases the run may have.
 */
export async function compileScenario(
  compiler: Compiler,
  { data: written, place }: Entry,
  prelude: readonly Step[],
  room: number,
): Promise<Scenario | undefined> {
  const { project, diagnostics } = compiler;
  const before = diagnostics.errorCount;
  const data = soundKeys<ScenarioData>(compiler, "scenario", written, place);
  const table = await readRows(compiler, data, place, room);
  // With the params or vars unreadable, any name might have been one of theirs.
  const namesAreKnown =
    table !== undefined && Object.keys(written).every((key) => key in data || key === "steps" || key === "tags");
  const defined = [...Object.keys(project.vars), ...Object.keys(data.vars ?? {}), ...(table?.names ?? [])];
  const site: Site = {
    compiler,
    names: new Names(diagnostics, defined, { isSupplied: () => !namesAreKnown }),
    facts: { checks: false, calls: new Map() },
    isCertain: !data.skip && data.skip_if === undefined,
  };
  const optional = (key: "timeout" | "lock"): Value | undefined =>
    key in data ? compileValue(site, data[key], below(place, key)) : undefined;

  const heading = typedNumbersAt(below(place, "scenario"))[0]?.text ?? String(written.scenario);
  const head = {
    title: compileValue(site, heading, below(place, "scenario")),
    vars: compileDefinitions(site, data.vars ?? {}, below(place, "vars")),
    rows: table?.compile(site) ?? [],
    skip: compileSkips(site, data, place),
    timeout: optional("timeout"),
    lock: optional("lock"),
  };
  for (const key of ["params", "matrix"]) warnOfChangedNumbers(diagnostics, below(place, key));
  if (head.rows.some(({ skip }) => skip.length > 0)) site.isCertain = false;
  for (const { as, body } of prelude) {
    site.names.define(as);
    if (body.kind === "use") adoptFacts(site, { checks: false, calls: body.context.calls });
  }
  const steps = compileSteps(site, data.steps ?? [], below(place, "steps"));
  const walk = { compiler, known: new Knowledge(defined) };
  if (!namesAreKnown) walk.known.forget();
  read(walk, head.title, ...head.vars.values(), head.timeout, head.lock);
  readConditions(walk, head.skip);
  walkSteps(walk, prelude);
  walkSteps(walk, steps);
  if (diagnostics.errorCount > before) return undefined;
  if (!site.facts.checks && !data.skip)
    diagnostics.warn(below(place, "scenario"), {
      rule: "no-checks",
      message: "this scenario checks nothing",
      hint: "add an expect or an assert",
    });
  const only = data.only ? below(place, "only") : site.facts.only;
  return {
    ...head,
    document: place.document,
    heading,
    description: data.description,
    tags: asList(data.tags),
    only,
    steps,
  };
}
