import { isTruthy } from "../compare.ts";
import type { Filter } from "../types.ts";
import { BORROWED_LIST_FILTERS, BORROWED_TEXT_FILTERS } from "./borrowed.ts";
import { DATE_FILTERS } from "./dates.ts";
import { ENCODING_FILTERS } from "./encodings.ts";
import { FORMAT_FILTERS } from "./formats.ts";
import { jsonpath } from "./jsonpath.ts";
import { JWT_FILTERS } from "./jwt.ts";
import { LIST_FILTERS } from "./lists.ts";
import { MAPPING_FILTERS } from "./mappings.ts";
import { MARKUP_FILTERS } from "./markup.ts";
import { SELECTING_FILTERS } from "./selecting.ts";
import { TEXT_FILTERS } from "./text.ts";
import type { FilterDefinition, Filters, FilterWork } from "./types.ts";
import { URL_FILTERS } from "./urls.ts";

const orElse: FilterDefinition = {
  description:
    "`value` in place of what is undefined, however much of its path is missing; with `boolean`, of what is false too.",
  example: ["{}.note | default('none')", "none"],
  parameters: ["value", "boolean"],
  apply: (value, fallback = "", whenFalse = false) =>
    value === undefined || (whenFalse && !isTruthy(value)) ? fallback : value,
};

const GENERAL_FILTERS: Filters = {
  default: orElse,
  d: orElse,
  safe: {
    description: "The same value, which a URL, a shell command or a selector then takes without encoding it.",
    example: ["'a/b' | safe", "a/b"],
    parameters: [],
    apply: (value) => value,
  },
  secret: {
    description: "The same value, which is hidden in all output from then on.",
    example: ["'k-7f3a9c' | secret", "k-7f3a9c"],
    parameters: [],
    apply(value) {
      this.host.secret(value);
      return value;
    },
  },
};

/** By the headings of the reference. */
export const FILTER_GROUPS: Readonly<Record<string, Filters>> = {
  "Any value": GENERAL_FILTERS,
  "Text and numbers": { ...TEXT_FILTERS, ...BORROWED_TEXT_FILTERS },
  Lists: { ...LIST_FILTERS, ...SELECTING_FILTERS, ...BORROWED_LIST_FILTERS },
  Mappings: MAPPING_FILTERS,
  "Reading documents": { jsonpath, ...MARKUP_FILTERS, ...FORMAT_FILTERS, ...URL_FILTERS },
  "Encodings, hashes and tokens": { ...ENCODING_FILTERS, ...JWT_FILTERS },
  Time: DATE_FILTERS,
};

export const BUILT_IN_FILTERS: Filters = Object.assign({}, ...Object.values(FILTER_GROUPS));

/** Its input may be undefined. */
export function isGuard(name: string): boolean {
  return ["default", "d", "defined", "undefined"].includes(name);
}

/** A plugin's filter replaces a built-in of the same name, so that a new built-in never breaks a project. */
export function allFilters(added: Readonly<Record<string, Filter>>): ReadonlyMap<string, FilterWork> {
  const filters = new Map<string, FilterWork>(Object.entries(BUILT_IN_FILTERS));
  for (const [name, filter] of Object.entries(added))
    filters.set(name, { apply: (...args) => (filter as (...args: unknown[]) => unknown)(...args) });
  return filters;
}
