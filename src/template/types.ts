import type { Problem, Warning } from "../base/errors.ts";
import type { Random } from "../base/random.ts";
import type { DataPath, Mapping, Target, TypedNumber } from "../base/types.ts";

/** Everything outside the variables that an expression can reach. */
export interface Host {
  env: Readonly<Record<string, string | undefined>>;
  /** Seeded, so that `uuid()` repeats. */
  random: Random;
  /** Called by the `secret` filter. */
  secret(value: unknown): void;
  /** Hides every secret known so far, for text that is about to be cut short. */
  redact?(text: string): string;
}

export interface Scope {
  /** Own keys only. A variable hides a global of the same name. */
  vars: Readonly<Mapping>;
  host: Host;
  /**
   * How some text variables were put together. A template that is exactly `{{ name }}` hands these on as its
   * own parts, so a value templated into a phrase's slot is still encoded when the slot becomes a URL.
   */
  parts?: Readonly<Record<string, TextPart[]>>;
  /** Reports what turns out suspicious, at a path into the compiled value. Absent where no one listens. */
  warn?(warning: Warning): void;
}

/** One piece of a filled template: text that the author typed, or a value that was filled in. */
export type TextPart = LiteralPart | ValuePart;

export interface LiteralPart {
  kind: "literal";
  text: string;
}

export interface ValuePart {
  kind: "value";
  value: unknown;
  /** The value as it would be written into the text. */
  text: string;
  /** The expression as typed, without braces: `chat.id`. */
  source: string;
  /** The author asked with `| safe` that it not be encoded. */
  safe: boolean;
}

/** A variable that something reads. Names bound inside the template are not listed. */
export interface NameUse {
  name: string;
  /** Under `default` or `is defined`, where it may be missing. */
  guarded: boolean;
  /** To the text that holds it, from the top of the compiled value. */
  path: DataPath;
  span: Target;
  /** The keys that are plainly looked up in it, as far as they are literal: `body`, `items`, 0 for `r.body.items[0]`. */
  keys?: DataPath;
  /** What `in` or a filter then asks of the value at `keys`, should that be a mapping or, for an index, a list. */
  asked?: DataPath;
  /** It is only asked what the value is not, or does not hold. */
  isNegative?: boolean;
  /** What the author may have meant, should the name be undefined. */
  hint?: string;
}

export type Filter = (value: never, ...args: never[]) => unknown;

/** Compiling never throws: what is wrong is in `problems`. Using one throws only `ScenarioMistake`. */
export interface Compiled {
  /** Syntax errors, unknown filters, tests and functions. */
  problems: readonly Problem[];
  names: readonly NameUse[];
  /** What is suspicious as it is written. */
  warnings?: readonly Warning[];
}

/** Data with templates in its text values and keys, at any depth. */
export interface CompiledValue extends Compiled {
  /** Holds no template. */
  constant: boolean;
  /** Lists and mappings of the source are made anew each time, so the caller may change them. */
  render(scope: Scope): unknown;
  /** Renders once, and also gives the parts of each text that stands directly under one of `fields`. */
  renderWithParts(scope: Scope, fields: readonly string[]): { value: unknown; parts: Record<string, TextPart[]> };
}

export interface CompiledExpression extends Compiled {
  evaluate(scope: Scope): unknown;
  /** Evaluates once as a check, and tells what each operand was. */
  explain(scope: Scope): Explanation;
}

export interface Explanation {
  value: unknown;
  /** False for null, false, 0, and empty text, lists and mappings; and where it rests on a field whose parent is missing. */
  holds: boolean;
  /** In the order they stand; literals and operands that were never reached are left out. */
  operands: { source: string; value: unknown }[];
  /** Each field that could not be asked for, since its parent is missing. */
  unasked: string[];
  /** What the operands do not show of why it fails: a missing parent, or where two long values first differ. */
  reasons: string[];
  /** What turned out suspicious. Each has a `target` in the expression's text. */
  warnings: Warning[];
}

/** Compiles a project's templates, each distinct text once. */
export interface TemplateEngine {
  /** Numbers listed in `asTyped` render as the text that was typed. */
  value(data: unknown, asTyped?: readonly TypedNumber[]): CompiledValue;
  /** An expression, bare or in one pair of braces. */
  expression(source: string): CompiledExpression;
}
