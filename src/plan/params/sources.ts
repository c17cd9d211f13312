import { dirname, resolve } from "node:path";
import { counted } from "../../base/counted.ts";
import { InvalidInput, messageOf, ScenarioMistake } from "../../base/errors.ts";
import { didYouMean, nearest } from "../../base/suggest.ts";
import type { Mapping, Place } from "../../base/types.ts";
import { isMapping, kindName, mapValues } from "../../base/values.ts";
import { aimed, below, type Findings } from "../../source/findings.ts";
import { exportedFunction, findFunction, importModule } from "../../source/modules.ts";
import { readDocument } from "../../source/read.ts";
import { type Compiler, soundKeys } from "../compile/site.ts";
import { warnOfChangedNumbers } from "./numbers.ts";
import { askPluginSource, OWN_PARAMS_KEYS, pluginSourceKeys } from "./plugin-source.ts";

export const MOST_CASES = 100_000;

type ColumnTypes = Parameters<typeof import("../../source/table/read.ts").readTable>[1];

export interface ParamsSource extends Mapping {
  columns?: string[];
  rows?: unknown[][];
  file?: string;
  types?: ColumnTypes;
  call?: string;
}

/** A row as it was found, with its marks still among its values. */
export interface WrittenRow {
  data: Mapping;
  place: Place;
  /** Where a value stands. Given for rows in the scenario's own file, the only ones whose templates are filled. */
  placeOf?(name: string): Place;
}

const SOURCE_KEYS = ["columns,rows", "file", "file,types", "call"];

export function inlineRows(rows: Mapping[], place: Place): WrittenRow[] {
  return rows.map((data, index) => ({
    data,
    place: below(place, index),
    placeOf: (name) => below(place, index, name),
  }));
}

/** The rows of `params`, in any of its forms. What is wrong is reported. */
export async function readParams(
  compiler: Compiler,
  params: Mapping[] | ParamsSource | string,
  place: Place,
): Promise<WrittenRow[]> {
  if (Array.isArray(params)) return inlineRows(params, place);
  const { findings, project } = compiler;
  const source = typeof params === "string" ? { file: params } : params;
  const offered = pluginSourceKeys(project.registry);
  const chosen = Object.keys(source).find((key) => offered.includes(key));
  if (chosen === undefined && !isOwnForm(compiler, source, place, offered)) return [];
  const folder = dirname(place.document.file);
  const at = below(place, chosen ?? (source.call === undefined ? "file" : "call"));
  try {
    if (chosen !== undefined)
      return await givenRows(await askPluginSource(compiler, chosen, source, place), at, findings);
    if (source.file !== undefined) return await fileRows(resolve(folder, source.file), source.types, at, findings);
    if (source.call !== undefined) return await givenRows(await callFunction(source.call, folder), at, findings);
    return tableRows(source.columns ?? [], source.rows ?? [], below(place, "rows"), findings);
  } catch (error) {
    if (ScenarioMistake.is(error)) {
      // A plugin's paths lead into the whole mapping.
      for (const problem of error.problems) findings.problems(chosen && problem.path ? place : at, [problem]);
    } else if (InvalidInput.is(error)) findings.absorb(error, at);
    else findings.error(at, `cannot get the rows: ${messageOf(error)}`);
    return [];
  }
}

/** Reports a mapping that is none of Runsheet's own forms. */
function isOwnForm(compiler: Compiler, source: ParamsSource, place: Place, offered: readonly string[]): boolean {
  const { findings } = compiler;
  const before = findings.errorCount;
  const matrixHint = "for every combination of some lists, use matrix";
  soundKeys(compiler, "ownParams", source, place);
  for (const key of Object.keys(source).filter((each) => !OWN_PARAMS_KEYS.includes(each))) {
    const known = [...OWN_PARAMS_KEYS, ...offered];
    const hint = Array.isArray(source[key]) && !nearest(key, known) ? matrixHint : didYouMean(key, known);
    findings.error(aimed(below(place, key), "key"), `unknown key "${key}"`, hint);
  }
  if (findings.errorCount > before) return false;
  if (SOURCE_KEYS.includes(Object.keys(source).sort().join())) return true;
  findings.error(
    aimed(place, "key"),
    "params must be a list of rows, {columns, rows}, {file, types} or {call}",
    matrixHint,
  );
  return false;
}

