import type { Mapping, Place } from "../../base/types.ts";
import { isMapping, kindName } from "../../base/values.ts";
import type { Diagnostics } from "../../source/diagnostics.ts";

/** A row as it was found, with its marks still among its values. */
export interface WrittenRow {
  data: Mapping;
  place: Place;
  /** Where a value stands. Given for rows in the scenario's own file, the only ones whose templates are filled. */
  placeOf?(name: string): Place;
}

/** Rows that are data, whose text is never a template. What is no row is reported. */
export function dataRows(rows: unknown, placeOf: (index?: number) => Place, diagnostics: Diagnostics): WrittenRow[] {
  if (!Array.isArray(rows)) {
    diagnostics.error(placeOf(), `params must be a list of rows, and this gives ${kindName(rows)}`);
    return [];
  }
  return rows.flatMap((data: unknown, index) => {
    if (isMapping(data)) return { data, place: placeOf(index) };
    diagnostics.error(placeOf(index), `a row must be a mapping of names to values, and this gives ${kindName(data)}`);
    return [];
  });
}
