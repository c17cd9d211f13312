import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import type { Scope } from "../../template/types.ts";
import type { JsonSchema, MatcherExample, Models } from "../types.ts";
import type { Check } from "./check.ts";

/** What an operator gets to read its argument with. A `ScenarioMistake` from any of these points at the argument. */
export interface OperatorSite {
  /** The path of the operator in the matcher. */
  at: DataPath;
  /** The argument as written. */
  written: unknown;
  /** The mapping that holds the operator. */
  siblings: Mapping;
  models: Models;
  /** Reads the argument as data. `read` runs before the run when it holds no template, and otherwise at each match. */
  value<Value>(read: (argument: unknown) => Value, keys?: "keeping $ keys"): (scope: Scope) => Value;
  /** The same for an operator that stands beside this one. */
  sibling(name: string): OperatorSite;
  matcher(): Check;
  /** Reports before the run that the argument is not what is `wanted`, whatever its templates give. */
  reject(wanted: string, hint: string): Check;
  /** The argument with its templates filled, for a message. */
  filled(scope: Scope): unknown;
  /** Reads the argument as a list of matchers, and gives each with its source: as written, or as a template gave it. */
  matchers(fewest: number): (scope: Scope) => { checks: Check[]; sources: unknown[] };
}

export interface Operator {
  description: string;
  /** For the editor, with templates left out of account. "matcher" and "matchers" stand for one or a list of them. */
  argument: JsonSchema | "matcher" | "matchers";
  example: MatcherExample;
  compile(site: OperatorSite): Check;
}

export function refuse(wanted: string, argument: unknown, hint?: string): never {
  throw new ScenarioMistake(`this operator takes ${wanted}, and is given ${showValue(argument)}`, { hint });
}

export function readBoolean(argument: unknown): boolean {
  return typeof argument === "boolean" ? argument : refuse("true or false", argument);
}

export function orThrow(problems: ScenarioMistake["problems"]): void {
  if (problems.length > 0) throw new ScenarioMistake(problems);
}