function tableRows(columns: string[], rows: unknown[][], start: Place, findings: Findings): WrittenRow[] {
  return rows.map((cells, index) => {
    const place = below(start, index);
    if (cells.length !== columns.length)
      findings.error(place, `this row has ${counted(cells.length, "cell")} for ${counted(columns.length, "column")}`);
    const data = Object.fromEntries(columns.map((name, column) => [name, cells[column]]));
    return { data, place, placeOf: (name) => below(place, columns.indexOf(name)) };
  });
}

async function fileRows(
  file: string,
  types: ColumnTypes | undefined,
  at: Place,
  findings: Findings,
): Promise<WrittenRow[]> {
  const isTable = /\.[ct]sv$/i.test(file);
  if (!isTable && !/\.(json|ya?ml)$/i.test(file))
    throw new ScenarioMistake("a params file must be CSV, TSV, JSON or YAML");
  if (!isTable && types)
    throw new ScenarioMistake("types are for CSV and TSV files", { hint: "JSON and YAML values have their own" });
  const document = isTable
    ? (await import("../../source/table/read.ts")).readTable(file, types ?? {})
    : readDocument(file);
  const place: Place = { document, path: [] };
  warnOfChangedNumbers(findings, place);
  const rows = dataRows(document.data, (index) => (index === undefined ? place : below(place, index)), findings);
  if (Array.isArray(document.data) && document.data.length === 0) findings.error(at, "this file has no rows");
  return isTable ? rows.map((row) => ({ ...row, data: mapValues(row.data, markFromCell) })) : rows;
}

/** A cell is text, so marks are read from what a spreadsheet would hold. */
function markFromCell(cell: unknown, column: string): unknown {
  if (!column.startsWith("$") || typeof cell !== "string") return cell;
  if (column === "$tags") return cell.split(/[\s,;]+/).filter(Boolean);
  if (/^\s*(|false|no|0)\s*$/i.test(cell)) return false;
  return /^\s*(true|yes|1|x)\s*$/i.test(cell) ? true : cell;
}

async function callFunction(reference: string, folder: string): Promise<unknown> {
  const { file, name } = findFunction(reference, (path) => resolve(folder, path));
  return exportedFunction(await importModule(file), name, file)();
}

/** The rows that a function or a plugin gave. */
async function givenRows(returned: unknown, at: Place, findings: Findings): Promise<WrittenRow[]> {
  const isSequence =
    typeof returned === "object" &&
    returned !== null &&
    (Symbol.iterator in returned || Symbol.asyncIterator in returned);
  if (!isSequence) return dataRows(returned, () => at, findings);
  const rows: unknown[] = [];
  // One past the limit is enough for the limit to be reported, also of a generator that never ends.
  for await (const row of returned as Iterable<unknown>) {
    rows.push(row);
    if (rows.length > MOST_CASES) break;
  }
  return dataRows(rows, () => at, findings);
}

function dataRows(rows: unknown, placeOf: (index?: number) => Place, findings: Findings): WrittenRow[] {
  if (!Array.isArray(rows)) {
    findings.error(placeOf(), `params must be a list of rows, and this gives ${kindName(rows)}`);
    return [];
  }
  return rows.flatMap((data: unknown, index) => {
    if (isMapping(data)) return { data, place: placeOf(index) };
    findings.error(placeOf(index), `a row must be a mapping of names to values, and this gives ${kindName(data)}`);
    return [];
  });
}
