import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping, kindName, setKey } from "../../base/values.ts";
import { keysAsWritten, noteKeyOrder, noteTypedNumber, numberAsTyped } from "../../base/written.ts";
import { isHeaders } from "../headers.ts";
import { fieldOf, keysOfPath } from "../operators.ts";
import { type Filters, type FilterWork, LIST, MAPPING } from "./types.ts";

type Paths = readonly (readonly string[])[];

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

function below(paths: Paths, key: string): Paths {
  return paths.filter(([first]) => first === key).map((path) => path.slice(1));
}

function picked(value: unknown, paths: Paths): unknown {
  if (paths.some((path) => path.length === 0)) return value;
  if (Array.isArray(value)) return value.map((item) => picked(item, paths));
  const keys = [...new Set(paths.map(([first]) => first as string))];
  const isHolder = kindName(value) === "a mapping";
  const missing = keys.find((key) => !isHolder || fieldOf(value, key) === undefined);
  if (missing !== undefined) {
    const hint = isHolder ? didYouMean(missing, Object.keys(value as Mapping)) : undefined;
    throw new ScenarioMistake(`pick finds no field "${missing}" in ${showValue(value)}`, { hint });
  }
  return rebuilt(keys, [value as Mapping], (key) => picked(fieldOf(value, key), below(paths, key)));
}

function omitted(value: unknown, written: Paths): unknown {
  if (written.length === 0) return value;
  if (Array.isArray(value)) return value.map((item) => omitted(item, written));
  if (!isMapping(value)) return value;
  const paths = isHeaders(value) ? written.map((path) => path.map((key) => key.toLowerCase())) : written;
  const keys = keysAsWritten(value).filter((key) => !below(paths, key).some((rest) => rest.length === 0));
  return rebuilt(keys, [value], (key) => omitted(value[key], below(paths, key)));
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
        keys.map((key) => keysOfPath(sample, key)),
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
      "Only these keys, which must be there. A key may be a path such as `user.name`. In a list, of each item.",
    example: ["{a: 1, b: 2} | pick('a')", { a: 1 }],
    ...byPaths("pick", picked),
  },
  omit: {
    description: "Without these keys or paths, which need not be there. In a list, of each item.",
    example: ["{a: 1, b: 2} | omit('a')", { b: 2 }],
    ...byPaths("omit", omitted),
  },
};
