import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import type { Mapping, Place, SourceDocument } from "../../base/types.ts";
import { mapValues } from "../../base/values.ts";
import type { Diagnostics } from "../../source/diagnostics.ts";
import { below } from "../../source/places.ts";
import { readDocument } from "../../source/read.ts";
import type { TableOptions } from "../../source/table/read.ts";
import { warnOfChangedNumbers } from "./numbers.ts";
import { dataRows, type WrittenRow } from "./written-row.ts";

export interface FileSource {
  file?: string;
  types?: TableOptions["types"];
  delimiter?: string;
  header?: boolean | number | string[];
  columns?: string[];
}

const TABLE_KEYS = ["types", "delimiter", "header", "columns"] as const;

/** `params` is the place that names the file. Throws `ScenarioMistake` and `InvalidInput`. */
export async function fileRows(
  file: string,
  source: FileSource,
  params: Place,
  diagnostics: Diagnostics,
): Promise<WrittenRow[]> {
  const isTable = /\.[ct]sv$/i.test(file);
  if (!isTable && !/\.(json|ya?ml)$/i.test(file))
    throw new ScenarioMistake("a params file must be CSV, TSV, JSON or YAML");
  const stray = isTable ? undefined : TABLE_KEYS.find((key) => key in source);
  if (stray === "types")
    throw new ScenarioMistake("types are for CSV and TSV files", { hint: "JSON and YAML values have their own" });
  if (stray) throw new ScenarioMistake(`"${stray}" is for CSV and TSV files`, { path: [stray], target: "key" });
  const document = isTable ? await tableIn(file, source, params, diagnostics) : readDocument(file);
  const place: Place = { document, path: [] };
  warnOfChangedNumbers(diagnostics, place, params);
  const rows = dataRows(document.data, (index) => (index === undefined ? place : below(place, index)), diagnostics);
  if (Array.isArray(document.data) && document.data.length === 0)
    diagnostics.error(below(params, "file"), "this file has no rows");
  return isTable ? rows.map((row) => ({ ...row, data: mapValues(row.data, markFromCell) })) : rows;
}

async function tableIn(
  file: string,
  source: FileSource,
  params: Place,
  diagnostics: Diagnostics,
): Promise<SourceDocument> {
  const { readTable } = await import("../../source/table/read.ts");
  const { document, warnings } = readTable(file, {
    types: source.types,
    delimiter: /^(tab|\\t)$/.test(source.delimiter ?? "") ? "\t" : source.delimiter,
    header: headerOf(source),
    isWanted: (name) => Object.hasOwn(source.types ?? {}, name) || wordsUsed(params.document.data as Mapping).has(name),
  });
  for (const { position, warning } of warnings) diagnostics.warnOfData(params, () => position, warning);
  return document;
}

function headerOf({ header, columns }: FileSource): TableOptions["header"] {
  const refuse = (key: string, message: string): never => {
    throw new ScenarioMistake(message, { path: [key], hint: "for a file with no header, write header: [name, ...]" });
  };
  if (header === false) return columns ?? refuse("header", "a file with no header needs names for its columns");
  if (columns) refuse("columns", "a file's columns are named by its header");
  return header === true ? 1 : header;
}

/** The words in a scenario's templates and expressions, among which are the names of the columns that it reads. */
function wordsUsed({ params: _params, ...scenario }: Mapping): Set<string> {
  const code = showValue(scenario).match(
    /\{[{%].*?[}%]\}|"(?:assert|skip_if|while|if)": ?(?:\[.*?"\]|"(?:[^"\\]|\\.)*")/g,
  );
  return new Set(code?.join(" ").match(/[\p{L}_][\p{L}\p{N}_]*/gu));
}

/** A cell is text, so marks are read from what a spreadsheet would hold. */
function markFromCell(cell: unknown, column: string): unknown {
  if (!column.startsWith("$") || typeof cell !== "string") return cell;
  if (column === "$tags") return cell.split(/[\s,;]+/).filter(Boolean);
  if (/^\s*(|false|no|0)\s*$/i.test(cell)) return false;
  return /^\s*(true|yes|1|x)\s*$/i.test(cell) ? true : cell;
}
