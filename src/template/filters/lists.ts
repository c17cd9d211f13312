import { ScenarioMistake } from "../../base/errors.ts";
import { showValue, toText } from "../../base/json.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { deepEqual, isTruthy } from "../compare.ts";
import { calculate, fieldOf, order } from "../operators.ts";
import { TESTS } from "./tests.ts";
import { borrowed, type FilterDefinition, type Filters, LIST, MAPPING, TEXT } from "./types.ts";

const SEQUENCE = [...LIST, ...TEXT];

/** An item, or its field. A misspelt field must not read as "none of them has it". */
function pick(item: unknown, attribute: unknown, mayLack = false): unknown {
  if (attribute === undefined) return item;
  const found = String(attribute).split(".").reduce(fieldOf, item);
  if (found !== undefined || mayLack) return found;
  throw new ScenarioMistake(`an item has no field "${attribute}": ${showValue(item)}`);
}

function one(choose: (items: unknown[], random: () => number) => unknown): FilterDefinition {
  return {
    takes: SEQUENCE,
    parameters: [],
    apply(items: Iterable<unknown>) {
      const list = [...items];
      return list.length === 0 ? undefined : choose(list, this.random);
    },
  };
}

function selector(keeps: boolean, byField: boolean): FilterDefinition {
  return {
    takes: LIST,
    apply(items: unknown[], ...args: unknown[]) {
      const [attribute, name = "truthy", ...rest] = byField ? args : [undefined, ...args];
      const test = TESTS.get(String(name));
      if (!test) throw new ScenarioMistake(`unknown test "${name}"`);
      return items.filter((item) => test(pick(item, attribute, /defined$/.test(String(name))), rest[0]) === keeps);
    },
  };
}

function sorted(items: unknown[], reverse: unknown, caseSensitive: unknown, attribute: unknown): unknown[] {
  const keyOf = (item: unknown): unknown => {
    const key = pick(item, attribute);
    return typeof key === "string" && !isTruthy(caseSensitive) ? key.toLowerCase() : key;
  };
  return items.toSorted((a, b) => order(keyOf(a), keyOf(b)) * (isTruthy(reverse) ? -1 : 1));
}

function jsonpath(value: never, path: unknown): unknown[] {
  if (typeof path !== "string") throw new ScenarioMistake("jsonpath takes a path as text, such as '$.items[*].id'");
  return loadLibrary<typeof import("jsonpath-rfc9535")>("jsonpath-rfc9535").query(value, path);
}

const length: FilterDefinition = {
  takes: [...SEQUENCE, ...MAPPING, "bytes"],
  parameters: [],
  apply: (value) => (Symbol.iterator in Object(value) ? [...value] : Object.keys(value)).length,
};

/** Filters over lists and mappings. */
export const LIST_FILTERS: Filters = {
  length,
  first: one((items) => items[0]),
  last: one((items) => items.at(-1)),
  random: one((items, random) => items[Math.floor(random() * items.length)]),
  min: one((items) => items.reduce((a, b) => (order(a, b) <= 0 ? a : b))),
  max: one((items) => items.reduce((a, b) => (order(a, b) >= 0 ? a : b))),
  join: {
    takes: LIST,
    parameters: ["separator", "attribute"],
    apply: (items: unknown[], separator = "", attribute = undefined) =>
      items.map((item) => toText(pick(item, attribute))).join(separator),
  },
  map: {
    takes: LIST,
    parameters: ["attribute"],
    apply: (items: unknown[], attribute) => items.map((item) => pick(item, attribute)),
  },
  sum: {
    takes: LIST,
    parameters: ["attribute", "start"],
    apply: (items: unknown[], attribute, start = 0) =>
      items.reduce((total, item) => calculate("+", total, pick(item, attribute)), start),
  },
  sort: { takes: LIST, parameters: ["reverse", "case_sensitive", "attribute"], apply: sorted },
  unique: {
    takes: LIST,
    parameters: [],
    apply: (items: unknown[]) =>
      items.filter((item, index) => items.findIndex((each) => deepEqual(each, item)) === index),
  },
  reverse: {
    takes: SEQUENCE,
    parameters: [],
    apply: (items: unknown[] | string) =>
      typeof items === "string" ? [...items].reverse().join("") : items.toReversed(),
  },
  select: selector(true, false),
  reject: selector(false, false),
  selectattr: selector(true, true),
  rejectattr: selector(false, true),
  keys: { takes: MAPPING, parameters: [], apply: Object.keys },
  values: { takes: MAPPING, parameters: [], apply: Object.values },
  jsonpath: { parameters: ["path"], apply: jsonpath },
  ...borrowed("list", [...SEQUENCE, ...MAPPING]),
  ...borrowed("batch", LIST, "size", "fill"),
  ...borrowed("slice", LIST, "count", "fill"),
  ...borrowed("groupby", LIST, "attribute"),
  ...borrowed("dictsort", MAPPING, "case_sensitive", "by"),
};
