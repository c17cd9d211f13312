import type { Problem } from "../base/errors.ts";
import type { Random } from "../base/random.ts";
import type { DataPath, Diagnostic, Mapping, SourceDocument } from "../base/types.ts";
import type { Compiled, Scope } from "../template/types.ts";

export type JsonSchema = boolean | Mapping;

/** One way in which data breaks a schema. The message does not repeat the path. */
export interface SchemaProblem extends Problem {
  path: DataPath;
  keyword: string;
  /** What to do, if the data is the user's own to change. */
  fix?: string;
  /** The key that `required` asks for. */
  missing?: string;
}

/** Which way a value travels, for OpenAPI's `readOnly` and `writeOnly` fields. */
export type Direction = "request" | "response";

/** Gives one problem for each mistake, and an empty list for valid data. */
export type Validate = (data: unknown) => SchemaProblem[];

/** A model's name, a file with an optional `#/pointer`, or a schema written in place. */
export type ModelReference = string | JsonSchema;

export interface GenerateOptions {
  /** Which optional keys to fill in. Default: none. */
  optional?: "all" | "some";
  /** The name of the field that the value is for, such as `email`, which makes it more believable. */
  name?: string;
}

/** A sound model, ready to walk. */
export interface ResolvedModel {
  /**
   * Plain JSON Schema 2020-12 with no `$ref`: each is replaced by the very object that it names, so **it may hold
   * cycles**. `nullable` and `discriminator` are spelt out as `anyOf`, `oneOf` and `enum`. With a direction, a field
   * that does not travel that way is not `required`, and has `readOnly` or `writeOnly` at its top. A bound beyond
   * 2^53 is a bigint. Never change it.
   */
  readonly schema: JsonSchema;
  /** `part` stands in for the whole: any schema inside it, or a new one made of such. */
  validate(value: unknown, part?: JsonSchema): SchemaProblem[];
  /** Quicker, where the reasons are not needed. */
  fits(value: unknown, part?: JsonSchema): boolean;
  /** Throws `ScenarioMistake` if it finds no valid value. */
  generate(random: Random, options?: GenerateOptions & { pins?: unknown; part?: JsonSchema }): unknown;
}

/** The models that one file can see. Paths in references are relative to that file. */
export interface Models {
  names: readonly string[];
  /** What is wrong with the reference itself: an unknown name, a missing file, an invalid schema. */
  check(model: ModelReference): Problem[];
  /** The pins that a sound model forbids or does not declare. Paths lead into the pins. */
  checkPins(model: ModelReference, pins: unknown): Problem[];
  /** Throws for a bad reference. */
  validate(model: ModelReference, value: unknown, direction?: Direction): SchemaProblem[];
  /** A valid value, with `pins` in it at any depth. Throws `ScenarioMistake` if it finds none. */
  generate(
    model: ModelReference,
    random: Random,
    pins?: unknown,
    options?: GenerateOptions & { direction?: Direction },
  ): unknown;
  /** Throws for a bad reference. */
  resolve(model: ModelReference, direction?: Direction): ResolvedModel;
}

export interface ModelLibrary {
  /** The shared models, and those in `file` itself. Costs nothing until a model is used. */
  visibleFrom(file: string): Models;
  /** Duplicate names, invalid schemas and broken references, in the models' own files. */
  check(): Diagnostic[];
}

export interface ModelSource {
  /** Holds `model` and `schema`. */
  document: SourceDocument;
  /** Visible to every file, not only its own. */
  shared: boolean;
}

/** A use of an operator, for its reference. */
export interface MatcherExample {
  matcher: Mapping;
  passes: unknown;
  fails: unknown;
}

/** What a plugin's operator says of a value. Only `true` passes. Text is the reason for the mismatch. */
export type MatchVerdict = boolean | string | Pick<Problem, "message" | "hint" | "expected" | "actual">;

/** An operator that a plugin adds. Its name is written with a `$` in scenarios. */
export interface MatcherDefinition<Argument = never> {
  description: string;
  /** Checks the operator's argument. */
  schema?: JsonSchema;
  example?: MatcherExample;
  /** A `ScenarioMistake` that it throws is shown as it is, and fails the step under `$not` too. */
  match(actual: unknown, argument: Argument, context: OperatorContext): MatchVerdict | Promise<MatchVerdict>;
}

/** Where a matcher is being used. */
export interface MatchContext {
  /** Absent in a `run` context and in a global cleanup, which belong to no case. */
  scenario: { id: string; title: string; file: string; line: number; params: Mapping } | undefined;
  /** The file that holds the matcher. Absolute. */
  file: string;
  /** Makes a path absolute, from the folder of that file. */
  resolvePath(path: string): string;
  /** Every flag of the run, by its name in snake_case. */
  flags: Readonly<Mapping>;
  /** Aborts on a timeout or an interrupt. */
  signal: AbortSignal;
  /** Asked later, it says whether `ensure` has since given up the attempt that this check was part of. */
  wasRetried(): boolean;
}

/** What a plugin's operator gets. */
export interface OperatorContext extends MatchContext {
  /** To the value that it is given, from the top of what is being matched. */
  path: DataPath;
  /** It stands under `$not`, `$any_of`, `$contains` or `$unordered`, where a value may be tried that is not meant to match. */
  tentative: boolean;
}

export interface MatchScope extends Scope {
  /** Made only when a plugin's operator needs it. */
  context(): MatchContext;
}

export interface CompiledMatcher extends Compiled {
  /**
   * Every mismatch, or none. A message starts with the path into `actual` ("body.id: expected 1, got 2"),
   * while a problem's `path` leads into the matcher, to point at the user's line.
   * It is a promise only when a plugin's operator gave one.
   */
  match(actual: unknown, scope: MatchScope): Problem[] | Promise<Problem[]>;
}
