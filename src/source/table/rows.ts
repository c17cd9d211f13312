import { parse } from "csv-parse/sync";
import type { InvalidInput } from "../../base/errors.ts";
import { invalidAt, type SourceText } from "../position.ts";

export interface GridRow {
  cells: string[];
  /** Where the row starts in the text. */
  start: number;
  /** As it stands in the text, without its line break. */
  raw: string;
}

/** Stands for the delimiter of a file with one column. No text file holds it. */
export const NO_DELIMITER = "\0";

export function filledCells({ cells }: GridRow): number {
  return cells.filter((cell) => cell.trim() !== "").length;
}

/** Every row from `start` on, empty ones too, or the reason why the text cannot be split so. */
export function splitRows(source: SourceText, start: number, delimiter: string): GridRow[] | InvalidInput {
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
        rows.push({ cells, start: offset, raw: raw.replace(/\n$/, "") });
        offset += raw.length;
        return null;
      },
    });
    return rows;
  } catch {
    return invalidAt(
      source,
      offset,
      "a quote in this row is never closed",
      'inside a quoted cell, write a quote as ""',
    );
  }
}
