import { ScenarioMistake } from "../../base/errors.ts";
import { formatPath } from "../../base/values.ts";
import { canHold, missingParent, misspeltKey } from "../absence.ts";
import { headerLines, type Reading } from "../headers.ts";
import { fieldOf, keysOfPath } from "../operators.ts";
import { attributeOf } from "./lists.ts";
import { TESTS } from "./tests.ts";
import { type Filters, type FilterUse, type FilterWork, LIST } from "./types.ts";

function readAttribute(item: unknown, attribute: unknown, mayLack: boolean): Reading {
  if (attribute === undefined) return { value: item };
  const keys = keysOfPath(item, attribute);
  const holder = keys.slice(0, -1).reduce(fieldOf, item);
  const value = mayLack ? fieldOf(holder, keys.at(-1)) : attributeOf(item, attribute);
  return { value, lines: headerLines(holder, keys.at(-1)) };
}

/** No item has the field. That says something only if each has the place where the field would be. */
function explainAbsence(items: unknown[], attribute: unknown, use: FilterUse): void {
  const keys = String(attribute).split(".");
  const [parents, last] = [keys.slice(0, -1), keys.at(-1)];
  const holders = items.map((item) => parents.reduce(fieldOf, item));
  const index = holders.findIndex((holder) => !canHold(holder, last));
  if (index < 0) use.warn(misspeltKey(last, holders[0], true));
  else use.couldNotAsk(missingParent(`item ${formatPath([index, ...parents])}`, holders[index], last));
}

function selector(keeps: boolean, byField: boolean): FilterWork & { usage: string } {
  return {
    takes: LIST,
    usage: `${byField ? "attribute, " : ""}test, argument`,
    apply(items: unknown[], ...args: unknown[]) {
      const [attribute, name = "truthy", argument] = byField ? args : [undefined, ...args];
      const test = TESTS.get(String(name));
      if (!test) throw new ScenarioMistake(`unknown test "${name}"`);
      const readings = items.map((item) => readAttribute(item, attribute, /defined$/.test(String(name))));
      if (this.isCheck && byField && items.length > 0 && readings.every(({ value }) => value === undefined))
        explainAbsence(items, attribute, this);
      return items.filter((_item, index) => test(readings[index] as Reading, { value: argument }, this.warn) === keeps);
    },
  };
}

export const SELECTING_FILTERS: Filters = {
  select: {
    description: "The items that pass a [test](expressions.md#tests-and-methods), by default `truthy`.",
    example: ["[1, 2, 3] | select('gt', 1)", [2, 3]],
    ...selector(true, false),
  },
  reject: {
    description: "The items that fail a test.",
    example: ["[1, 2, 3] | reject('odd')", [2]],
    ...selector(false, false),
  },
  selectattr: {
    description: "The items whose field passes a test.",
    example: ["[{id: 1}, {id: 2}] | selectattr('id', 'eq', 2)", [{ id: 2 }]],
    ...selector(true, true),
  },
  rejectattr: {
    description: "The items whose field fails a test.",
    example: ["[{id: 1}, {}] | rejectattr('id', 'defined')", [{}]],
    ...selector(false, true),
  },
};
