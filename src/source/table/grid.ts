import { parse } from "csv-parse/sync";
import type { InvalidInput } from "../../base/errors.ts";
import { faultAt, type SourceText } from "../position.ts";

export interface GridRow {
  cells: string[];
  /** Where the row starts in the text. */
  start: number;
}

export interface Grid {
  delimiter: string;
  header: GridRow;
  rows: GridRow[];
}

const DELIMITERS = [",", ";", "\t", "|"];
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*\n/i;

const filled = ({ cells }: GridRow): number => cells.filter((cell) => cell.trim() !== "").length;

/** Splits CSV or TSV into a header and rows, finding the delimiter and leaving out titles and empty rows. */
export function readGrid(source: SourceText): Grid {
  const declared = SEPARATOR_LINE.exec(source.text);
  const start = declared?.[0].length ?? 0;
  const present = DELIMITERS.filter((delimiter) => source.text.includes(delimiter));
  const isTabbed = /\.tsv$/i.test(source.file) && (present.includes("\t") || present.length === 0);
  const candidates = declared ? [declared[1] as string] : isTabbed ? ["\t"] : present;
  const attempts = candidates.map((delimiter) => split(source, start, delimiter));
  const grids = attempts.flatMap((rows, index) =>
    Array.isArray(rows) ? (gridOf(rows, candidates[index] as string) ?? []) : [],
  );
  // A title may hold a comma, and a number a decimal comma, so the reading that makes every row whole is preferred.
  const rank = (grid: Grid): number[] => [
    Number(!grid.rows.every(({ cells }) => cells.length === grid.header.cells.length)),
    grid.header.start,
    -grid.header.cells.length,
  ];
  const compare = (a: Grid, b: Grid): number =>
    rank(a)
      .map((each, index) => each - (rank(b)[index] as number))
      .find(Boolean) ?? 0;
  const [best, second] = grids.sort(compare);
  if (best && second && compare(best, second) === 0) {
    const both = [best, second].map(({ delimiter }) => JSON.stringify(delimiter)).join(" or ");
    throw faultAt(
      source,
      best.header.start,
      `the delimiter could be ${both}`,
      `say which in a first line, such as sep=${best.delimiter}`,
    );
  }
  if (best) return best;
  // With no line that looks like a header of several names, the file has one column.
  const single = split(source, start, declared?.[1] ?? "\0");
  if (!Array.isArray(single)) throw attempts.find((each) => !Array.isArray(each)) ?? single;
  const [header, ...rows] = single;
  if (!header) throw faultAt(source, 0, "this file is empty", "it needs a header and at least one row");
  return { delimiter: ",", header, rows };
}

function gridOf(all: GridRow[], delimiter: string): Grid | undefined {
  const index = all.findIndex((row) => filled(row) > 1);
  const header = all[index];
  const isData = (cell: string): boolean => /^\s*[+-]?\d/.test(cell) && !/\p{L}/u.test(cell);
  if (!header || (index > 0 && header.cells.some(isData))) return undefined;
  return { delimiter, header, rows: all.slice(index + 1) };
}

function split(source: SourceText, start: number, delimiter: string): GridRow[] | InvalidInput {
  const rows: GridRow[] = [];
  let offset = start;
  try {
    parse(source.text.slice(start), {
      delimiter,
      record_delimiter: "\n",
      raw: true,
      relax_column_count: true,
      // An inch mark in an unquoted cell is text.
      relax_quotes: true,
      on_record: (found: unknown) => {
        const { record: cells, raw } = found as { record: string[]; raw: string };
        const row = { cells, start: offset };
        if (filled(row) > 0) rows.push(row);
        offset += raw.length;
        return null;
      },
    });
    return rows;
  } catch {
    return faultAt(source, offset, "a quote in this row is never closed", 'inside a quoted cell, write a quote as ""');
  }
}
