import { invalidAt, offsetOfLine, type SourceText } from "../position.ts";
import { filledCells, type GridRow, NO_DELIMITER, splitRows } from "./rows.ts";

export interface GridOptions {
  delimiter?: string;
  /** The line that holds the header, from 1, or the names of the columns in a file that has none. */
  header?: number | readonly string[];
  /** Whether the file's user speaks of a column by this name. It settles whether a first line of one word is a title. */
  isWanted?(name: string): boolean;
}

export interface Grid {
  delimiter: string;
  /** Names that were given in place of a header have no `raw` text. */
  header: GridRow;
  rows: GridRow[];
  /** Lines that were left out though they may be rows: above the header, and with no values. */
  above: GridRow[];
  empty: GridRow[];
}

interface Reading {
  delimiter: string;
  header: GridRow;
  before: GridRow[];
  after: GridRow[];
}

const DELIMITERS = [",", ";", "\t", "|"];
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*\n/i;
const NAME = /^\s*[\p{L}_$][\p{L}\p{N}_]*\s*$/u;

const hasValues = (row: GridRow): boolean => filledCells(row) > 0;

/** Splits CSV or TSV into a header and rows, finding what the options do not say. Throws `InvalidInput`. */
export function readGrid(source: SourceText, options: GridOptions = {}): Grid {
  const declared = SEPARATOR_LINE.exec(source.text);
  const line = typeof options.header === "number" ? options.header : 1;
  const start = Math.max(declared?.[0].length ?? 0, offsetOfLine(source, line));
  if (line > 1 && start >= source.text.length)
    throw invalidAt(source, 0, `header is ${line}, and this file has no such line`);
  const stated = options.delimiter ?? declared?.[1];
  const candidates = stated === undefined ? likelyDelimiters(source) : [stated];
  const attempts = candidates.map((delimiter) => splitRows(source, start, delimiter));
  const readings = attempts.flatMap((rows, index) =>
    Array.isArray(rows) ? (severalColumns(rows, candidates[index] as string, options) ?? []) : [],
  );
  const best = bestOf(source, readings);
  if (best) return gridOf(best);
  const single = splitRows(source, start, stated ?? NO_DELIMITER);
  if (!Array.isArray(single)) throw attempts.find((each) => !Array.isArray(each)) ?? single;
  const reading = headedAt(single, single.findIndex(hasValues), stated ?? ",", options);
  if (!reading) throw invalidAt(source, 0, "this file is empty", "it needs a header and at least one row");
  return gridOf(reading);
}

function likelyDelimiters({ file, text }: SourceText): string[] {
  const present = DELIMITERS.filter((delimiter) => text.includes(delimiter));
  return /\.tsv$/i.test(file) && present.includes("\t") ? ["\t"] : present;
}

function headedAt(
  all: GridRow[],
  index: number,
  delimiter: string,
  { header: names }: GridOptions,
): Reading | undefined {
  if (typeof names === "object")
    return { delimiter, header: { cells: [...names], start: 0, raw: "" }, before: [], after: all };
  const header = all[index];
  return header && { delimiter, header, before: all.slice(0, index).filter(hasValues), after: all.slice(index + 1) };
}

/** Nothing when no line looks like a header of several names, so that the file may have one column. */
function severalColumns(all: GridRow[], delimiter: string, options: GridOptions): Reading | undefined {
  const isHeader = options.header === undefined ? (row: GridRow): boolean => filledCells(row) > 1 : hasValues;
  const reading = headedAt(all, all.findIndex(isHeader), delimiter, options);
  if (!reading || reading.header.cells.length < 2) return undefined;
  const { header, before } = reading;
  const [first] = before;
  if (!first) return reading;
  if (header.cells.some((cell) => /^\s*[+-]?\d/.test(cell) && !/\p{L}/u.test(cell))) return undefined;
  if (first.cells.length > 1 || !NAME.test(first.cells[0] as string)) return reading;
  // One word on the first line names the only column, unless the names that are used stand further down.
  const isWanted = (cell: string): boolean => cell.trim() !== "" && options.isWanted?.(cell.trim()) === true;
  return !first.cells.some(isWanted) && header.cells.some(isWanted) ? reading : undefined;
}

/** A title may hold a comma, and a number a decimal comma, so the reading that makes every row whole is preferred. */
function bestOf(source: SourceText, readings: Reading[]): Reading | undefined {
  const ranked = readings.map((reading) => {
    const { header, after } = reading;
    const isWhole = after.every((row) => row.cells.length === header.cells.length || !hasValues(row));
    return { reading, rank: [Number(!isWhole), header.start, -header.cells.length] };
  });
  const compare = ({ rank: a }: { rank: number[] }, { rank: b }: { rank: number[] }): number =>
    a.map((each, index) => each - (b[index] as number)).find(Boolean) ?? 0;
  const [best, second] = ranked.sort(compare);
  if (!best || !second || compare(best, second) !== 0) return best?.reading;
  const [one, other] = [best, second].map(({ reading }) => JSON.stringify(reading.delimiter));
  throw invalidAt(
    source,
    best.reading.header.start,
    `the delimiter could be ${one} or ${other}`,
    `say which beside the file's name: params: {file: ..., delimiter: ${one}}`,
  );
}

function gridOf({ delimiter, header, before, after }: Reading): Grid {
  const isSingle = header.cells.length === 1;
  // In one column a space is a value, and anywhere quotes show that an empty cell is meant.
  const isRow = (row: GridRow): boolean => (isSingle ? row.raw !== "" : hasValues(row) || row.raw.includes('"'));
  const last = after.findLastIndex(isRow);
  const mayBeRow = (row: GridRow, index: number): boolean => (isSingle ? index < last : row.cells.length > 1);
  // A spreadsheet pads a title with delimiters. A name with more lines under it looks like a table of its own.
  const isPadded = before.every(({ cells }) => cells.length === header.cells.length);
  const isTitle = isPadded && (before.length < 2 || !NAME.test(before[0]?.cells[0] ?? ""));
  return {
    delimiter,
    header,
    rows: after.filter(isRow),
    above: isTitle ? [] : before,
    empty: after.filter((row, index) => !isRow(row) && mayBeRow(row, index)),
  };
}
