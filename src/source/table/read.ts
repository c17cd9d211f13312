import { counted } from "../../base/counted.ts";
import { InvalidInput, ScenarioMistake, type Warning } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Position, SourceDocument } from "../../base/types.ts";
import type { Outline } from "../formats/outline.ts";
import { invalidAt, positionAt, type SourceText } from "../position.ts";
import { documentsOf } from "../read.ts";
import { readText } from "../text.ts";
import { type ColumnType, cellReader } from "./cells.ts";
import { type Grid, type GridOptions, readGrid } from "./grid.ts";
import type { GridRow } from "./rows.ts";

const MOST_ERRORS = 20;

interface Column {
  name: string;
  index: number;
}

export interface TableOptions extends GridOptions {
  types?: Readonly<Record<string, ColumnType>>;
}

export interface Table {
  document: SourceDocument;
  /** Of lines that were left out though they may be rows. */
  warnings: { position: Position; warning: Warning }[];
}

/** A CSV or TSV file as a list of mappings. Throws `InvalidInput`. */
export function readTable(file: string, { types = {}, ...options }: TableOptions): Table {
  const source = readText(file, { legacy: true });
  const grid = readGrid(source, options);
  const errors: InvalidInput[] = [];
  const refuse = (row: GridRow, index: number | undefined, message: string, hint?: string): undefined => {
    const { start, end } =
      index === undefined ? { start: row.start, end: source.text.length } : cellRange(source, row, index);
    if (errors.length < MOST_ERRORS) errors.push(invalidAt(source, start, message, hint, end - start));
  };
  const columns = columnsOf(grid, refuse);
  const names = columns.map(({ name }) => name);
  for (const name of Object.keys(types).filter((each) => !names.includes(each))) {
    refuse(grid.header, undefined, `types names "${name}", which is not a column`, didYouMean(name, names));
  }
  const readers = columns.map(({ name, index }) => {
    const cells = grid.rows.map((row) => row.cells[index] ?? "");
    const read = cellReader(Object.hasOwn(types, name) ? (types[name] as ColumnType) : "string", cells, grid.delimiter);
    // In "a, b" typed by hand, the space belongs to the comma.
    const isSpaced =
      grid.header.raw !== "" && [grid.header.cells[index] as string, ...cells].every((cell) => /^( |$)/.test(cell));
    return (row: GridRow): [string, unknown] => {
      const cell = row.cells[index] as string;
      try {
        return [name, read(isSpaced ? cell.trim() : cell)];
      } catch (error) {
        if (!ScenarioMistake.is(error)) throw error;
        return [name, refuse(row, index, `${name}: ${error.message}`, error.problems[0]?.hint)];
      }
    };
  });
  const width = (columns.at(-1)?.index ?? 0) + 1;
  const data = grid.rows.map((row) => {
    const used = Math.max(Math.min(row.cells.length, width), row.cells.findLastIndex((cell) => cell.trim() !== "") + 1);
    if (used === width) return Object.fromEntries(readers.map((read) => read(row)));
    return refuse(
      row,
      undefined,
      `this row has ${counted(used, "cell")} for ${counted(width, "column")}`,
      used > width
        ? "quote a cell that holds the delimiter"
        : "if the file is misread, give params a delimiter or a header",
    );
  });
  if (errors.length > 0) throw new InvalidInput(errors.flatMap(({ diagnostics }) => diagnostics));
  const parsed = {
    data,
    typedNumbers: [],
    start: grid.header.start,
    keyStart: () => undefined,
    outline: () => outlineOf(source, grid, columns),
  };
  return { document: documentsOf(source, [parsed])[0] as SourceDocument, warnings: warningsOf(source, grid) };
}

function warningsOf(source: SourceText, { header, above, empty }: Grid): Table["warnings"] {
  const warn = (rows: GridRow[], reason: string, hint: string): Table["warnings"] => {
    const [first] = rows;
    if (!first) return [];
    const subject = rows.length === 1 ? "this line is" : `this line and ${rows.length - 1} more are`;
    const warning = { rule: "skipped-row", message: `${subject} left out, ${reason}`, hint };
    return [{ position: positionAt(source, first.start, first.raw.length), warning }];
  };
  const line = above.length > 0 ? positionAt(source, header.start).line : 1;
  return [
    ...warn(
      above,
      `since line ${line} is taken as the header`,
      `say where it is: params: {file: ..., header: ${line}}`,
    ),
    ...warn(empty, "having no values", 'for a row of empty text, write "" in a cell'),
  ];
}

function columnsOf(
  { header, rows }: Grid,
  refuse: (row: GridRow, index: number, message: string, hint?: string) => void,
): Column[] {
  const all = header.cells.map((cell, index) => ({ name: cell.trim().normalize(), index }));
  const last = all.findLastIndex(({ name }) => name !== "");
  return all.slice(0, last + 1).filter(({ name, index }) => {
    if (name === "" && rows.some(({ cells }) => cells[index]?.trim()))
      refuse(header, index, `column ${index + 1} has values but no name`);
    else if (name !== "" && all.findIndex((each) => each.name === name) < index)
      refuse(header, index, `duplicate column "${name}"`, "rename one");
    else if (/^[“‘„].*[”’“]$/.test(name))
      refuse(header, index, "curly quotes do not quote text", 'write straight quotes: "');
    return name !== "";
  });
}

function cellRange({ text }: SourceText, { cells, start: rowStart }: GridRow, index: number): Outline {
  let [start, end] = [rowStart, rowStart - 1];
  for (const cell of cells.slice(0, index + 1)) {
    start = end + 1;
    end = start + (text[start] === '"' ? cell.replaceAll('"', '""').length + 2 : cell.length);
  }
  return { start, end };
}

function outlineOf(source: SourceText, { header, rows }: Grid, columns: readonly Column[]): Outline {
  const end = source.text.length;
  const rowOutline = (row: GridRow): Outline => ({
    start: row.start,
    end,
    children: new Map(
      columns.map(({ name, index }) => [
        name,
        { ...cellRange(source, row, index), key: cellRange(source, header, index) },
      ]),
    ),
  });
  return { start: header.start, end, children: new Map(rows.map((row, index) => [index, rowOutline(row)])) };
}
