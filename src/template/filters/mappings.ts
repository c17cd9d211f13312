import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping, kindName, setKey } from "../../base/values.ts";
import { keysAsWritten, noteKeyOrder, noteTypedNumber, numberAsTyped } from "../../base/written.ts";
import {
  ANY_DEPTH,
  ANY_KEY,
  endsHere,
  type FieldPath,
  isIndex,
  pathsInField,
  pathsInItem,
  readFieldPath,
} from "../field-paths.ts";
import { isHeaders } from "../headers.ts";
import { fieldOf } from "../operators.ts";
import { type Filters, type FilterWork, LIST, MAPPING } from "./types.ts";

type Paths = readonly FieldPath[];

/** A new mapping, which keeps the order of `keys` and the digits that were typed in `sources`. */
function rebuilt(keys: string[], sources: Mapping[], valueFor: (key: string) => unknown): Mapping {
  const mapping: Mapping = {};
  for (const key of keys) {
    setKey(mapping, key, valueFor(key));
    const source = sources.findLast((each) => Object.hasOwn(each, key));
    const typed = source && numberAsTyped(source, key);
    if (typed !== undefined) noteTypedNumber(mapping, key, typed);
  }
  noteKeyOrder(mapping, keys);
  return mapping;
}

function merged(base: unknown, other: unknown): unknown {
  if (!isMapping(base) || !isMapping(other)) return other === undefined ? base : other;
  const keys = [...new Set([...keysAsWritten(base), ...keysAsWritten(other)])];
  return rebuilt(keys, [base, other], (key) => merged(fieldOf(base, key), fieldOf(other, key)));
}

function merge(base: unknown, other: unknown): unknown {
  if (isMapping(other)) return merged(base, other);
  throw new ScenarioMistake(`merge takes a mapping, and is given ${kindName(other)}`);
}

function lacks(what: string, value: unknown, hint?: string): ScenarioMistake {
  return new ScenarioMistake(`pick finds no ${what} in ${showValue(value)}`, { hint });
}

function picked(value: unknown, paths: Paths): unknown {
  if (endsHere(paths)) return value;
  const firsts = paths.map(([first]) => first);
  if (firsts.includes(ANY_DEPTH))
    throw new ScenarioMistake("pick takes no path with ..", { hint: "find those values with | jsonpath" });
  if (Array.isArray(value)) {
    const missing = firsts.filter(isIndex).find((index) => value.at(Number(index)) === undefined);
    if (missing !== undefined) throw lacks(`item ${missing}`, value);
    return value.flatMap((item, index) => {
      const inner = pathsInItem(paths, value, index);
      return inner.length > 0 ? [picked(item, inner)] : [];
    });
  }
  if (kindName(value) !== "a mapping")
    throw lacks(firsts[0] === ANY_KEY ? "fields" : `field "${String(firsts[0])}"`, value);
  const holder = value as Mapping;
  const keys = [...new Set(firsts.flatMap((first) => (first === ANY_KEY ? keysAsWritten(holder) : (first as string))))];
  const missing = keys.find((key) => fieldOf(holder, key) === undefined);
  if (missing !== undefined) throw lacks(`field "${missing}"`, holder, didYouMean(missing, Object.keys(holder)));
  return rebuilt(keys, [holder], (key) => picked(fieldOf(holder, key), pathsInField(paths, holder, key, false)));
}

function omitted(value: unknown, paths: Paths): unknown {
  if (paths.length === 0) return value;
  if (Array.isArray(value)) {
    return value.flatMap((item, index) => {
      const inner = pathsInItem(paths, value, index);
      return endsHere(inner) ? [] : [omitted(item, inner)];
    });
  }
  if (!isMapping(value)) return value;
  const under = (key: string): Paths => pathsInField(paths, value, key, isHeaders(value));
  const keys = keysAsWritten(value).filter((key) => !endsHere(under(key)));
  return rebuilt(keys, [value], (key) => omitted(value[key], under(key)));
}

function byPaths(name: string, work: (value: unknown, paths: Paths) => unknown): FilterWork & { usage: string } {
  return {
    takes: [...MAPPING, ...LIST],
    usage: "key, ...",
    apply(value: unknown, ...args: unknown[]) {
      const keys = args.flat();
      if (args.length === 0 || keys.some((key) => typeof key !== "string" && typeof key !== "number"))
        throw new ScenarioMistake(`${name} takes the names of fields, such as ${name}('id', 'user.name')`);
      const sample = Array.isArray(value) ? value[0] : value;
      return work(
        value,
        keys.map(String).map((key) => (isMapping(sample) && Object.hasOwn(sample, key) ? [key] : readFieldPath(key))),
      );
    },
  };
}

export const MAPPING_FILTERS: Filters = {
  keys: {
    description: "Its keys.",
    example: ["{a: 1} | keys", ["a"]],
    takes: MAPPING,
    parameters: [],
    apply: Object.keys,
  },
  values: {
    description: "Its values.",
    example: ["{a: 1} | values", [1]],
    takes: MAPPING,
    parameters: [],
    apply: Object.values,
  },
  merge: {
    description: "With `other` laid over it. Mappings merge at every depth; a list or null replaces what was there.",
    example: ["{a: {b: 1}} | merge({a: {c: 2}})", { a: { b: 1, c: 2 } }],
    takes: MAPPING,
    parameters: ["other"],
    apply: merge,
  },
  pick: {
    description:
      "Only these keys, which must be there. A key may be a [path](snapshots.md#paths) such as `items[*].id`. In a list, of each item.",
    example: ["{a: 1, b: 2} | pick('a')", { a: 1 }],
    ...byPaths("pick", picked),
  },
  omit: {
    description: "Without these keys or [paths](snapshots.md#paths), which need not be there. In a list, of each item.",
    example: ["{a: 1, b: 2} | omit('a')", { b: 2 }],
    ...byPaths("omit", omitted),
  },
};
