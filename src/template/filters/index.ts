import { mapValues } from "../../base/values.ts";
import { isTruthy } from "../compare.ts";
import type { Filter } from "../types.ts";
import { LIST_FILTERS } from "./lists.ts";
import { TEXT_FILTERS } from "./text.ts";
import type { FilterDefinition, Filters } from "./types.ts";

const orElse: FilterDefinition = {
  parameters: ["value", "boolean"],
  apply: (value, fallback = "", whenFalse = false) =>
    value === undefined || (whenFalse && !isTruthy(value)) ? fallback : value,
};

export const BUILT_IN_FILTERS: Filters = {
  default: orElse,
  d: orElse,
  safe: { parameters: [], apply: (value) => value },
  secret: {
    parameters: [],
    apply(value) {
      this.secret(value);
      return value;
    },
  },
  ...TEXT_FILTERS,
  ...LIST_FILTERS,
};

/** Its input may be undefined. */
export function isGuard(name: string): boolean {
  return ["default", "d", "defined", "undefined"].includes(name);
}

/** A plugin's filter replaces a built-in of the same name, so that a new built-in never breaks a project. */
export function allFilters(added: Readonly<Record<string, Filter>>): ReadonlyMap<string, FilterDefinition> {
  const own = mapValues(added, (filter) => ({
    apply: (...args: never[]) => (filter as (...args: never[]) => unknown)(...args),
  }));
  return new Map(Object.entries({ ...BUILT_IN_FILTERS, ...(own as Filters) }));
}
