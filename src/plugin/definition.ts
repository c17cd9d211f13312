import type { Problem, Warning } from "../base/errors.ts";
import type { Mapping } from "../base/types.ts";
import type { JsonSchema, MatcherDefinition, Models } from "../match/types.ts";
import type { Filter } from "../template/types.ts";
import type { AuthScheme } from "./auth.ts";
import type { Events } from "./events.ts";
import type { ReporterFactory } from "./reporter.ts";
import type { Attachment, CaseInfo } from "./results.ts";
import type { StepContext } from "./step.ts";

/** What an action's `check` gets. */
export interface CheckContext {
  /** Reports a mistake. Its `path` leads into the arguments. */
  report(problem: Problem): void;
  /** Reports what is only suspicious. Its `path` leads into the arguments. */
  warn(warning: Warning): void;
  /** This plugin's table in the config, with templates filled. */
  options: Readonly<Mapping>;
  optionsOf(plugin: string): Readonly<Mapping>;
  /** Whether any profile of the config sets this option of a plugin, chosen or not. */
  isInAProfile(plugin: string, key: string): boolean;
  /** False only when it is certain that no step of this action, with any of these keys, comes before in the case. */
  mayFollow(action: string, keys?: readonly string[]): boolean;
  /** The project's folder. */
  root: string;
  /** The auth schemes that plugins add, by name. */
  authSchemes: Readonly<Record<string, AuthScheme>>;
  /** Whether a value holds a template anywhere, and so is not known before the run. */
  isTemplated(value: unknown): boolean;
  resolvePath(path: string): string;
  models: Models;
}

// biome-ignore lint/suspicious/noExplicitAny: arguments are typed by the schema, which TypeScript cannot read
type Unchecked = any;

export interface ActionDefinition<Args = Unchecked, Options = Unchecked> {
  description: string;
  /**
   * Checks the arguments before the run, and again once templates are filled; also feeds the editor schema.
   * Write it as if templates did not exist. `format: "duration"` means `500ms`, `5s` or `2m`.
   */
  schema?: JsonSchema;
  /**
   * The shape of the result. Where it has `additionalProperties: false`, a scenario that asks for any other key is
   * refused before the run. Editors complete its keys.
   */
  result?: JsonSchema;
  /** Fields that hold a matcher. Each is checked before the run, left out of the arguments, and given by `step.matcher`. */
  matchers?: readonly string[];
  /** Arguments that are not a mapping stand for this one field. `schema` and `run` see only the mapping. */
  shorthand?: string;
  /** Fields whose literal text and values `step.parts` keeps apart. */
  parts?: readonly string[];
  /** Fields in which a number such as `1.10` arrives as the text that was typed, at any depth. */
  asTyped?: readonly string[];
  /** The arguments are an expression or a list of them. They arrive unfilled, for `step.evaluate`. */
  expressions?: boolean;
  /** The action fails by itself when the system misbehaves, so a scenario that uses it checks something. */
  checks?: boolean;
  /** The action has no result, so a later `expect` looks past it to the action before. */
  returnsNothing?: boolean;
  /** Finds, before the run, what the schema cannot. Gets arguments that fit the schema, templates unfilled. */
  check?(args: Unchecked, context: CheckContext): void;
  run(args: Args, step: StepContext<Options>): unknown;
}

/** What a source of params rows gets. */
export interface ParamsContext<Options = Unchecked> {
  /** This plugin's table in the config, with templates filled. */
  options: Options;
  /** Makes a path absolute, from the folder of the scenario's file. */
  resolvePath(path: string): string;
  models: Models;
}

export interface ParamsDefinition<Options = Unchecked> {
  description: string;
  /** Checks the whole mapping under `params`, the key that chose this source included. */
  schema?: JsonSchema;
  /** One case for each row. Rows are data, never templates, and must be the same on every run. */
  rows(
    args: Unchecked,
    context: ParamsContext<Options>,
  ): Iterable<Mapping> | AsyncIterable<Mapping> | Promise<Iterable<Mapping>>;
}

export interface FlagDefinition {
  /** In kebab-case, without dashes in front. */
  name: string;
  description: string;
  /** Names the flag's value in help. A flag with none is a switch. */
  value?: string;
  short?: string;
  /** Text unless given. */
  type?: "text" | "integer" | "number";
  choices?: readonly string[];
  /** May be given many times; its value is then a list. */
  repeatable?: boolean;
  default?: unknown;
}

/** What a plugin knows of the project. */
export interface PluginContext<Options = Unchecked> {
  /** This plugin's table in the config, with templates filled. */
  options: Options;
  /** The project's folder. Paths in `options` are relative to it. */
  root: string;
  /** The auth schemes that plugins add, by name. */
  authSchemes: Readonly<Record<string, AuthScheme>>;
  /** Hides every secret known so far. Cut text short only afterwards. */
  redact(text: string): string;
  secret(value: unknown): void;
  /** Saves a file in the case's artifact folder, or else in the run's. Text is redacted. */
  saveArtifact(scenario: CaseInfo | undefined, name: string, content: string | Uint8Array): Attachment;
  /** An error to throw for a bad option, which points at that key in the config file. */
  invalidOption(key: string, message: string, hint?: string): Error;
}

export interface CommandDefinition<Options = Unchecked> {
  description: string;
  /** As help shows them: `<file>`, `[files...]`. */
  arguments?: string;
  flags?: readonly FlagDefinition[];
  /** Returns the exit code, 0 if nothing. Throwing `InvalidInput` prints its diagnostics and exits 2. */
  run(input: CommandInput, plugin: PluginContext<Options>): number | undefined | Promise<number | undefined>;
}

export interface CommandInput {
  args: string[];
  /** By name in snake_case. */
  flags: Mapping;
}

export interface PluginDefinition<Options = Unchecked> {
  name: string;
  description?: string;
  /** The schema of `[plugins.<name>]`. `enabled` is handled for every plugin. */
  options?: JsonSchema;
  /** Options in which a number such as `1.10` arrives as the text that was typed, at any depth. */
  asTyped?: readonly string[];
  /** The action `note` is the step `<name>.note`. An action named like its plugin is the step `<name>`. */
  actions?: Record<string, ActionDefinition<Unchecked, Options>>;
  /** The matcher `even` is the operator `$even`. */
  matchers?: Record<string, MatcherDefinition<Unchecked>>;
  filters?: Record<string, (value: Unchecked, ...args: Unchecked[]) => ReturnType<Filter>>;
  /** The function `tomorrow` is `{{ tomorrow() }}`. */
  functions?: Record<string, (...args: Unchecked[]) => unknown>;
  /** The source `sheet` is `params: {sheet: ...}`. */
  params?: Record<string, ParamsDefinition<Options>>;
  /** The scheme `hawk` is `auth: {hawk: ...}` in a request. */
  auth?: Record<string, AuthScheme<Unchecked>>;
  /** The reporter `csv` is `--reporter csv`. */
  reporters?: Record<string, ReporterFactory>;
  commands?: Record<string, CommandDefinition<Options>>;
  /** Called once for each run, so state kept in its closure belongs to that run. */
  subscribe?(events: Events, plugin: PluginContext<Options>): void;
}

/** Gives a plugin its types. Export the result as the module's default. */
export function definePlugin<Options = Unchecked>(plugin: PluginDefinition<Options>): PluginDefinition<Options> {
  return plugin;
}
