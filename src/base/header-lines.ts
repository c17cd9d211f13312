/**
 * The key of a method that marks a mapping as headers. Given a name, it gives the value of each line that the header
 * came in. Matchers and expressions then read the header as people do: see `src/template/headers.ts`.
 */
export const HEADER_LINES: unique symbol = Symbol.for("runsheet.headerLines");

export interface MarkedAsHeaders {
  [HEADER_LINES]?(name: string): readonly string[];
}
