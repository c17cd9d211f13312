/** The keys and list indexes that lead from the top of some data to one value. */
export type DataPath = readonly (string | number)[];

export type Mapping = Record<string, unknown>;

/** A place in a user's file, complete enough to print without reading the file again. */
export interface Position {
  /** Relative to the working directory, with forward slashes. */
  file: string;
  /** From 1. */
  line: number;
  /** From 1. */
  column: number;
  /** How many characters to underline. */
  length: number;
  /** The source line. */
  text: string;
  /** How many characters of a long line were left out before `text`. */
  textStart?: number;
}

/** Another place that explains a diagnostic, such as the line that used a context. */
export interface RelatedPlace {
  message: string;
  position: Position;
}

export interface Diagnostic {
  severity: "error" | "warning";
  message: string;
  /** What to do about it. Printed beside the underline. */
  hint?: string;
  /** Absent only when no file is at fault, as with a bad flag. */
  position?: Position;
  related?: RelatedPlace[];
  /** Of a warning: the name by which `allow` accepts it. */
  rule?: string;
}

/** Which part of a mapping entry to point at. A span narrows a text value to some of its characters. */
export type Target = "key" | "value" | Span;

export interface Span {
  offset: number;
  length: number;
}

/** A number whose usual printed form differs from what was typed, such as `1.10` or `1e3`. */
export interface TypedNumber {
  path: DataPath;
  text: string;
}

/** One YAML document, or a whole TOML or JSON file. */
export interface SourceDocument {
  /** Absolute. */
  file: string;
  /** Plain data. Integers beyond 2^53 are bigints, and dates are the text that was typed. */
  data: unknown;
  /** Where the `scenario`, `context` or `model` key stands, or else the first key. Costs nothing to read. */
  line: number;
  /** The last line that belongs to this document. */
  endLine: number;
  typedNumbers: readonly TypedNumber[];
  /**
   * Never fails: a path that leads nowhere gives its nearest ancestor. May parse the file again,
   * so call it only when a message needs it.
   */
  locate(path: DataPath, target?: Target): Position;
}

/** A position that has not been looked up yet. */
export interface Place {
  document: SourceDocument;
  path: DataPath;
  target?: Target;
  /** The value here is short for a mapping with this one key, which paths into it start with. */
  shorthand?: string;
}
