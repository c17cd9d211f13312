import { didYouMean } from "../../base/suggest.ts";
import type { Mapping, Place } from "../../base/types.ts";
import { asList, setKey } from "../../base/values.ts";
import { aimed, below } from "../../source/places.ts";
import { hasTemplate } from "../../template/engine.ts";
import { compileSkips, type SkipData } from "../compile/conditions.ts";
import { type Compiler, compileValue, type Site, soundKeys } from "../compile/site.ts";
import type { Row, Value } from "../types.ts";
import { combine, exclude, type Matrix, type MatrixData, readMatrix } from "./matrix.ts";
import { MOST_CASES, type ParamsSource, readParams } from "./sources.ts";
import type { WrittenRow } from "./written-row.ts";

export interface ParamsData {
  params?: Mapping[] | ParamsSource | string;
  matrix?: MatrixData;
  vars?: Mapping;
}

interface Marks {
  $skip: SkipData["skip"];
  $skip_if: SkipData["skip_if"];
  $only: boolean;
  $tags: string | string[];
}

/** A scenario's rows come in two moves, since their templates can be checked only once all their names are known. */
export interface RowTable {
  names: string[];
  compile(site: Site): Row[];
}

const MARKS: readonly string[] = ["$skip", "$skip_if", "$only", "$tags"] satisfies (keyof Marks)[];
const NO_PARAMS: Row = { values: {}, templates: new Map(), skip: [], tags: [] };

/** Nothing when the params or the matrix have a mistake, or would give more than `room` cases. */
export async function readRows(
  compiler: Compiler,
  data: ParamsData,
  place: Place,
  room: number,
): Promise<RowTable | undefined> {
  if (data.params === undefined && data.matrix === undefined) return { names: [], compile: () => [NO_PARAMS] };
  const { diagnostics } = compiler;
  const before = diagnostics.errorCount;
  const key = aimed(below(place, data.matrix ? "matrix" : "params"), "key");
  const params =
    data.params === undefined ? undefined : await readParams(compiler, data.params, below(place, "params"));
  const matrix = data.matrix && readMatrix(compiler, data.matrix, data.vars ?? {}, place);
  if (diagnostics.errorCount > before) return undefined;

  const paramNames = namesIn(params ?? []);
  const matrixNames = [...new Set([...(matrix?.axes.keys() ?? []), ...namesIn(matrix?.include ?? [])])];
  for (const name of matrixNames.filter((each) => paramNames.includes(each))) {
    diagnostics.error(aimed(below(place, "matrix", name), "key"), `"${name}" is in both params and matrix`);
  }
  const count = BigInt(params?.length ?? 1) * (matrix ? sizeOf(matrix) : 1n);
  if (count > room) {
    const others = room < MOST_CASES && count <= MOST_CASES ? ", beside the others" : "";
    diagnostics.error(
      key,
      `this gives ${count.toLocaleString("en")} cases${others}, and a run may have ${MOST_CASES.toLocaleString("en")}`,
      "use fewer values, or split the suite",
    );
  }
  if (diagnostics.errorCount > before) return undefined;
  const names = [...paramNames, ...matrixNames];
  return {
    names,
    compile(site) {
      const base = params?.map((row) => compileRow(site, row)) ?? [NO_PARAMS];
      const rows = matrix ? multiply(site, base, matrix, names) : base;
      if (rows.length === 0)
        diagnostics.error(
          key,
          "there are no rows, so this scenario would never run",
          "add a row, or mark the scenario with skip",
        );
      return rows;
    },
  };
}

function namesIn(rows: readonly WrittenRow[]): string[] {
  const names = new Set<string>();
  for (const { data } of rows) for (const name of Object.keys(data)) if (!name.startsWith("$")) names.add(name);
  return [...names];
}

function sizeOf({ axes, include }: Matrix): bigint {
  const product = [...axes.values()].reduce((total, values) => total * BigInt(values.length), axes.size > 0 ? 1n : 0n);
  return product + BigInt(include.length);
}

function multiply(site: Site, base: Row[], matrix: Matrix, names: readonly string[]): Row[] {
  const times = (rows: Row[], written: WrittenRow[]): Row[] => {
    const others = written.map((row) => compileRow(site, row));
    return rows.flatMap((row) => others.map((other) => combine(row, other)));
  };
  const product = matrix.axes.size === 0 ? [] : [...matrix.axes.values()].reduce(times, base);
  return [...exclude(site.compiler, product, matrix.exclude, names), ...times(base, matrix.include)];
}

function compileRow(site: Site, { data, place, placeOf }: WrittenRow): Row {
  const values: Mapping = {};
  const templates = new Map<string, Value>();
  let hasMarks = false;
  for (const [name, value] of Object.entries(data)) {
    if (MARKS.includes(name)) hasMarks = true;
    else if (name.startsWith("$"))
      site.compiler.diagnostics.error(
        aimed(below(place, name), "key"),
        `unknown mark "${name}"`,
        didYouMean(name, MARKS),
      );
    else {
      setKey(values, name, value);
      if (placeOf && hasTemplate(value)) templates.set(name, compileValue(site, value, placeOf(name)));
    }
  }
  const row: Row = { ...NO_PARAMS, values, place: placeOf && place };
  if (templates.size > 0) row.templates = templates;
  if (!hasMarks) return row;
  const marks = soundKeys<Marks>(site.compiler, "row", data, place);
  const skip = compileSkips(site, { skip: marks.$skip, skip_if: marks.$skip_if }, place, "$");
  return { ...row, skip, tags: asList(marks.$tags), only: marks.$only ? below(place, "$only") : undefined };
}
