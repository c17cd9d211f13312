import type { DataPath, Mapping } from "../../base/types.ts";
import type { Scope } from "../../template/types.ts";
import type { JsonSchema, Models } from "../types.ts";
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
  /** The argument with its templates filled, for a message. */
  filled(scope: Scope): unknown;
  matchers(fewest: number): (scope: Scope) => Check[];
}

export interface Operator {
  description: string;
  /** For the editor, with templates left out of account. "matcher" and "matchers" stand for one or a list of them. */
  argument: JsonSchema | "matcher" | "matchers";
  compile(site: OperatorSite): Check;
}
