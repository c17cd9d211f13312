// Operators that hold the items of a list against each other.
import { showValue } from "../../base/json.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import { asList, formatPath, isMapping } from "../../base/values.ts";
import { keysOfPath } from "../../template/operators.ts";
import { compareKeys, orderKey, type Sign, suspectOrder } from "../../template/order.ts";
import { ValueIndex } from "../../template/value-index.ts";
import {
  hasFields,
  inside,
  itemsOf,
  type Mismatch,
  mismatch,
  pathTo,
  type Subject,
  unexpected,
  wrongKind,
} from "./check.ts";
import { type Operator, refuse } from "./operator.ts";
import { INDEX } from "./structure.ts";

const ORDERS = { asc: 1, ascending: 1, desc: -1, descending: -1 };
const ORDER = { enum: Object.keys(ORDERS) };
const BY = { type: ["string", "array"], items: { type: "string" }, description: "A field, a path, or a list of them." };

function optionsHint(argument: unknown): string | undefined {
  if (argument === false) return "for the opposite, put it under $not";
  if (typeof argument !== "string") return undefined;
  return `write {${Object.hasOwn(ORDERS, argument) ? "order" : "by"}: ${argument}}`;
}

function readOptions(argument: unknown, names: string[]): Mapping & { fields: string[] } {
  const options = argument === true ? {} : argument;
  if (!isMapping(options) || Object.keys(options).some((key) => !names.includes(key)))
    refuse(`true or {${names.join(", ")}}`, argument, optionsHint(argument));
  const fields = asList(options.by);
  if ("by" in options && (fields.length === 0 || fields.some((field) => typeof field !== "string")))
    refuse("a field or a list of fields in by", options.by);
  return { ...options, fields: fields as string[] };
}

/** For each item, its fields, or else the item itself. Any that cannot be reached are `lacking`. */
function keysOfItems(subject: Subject, fields: string[], at: DataPath): { rows: Subject[][]; lacking: Mismatch[] } {
  if (!Array.isArray(subject.value)) return { rows: [], lacking: wrongKind(subject, at, "a list") };
  const lacking: Mismatch[] = [];
  const reach = (item: Subject, field: string): Subject => {
    let reached = item;
    for (const key of keysOfPath(item.value, field)) {
      const isItem = Array.isArray(reached.value) && INDEX.test(key);
      if (!isItem && !hasFields(reached.value)) {
        lacking.push(...wrongKind(reached, at, "a mapping"));
        return reached;
      }
      reached = inside(reached, isItem ? Number(key) : key);
    }
    if (reached.value === undefined) lacking.push(...unexpected(reached, at, "a value"));
    return reached;
  };
  const rows = itemsOf(subject).map((item) =>
    fields.length === 0 ? [item] : fields.map((field) => reach(item, field)),
  );
  return { rows, lacking: lacking.slice(0, 1) };
}

const placeOf = (subject: Subject): string => formatPath(pathTo(subject));

function readSorting(argument: unknown): { fields: string[]; directions: number[]; ignoresCase: boolean } {
  const { fields, order = "asc", case_sensitive = true } = readOptions(argument, ["by", "order", "case_sensitive"]);
  const columns = Math.max(1, fields.length);
  const orders: unknown[] = Array.isArray(order) ? order : Array(columns).fill(order);
  if (orders.some((each) => !Object.keys(ORDERS).includes(each as string))) refuse("asc or desc in order", order);
  if (orders.length !== columns) refuse("one order, or one for each field of by", order);
  if (typeof case_sensitive !== "boolean") refuse("true or false in case_sensitive", case_sensitive);
  return { fields, directions: orders.map((each) => ORDERS[each as "asc"]), ignoresCase: !case_sensitive };
}

export const sorted: Operator = {
  description:
    "A list in the order of <, where equal items may stand together: true, or {by, order, case_sensitive}. " +
    "by is a field, a path or a list of them, and order is asc, desc or a list with one for each field. Letter case counts unless case_sensitive is false.",
  argument: {
    type: ["boolean", "object"],
    properties: {
      by: BY,
      order: { anyOf: [ORDER, { type: "array", items: ORDER }] },
      case_sensitive: { type: "boolean" },
    },
    additionalProperties: false,
  },
  example: {
    matcher: { $sorted: { by: "id", order: "desc" } },
    passes: [{ id: 2 }, { id: 1 }],
    fails: [{ id: 1 }, { id: 2 }],
  },
  compile({ at, value }) {
    const read = value(readSorting);
    return (subject, scope) => {
      const { fields, directions, ignoresCase } = read(scope);
      const { rows, lacking } = keysOfItems(subject, fields, at);
      if (lacking.length > 0) return lacking;
      const keys = rows.map((row) => row.map((each) => orderKey(each.value, ignoresCase)));
      for (const [index, row] of keys.slice(1).entries()) {
        const signs = row.map((key, field): Sign => compareKeys(keys[index]?.[field] as typeof key, key));
        const field = signs.findIndex((sign) => sign !== 0);
        const [sign, direction = 1] = [signs[field], directions[field]];
        if (field < 0 || sign === -direction) continue;
        const [earlier, later] = [rows[index]?.[field], rows[index + 1]?.[field]] as [Subject, Subject];
        const relation = sign === undefined ? "cannot be ordered against" : "comes after";
        const text = (): string =>
          `expected ${direction > 0 ? "ascending" : "descending"} order, but ${showValue(later.value)} ${relation} ${showValue(earlier.value)} at ${placeOf(earlier)}`;
        return mismatch(later, at, text, { moot: sign === undefined });
      }
      const values = rows.map(([first]) => first?.value);
      const warning = suspectOrder(directions[0] === 1 ? values : values.reverse());
      if (warning)
        scope.warn?.({
          ...warning,
          hint: "if the numbers are meant, this list is out of order",
          path: at,
          target: "key",
        });
      return [];
    };
  },
};

export const unique: Operator = {
  description: "A list in which no two items are equal: true, or {by} for a field, a path or a list of them.",
  argument: { type: ["boolean", "object"], properties: { by: BY }, additionalProperties: false },
  example: { matcher: { $unique: { by: "id" } }, passes: [{ id: 1 }, { id: 2 }], fails: [{ id: 1 }, { id: 1 }] },
  compile({ at, value }) {
    const read = value((argument) => readOptions(argument, ["by"]));
    return (subject, scope) => {
      const { rows, lacking } = keysOfItems(subject, read(scope).fields, at);
      if (lacking.length > 0) return lacking;
      const seen = new ValueIndex<Subject>();
      return rows.flatMap((row) => {
        const first = row[0] as Subject;
        const key = row.length > 1 ? row.map((each) => each.value) : first.value;
        const earlier = seen.keep(key, first);
        if (earlier === first) return [];
        return mismatch(first, at, () => `expected no repeats, but ${showValue(key)} is at ${placeOf(earlier)} too`);
      });
    };
  },
};
