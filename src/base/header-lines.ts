import type { Mapping } from "./types.ts";
import { COPY, copyData } from "./values.ts";

/**
 * The key of a method that marks a mapping as headers. Given a name, it gives the value of each line that the header
 * came in. Matchers and expressions then read the header as people do: see `src/template/headers.ts`.
 */
export const HEADER_LINES: unique symbol = Symbol.for("runsheet.headerLines");

export interface MarkedAsHeaders {
  [HEADER_LINES]?(name: string): readonly string[];
}

/** Marks other fields that can only travel as text, such as cookies, so that `{$not: 0}` fails on their "0" too. */
export function readAsHeaders(fields: Mapping): Mapping {
  if (Object.keys(fields).length === 0) return fields;
  // A list stays a list, in which `$contains` looks for an item.
  const lines = (name: string): unknown[] => (typeof fields[name] === "string" ? [fields[name]] : []);
  return Object.defineProperties(fields, {
    [HEADER_LINES]: { value: lines },
    [COPY]: { value: () => readAsHeaders(copyData({ ...fields })) },
  });
}
