import type { Diagnostic, Mapping, Place, SourceDocument } from "../base/types.ts";
import type { CompiledMatcher, Models, Validate } from "../match/types.ts";
import type { PhraseScript } from "../plugin/phrases/types.ts";
import type { RegisteredAction } from "../plugin/registry.ts";
import type { CaseInfo } from "../plugin/results.ts";
import type { UserFunction } from "../source/modules.ts";
import type { CompiledExpression, CompiledValue, NameUse } from "../template/types.ts";
import type { Succession } from "./failed-cases.ts";
import type { Shape } from "./flow/shape.ts";
import type { Definitions, Placed } from "./variables.ts";

export type Value = Placed<CompiledValue>;

/** One reason to skip. With no expression it always holds. */
export interface Condition {
  expression?: Placed<CompiledExpression>;
  reason: string;
}

/** A step that has been checked, with its templates and matchers compiled. */
export interface Step {
  place: Place;
  /** As written, with its keyword. */
  label: string;
  /** Given when the label holds a template. */
  labelTemplate?: Value & { keyword: string };
  body: Body;
  as?: string;
  expect?: Placed<CompiledMatcher>;
  expectError?: Placed<CompiledMatcher>;
  catch?: { as?: string; errors?: Value };
  ensure?: { options: Value; delay?: Value };
  defer?: Step[];
  deferGlobal?: Step[];
  skip: Condition[];
  /** The conditions in `skipItem` read `item`, so they are asked for each one. */
  forEach?: Value & { skipItem: Condition[] };
  while?: { test: Placed<CompiledExpression>; source: string; max?: Value };
  soft?: boolean;
  /** An error was found in it, so it never runs, and what it would do is not known. */
  isBroken?: boolean;
  timeout?: Value;
}

export type Body = ActionBody | UseBody | PhraseBody | { kind: "group"; steps: Step[] } | { kind: "children" | "none" };

export interface ActionBody {
  kind: "action";
  action: RegisteredAction;
  args: Value;
  /** Given when the arguments hold templates, and so must be checked again once those are filled. */
  validate?: Validate;
  /** The variables that the arguments read. */
  reads: readonly NameUse[];
  /** The arguments that are matchers, which `args` lacks. Absent when one template gives all the arguments. */
  matchers?: Record<string, Placed<CompiledMatcher>>;
  models: Models;
}

export interface UseBody {
  kind: "use";
  context: Context;
  inputs?: Value;
  place: Place;
}

/** A phrase, or a `within` block. */
export interface PhraseBody {
  kind: "phrase";
  script: Script;
  isBlock: boolean;
  /** A mapping of each slot's name to its text. */
  slots?: Value & { names: readonly string[] };
  modifiers?: Value;
  name?: Value;
  /** The nested steps keep the enclosing block's `ctx`. */
  passthrough: boolean;
  steps: Step[];
  place: Place;
}

/** What some steps tell about whoever runs them. */
export interface Facts {
  checks: boolean;
  only?: Place;
  placesChildren?: boolean;
  /** The arguments, as written, of each action that has been met, by its name. */
  calls: Map<string, Set<unknown>>;
}

export interface Script extends Facts {
  source: PhraseScript;
  steps: Step[];
  handler?: UserFunction;
  /** Modifiers that its steps read without a default. */
  needs: Set<string>;
  /** The variables that its steps may see from the start. */
  given: readonly string[];
  models: Models;
}

export interface Context extends Facts {
  name: string;
  place: Place;
  scope: "call" | "scenario" | "run";
  inputs: readonly string[];
  defaults: Definitions;
  maxInstances: number;
  typeSensitive: boolean;
  steps: Step[];
  returns?: Value;
  /** What is known of the value of `returns`. */
  result: Shape;
}

/** One row of params. */
export interface Row {
  /** As written: templates are not yet filled. */
  values: Mapping;
  /** The values that hold templates. */
  templates: Definitions;
  skip: readonly Condition[];
  tags: readonly string[];
  only?: Place;
  /** Given for a row that stands in the scenario's own file. */
  place?: Place;
}

export interface Scenario {
  document: SourceDocument;
  /** As written. */
  heading: string;
  title: Value;
  description?: string;
  tags: readonly string[];
  vars: Definitions;
  rows: Row[];
  skip: readonly Condition[];
  only?: Place;
  timeout?: Value;
  lock?: Value;
  steps: Step[];
}

export interface Case {
  info: CaseInfo;
  scenario: Scenario;
  row: Row;
  skipReason?: string;
  timeoutMs: number;
  locks: readonly string[];
}

/** What to run, in order. */
export interface Plan {
  cases: Case[];
  /** The steps that `[run] use` puts before each case's own. */
  prelude: Step[];
  /** No path, filter or shard narrows the run. */
  wholeSuite: boolean;
  /** Failed cases that have been edited since. The run hands them to `FailedCases.handOver` before it starts. */
  successions: Succession[];
  /** The words after `runsheet` that bring back the scenarios of a plugin that replaced the project's. */
  command?: readonly string[];
  /** Given under `--shard`: identifies all that was dealt out, so it is the same in every shard of one run. */
  selection?: string;
  /** How many cases there were before the shard was taken. */
  selected: number;
  notices: string[];
  warnings: Diagnostic[];
}
