import { ScenarioMistake } from "../../base/errors.ts";
import { showValue, toText } from "../../base/json.ts";
import { isTruthy } from "../compare.ts";
import { calculate, fieldOf, keysOfPath, unordered } from "../operators.ts";
import { compareKeys, type OrderKey, orderKey, suspectOrder } from "../order.ts";
import { ValueIndex } from "../value-index.ts";
import { type Filters, type FilterUse, type FilterWork, LIST, MAPPING, TEXT } from "./types.ts";

const SEQUENCE = [...LIST, ...TEXT];

/** An item, or its field. A misspelt field must not read as "none of them has it". */
export function attributeOf(item: unknown, attribute: unknown): unknown {
  if (attribute === undefined) return item;
  const found = keysOfPath(item, attribute).reduce(fieldOf, item);
  if (found !== undefined) return found;
  throw new ScenarioMistake(`an item has no field "${attribute}": ${showValue(item)}`);
}

function one(choose: (items: unknown[], use: FilterUse) => unknown): FilterWork {
  return {
    takes: SEQUENCE,
    parameters: [],
    apply(items: Iterable<unknown>) {
      const list = [...items];
      return list.length === 0 ? undefined : choose(list, this);
    },
  };
}

function order(a: OrderKey, b: OrderKey): number {
  const sign = compareKeys(a, b);
  if (sign === undefined) throw unordered(a.value, b.value);
  return sign;
}

function extreme(direction: 1 | -1): FilterWork {
  return one((items, { warn }) => {
    const found = items.map((item) => orderKey(item)).reduce((a, b) => (order(a, b) * direction >= 0 ? a : b)).value;
    const against = (item: unknown): unknown[] => (direction > 0 ? [item, found] : [found, item]);
    warn(items.map((item) => suspectOrder(against(item))).find(Boolean));
    return found;
  });
}

function sort(
  this: FilterUse,
  items: unknown[],
  reverse: unknown,
  caseSensitive: unknown,
  attribute: unknown,
): unknown {
  // Any text would count as true, and turn the list round.
  if (typeof reverse === "string" && !["", "true", "desc"].includes(reverse)) {
    throw new ScenarioMistake(`the first argument of sort is reverse, and it is given ${showValue(reverse)}`, {
      hint: `to sort by a field, write sort(attribute='${reverse}')`,
    });
  }
  if (items.length < 2) return [...items];
  const direction = isTruthy(reverse) ? -1 : 1;
  const sorted = items
    .map((item) => ({ item, key: orderKey(attributeOf(item, attribute), !isTruthy(caseSensitive)) }))
    .sort((a, b) => order(a.key, b.key) * direction);
  const keys = sorted.map(({ key }) => key.value);
  this.warn(suspectOrder(direction > 0 ? keys : keys.reverse()));
  return sorted.map(({ item }) => item);
}

function unique(items: unknown[]): unknown[] {
  const seen = new ValueIndex<number>();
  const firstPlaces = items.map((item, index) => seen.keep(item, index));
  return items.filter((_item, index) => firstPlaces[index] === index);
}

function flatten(items: unknown[], levels: unknown): unknown[] {
  if (levels === undefined) return items.flat(Number.POSITIVE_INFINITY);
  if (typeof levels === "number" && Number.isInteger(levels) && levels >= 0) return items.flat(levels);
  throw new ScenarioMistake(`flatten takes a number of levels, and is given ${showValue(levels)}`);
}

function groupBy(items: unknown[], attribute: unknown): unknown {
  const groups = new Map<string, unknown[]>();
  for (const item of items) {
    const name = toText(attributeOf(item, attribute));
    const group = groups.get(name) ?? [];
    group.push(item);
    groups.set(name, group);
  }
  return Object.fromEntries(groups);
}

export const LIST_FILTERS: Filters = {
  length: {
    description: "The number of items, characters, keys or bytes.",
    example: ["[4, 5] | length", 2],
    takes: [...SEQUENCE, ...MAPPING, "bytes"],
    parameters: [],
    apply: (value) =>
      (Array.isArray(value) || value instanceof Uint8Array
        ? value
        : Symbol.iterator in Object(value)
          ? [...value]
          : Object.keys(value)
      ).length,
  },
  first: { description: "The first item.", example: ["[4, 5] | first", 4], ...one((items) => items[0]) },
  last: { description: "The last item.", example: ["[4, 5] | last", 5], ...one((items) => items.at(-1)) },
  random: {
    description: "One item, chosen by the run's seed.",
    example: ["[4] | random", 4],
    ...one((items, { host }) => items[Math.floor(host.random() * items.length)]),
  },
  min: { description: "The least item, in the order of `<`.", example: ["[5, 4] | min", 4], ...extreme(-1) },
  max: { description: "The greatest item, in the order of `<`.", example: ["[5, 4] | max", 5], ...extreme(1) },
  join: {
    description: "The items, or a field of each, as one text.",
    example: ["[4, 5] | join('-')", "4-5"],
    takes: LIST,
    parameters: ["separator", "attribute"],
    apply: (items: unknown[], separator = "", attribute = undefined) =>
      items.map((item) => toText(attributeOf(item, attribute))).join(separator),
  },
  map: {
    description: "A field of each item. Here and below, `attribute` may be a path such as `user.name`.",
    example: ["[{id: 4}, {id: 5}] | map('id')", [4, 5]],
    takes: LIST,
    parameters: ["attribute"],
    apply: (items: unknown[], attribute) => items.map((item) => attributeOf(item, attribute)),
  },
  sum: {
    description: "The total of the items, or of a field of each.",
    example: ["[{n: 4}, {n: 5}] | sum('n')", 9],
    takes: LIST,
    parameters: ["attribute", "start"],
    apply: (items: unknown[], attribute, start = 0) =>
      items.reduce((total, item) => calculate("+", total, attributeOf(item, attribute)), start),
  },
  sort: {
    description:
      "In ascending order, timestamps as instants. **It ignores letter case**, unless `case_sensitive=true`.",
    example: ["['B', 'a'] | sort", ["a", "B"]],
    takes: LIST,
    parameters: ["reverse", "case_sensitive", "attribute"],
    apply: sort,
  },
  unique: {
    description: "Without items that equal an earlier one.",
    example: ["[4, 5, 4] | unique", [4, 5]],
    takes: LIST,
    parameters: [],
    apply: unique,
  },
  flatten: {
    description: "With the items of each inner list in its place, at every depth or down to `levels`.",
    example: ["[[4], [5, [6]]] | flatten", [4, 5, 6]],
    takes: LIST,
    parameters: ["levels"],
    apply: flatten,
  },
  reverse: {
    description: "From the last item to the first.",
    example: ["[4, 5] | reverse", [5, 4]],
    takes: SEQUENCE,
    parameters: [],
    apply: (items: unknown[] | string) =>
      typeof items === "string" ? [...items].reverse().join("") : items.toReversed(),
  },
  groupby: {
    description: "A mapping from each value of a field to the items that have it.",
    example: ["[{tag: 'a'}] | groupby('tag')", { a: [{ tag: "a" }] }],
    takes: LIST,
    parameters: ["attribute"],
    apply: groupBy,
  },
};
