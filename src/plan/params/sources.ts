import { dirname, resolve } from "node:path";
import { counted } from "../../base/counted.ts";
import { InvalidInput, messageOf, ScenarioMistake } from "../../base/errors.ts";
import { didYouMean, nearest } from "../../base/suggest.ts";
import type { Mapping, Place } from "../../base/types.ts";
import type { Diagnostics } from "../../source/diagnostics.ts";
import { exportedFunction, findFunction, importModule } from "../../source/modules.ts";
import { aimed, below } from "../../source/places.ts";
import { type Compiler, soundKeys } from "../compile/site.ts";
import { type FileSource, fileRows } from "./file-source.ts";
import { askPluginSource, OWN_PARAMS_KEYS, pluginSourceKeys } from "./plugin-source.ts";
import { dataRows, type WrittenRow } from "./written-row.ts";

export const MOST_CASES = 100_000;

export interface ParamsSource extends FileSource, Mapping {
  rows?: unknown[][];
  call?: string;
}

const FORMS = /^(columns,rows|call|(columns,)?(delimiter,)?file(,header)?(,types)?)$/;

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
  const { diagnostics, project } = compiler;
  const source = typeof params === "string" ? { file: params } : params;
  const offered = pluginSourceKeys(project.registry);
  const chosen = Object.keys(source).find((key) => offered.includes(key));
  if (chosen === undefined && !isOwnForm(compiler, source, place, offered)) return [];
  const folder = dirname(place.document.file);
  const at = below(place, chosen ?? (source.call === undefined ? "file" : "call"));
  try {
    if (chosen !== undefined)
      return await givenRows(await askPluginSource(compiler, chosen, source, place), at, diagnostics);
    if (source.file !== undefined) return await fileRows(resolve(folder, source.file), source, place, diagnostics);
    if (source.call !== undefined) return await givenRows(await callFunction(source.call, folder), at, diagnostics);
    return tableRows(source.columns ?? [], source.rows ?? [], below(place, "rows"), diagnostics);
  } catch (error) {
    if (ScenarioMistake.is(error)) {
      // Paths lead into the whole mapping.
      for (const problem of error.problems)
        diagnostics.problems(problem.path && source.call === undefined ? place : at, [problem]);
    } else if (InvalidInput.is(error)) diagnostics.absorb(error, at);
    else diagnostics.error(at, `cannot get the rows: ${messageOf(error)}`);
    return [];
  }
}

/** Reports a mapping that is none of Runsheet's own forms. */
function isOwnForm(compiler: Compiler, source: ParamsSource, place: Place, offered: readonly string[]): boolean {
  const { diagnostics } = compiler;
  const before = diagnostics.errorCount;
  const matrixHint = "for every combination of some lists, use matrix";
  soundKeys(compiler, "ownParams", source, place);
  for (const key of Object.keys(source).filter((each) => !OWN_PARAMS_KEYS.includes(each))) {
    const known = [...OWN_PARAMS_KEYS, ...offered];
    const hint = Array.isArray(source[key]) && !nearest(key, known) ? matrixHint : didYouMean(key, known);
    diagnostics.error(aimed(below(place, key), "key"), `unknown key "${key}"`, hint);
  }
  if (diagnostics.errorCount > before) return false;
  if (FORMS.test(Object.keys(source).sort().join())) return true;
  diagnostics.error(
    aimed(place, "key"),
    "params must be a list of rows, {columns, rows}, {file, types} or {call}",
    matrixHint,
  );
  return false;
}

function tableRows(columns: string[], rows: unknown[][], start: Place, diagnostics: Diagnostics): WrittenRow[] {
  return rows.map((cells, index) => {
    const place = below(start, index);
    if (cells.length !== columns.length)
      diagnostics.error(
        place,
        `this row has ${counted(cells.length, "cell")} for ${counted(columns.length, "column")}`,
      );
    const data = Object.fromEntries(columns.map((name, column) => [name, cells[column]]));
    return { data, place, placeOf: (name) => below(place, columns.indexOf(name)) };
  });
}

async function callFunction(reference: string, folder: string): Promise<unknown> {
  const { file, name } = findFunction(reference, (path) => resolve(folder, path));
  return exportedFunction(await importModule(file), name, file)();
}

/** The rows that a function or a plugin gave. */
async function givenRows(returned: unknown, at: Place, diagnostics: Diagnostics): Promise<WrittenRow[]> {
  const isSequence =
    typeof returned === "object" &&
    returned !== null &&
    (Symbol.iterator in returned || Symbol.asyncIterator in returned);
  if (!isSequence) return dataRows(returned, () => at, diagnostics);
  const rows: unknown[] = [];
  // One past the limit is enough for the limit to be reported, also of a generator that never ends.
  for await (const row of returned as Iterable<unknown>) {
    rows.push(row);
    if (rows.length > MOST_CASES) break;
  }
  return dataRows(rows, () => at, diagnostics);
}
