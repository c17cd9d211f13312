import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Mapping, Place } from "../../base/types.ts";
import { kindName } from "../../base/values.ts";
import { aimed, below } from "../../source/places.ts";
import { deepEqual } from "../../template/compare.ts";
import type { Compiler } from "../compile/site.ts";
import { noting } from "../noting.ts";
import type { Row } from "../types.ts";
import { Variables } from "../variables.ts";
import { inlineRows } from "./sources.ts";
import type { WrittenRow } from "./written-row.ts";

export interface MatrixData extends Mapping {
  $exclude?: Mapping[];
  $include?: Mapping[];
}

export interface Matrix {
  /** For each name, a one-value row for each of its values. */
  axes: Map<string, WrittenRow[]>;
  exclude: WrittenRow[];
  include: WrittenRow[];
}

export function readMatrix(
  compiler: Compiler,
  { $exclude = [], $include = [], ...lists }: MatrixData,
  vars: Mapping,
  scenario: Place,
): Matrix {
  const { diagnostics } = compiler;
  const start = below(scenario, "matrix");
  const axes: Matrix["axes"] = new Map();
  for (const [name, written] of Object.entries(lists)) {
    const place = below(start, name);
    if (name.startsWith("$")) {
      diagnostics.error(aimed(place, "key"), `unknown key "${name}"`, didYouMean(name, ["$exclude", "$include"]));
      continue;
    }
    const isInline = Array.isArray(written);
    const values = isInline ? written : fillList(compiler, written, vars, scenario, place);
    if (values?.length === 0) diagnostics.error(place, `"${name}" has no values, so the matrix has no rows`);
    const rows = values?.map((value, index) => ({
      data: { [name]: value },
      place,
      placeOf: isInline ? () => below(place, index) : undefined,
    }));
    axes.set(name, rows ?? []);
  }
  return {
    axes,
    exclude: inlineRows($exclude, below(start, "$exclude")),
    include: inlineRows($include, below(start, "$include")),
  };
}

/** A list given by a template, which sees the config's variables and the scenario's. */
function fillList(
  { project, diagnostics }: Compiler,
  template: unknown,
  vars: Mapping,
  scenario: Place,
  place: Place,
): unknown[] | undefined {
  const own = Object.entries(vars).filter(([name]) => !Object.hasOwn(project.overrides, name));
  const definitions = new Map(
    own.map(([name, value]) => [
      name,
      { compiled: project.templates.value(value), place: below(scenario, "vars", name) },
    ]),
  );
  const variables = new Variables(project.vars, definitions, (name) => project.host("matrix", name));
  const compiled = project.templates.value(template);
  return noting(diagnostics, place, () => {
    const list = compiled.render({ vars: variables.usedBy(compiled), host: project.host("matrix") });
    if (!Array.isArray(list)) throw new ScenarioMistake(`must be a list, got ${kindName(list)}`);
    return list as unknown[];
  });
}

export function combine(a: Row, b: Row): Row {
  return {
    values: { ...a.values, ...b.values },
    templates: b.templates.size === 0 ? a.templates : new Map([...a.templates, ...b.templates]),
    skip: b.skip.length === 0 ? a.skip : [...a.skip, ...b.skip],
    tags: b.tags.length === 0 ? a.tags : [...a.tags, ...b.tags],
    only: a.only ?? b.only,
    place: a.place,
  };
}

/** Leaves out the rows that have every value of some exclusion. */
export function exclude(
  { diagnostics }: Compiler,
  rows: Row[],
  exclusions: readonly WrittenRow[],
  names: readonly string[],
): Row[] {
  const excluded = new Set<Row>();
  for (const { data, place } of exclusions) {
    const unknown = Object.keys(data).find((name) => !names.includes(name));
    const matching = rows.filter(({ values }) =>
      Object.keys(data).every((name) => deepEqual(values[name], data[name])),
    );
    if (unknown !== undefined)
      diagnostics.error(
        aimed(below(place, unknown), "key"),
        `the matrix has no "${unknown}"`,
        didYouMean(unknown, names),
      );
    else if (matching.length === 0)
      diagnostics.warn(place, {
        rule: "unused-exclude",
        message: `no combination has ${showValue(data)}, so this leaves nothing out`,
      });
    for (const row of matching) excluded.add(row);
  }
  return excluded.size === 0 ? rows : rows.filter((row) => !excluded.has(row));
}
