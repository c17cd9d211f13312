import { parseJson } from "runsheet/kit";
import { exactInteger } from "#helpers";
import type { SchemaOutline } from "./outline.ts";
import type { ApiModel } from "./types.ts";

/** Text as it was cut up on the wire, before any of it has a type. */
export type Untyped = string | Untyped[] | Map<string, Untyped>;

export function readJson(text: string): { value: unknown } | undefined {
  try {
    return { value: parseJson(text) };
  } catch {
    return undefined;
  }
}

/** Of the ways to read something, the first that its schema takes; or else the first, for the schema to refuse. */
export function bestReading(
  readings: readonly unknown[],
  outline: SchemaOutline,
  model: ApiModel | undefined,
): unknown {
  const index = readings.length > 1 ? readings.findIndex((reading) => model?.fits(reading, outline.schema)) : 0;
  return readings[Math.max(index, 0)];
}

function readingsOf(text: string, outline: SchemaOutline): unknown[] {
  const readings: unknown[] = [];
  if ((outline.allows("integer") || outline.allows("number")) && /^-?\d+(\.\d+)?([eE][+-]?\d+)?$/.test(text))
    readings.push(/^-?\d+$/.test(text) ? exactInteger(BigInt(text)) : Number(text));
  if (outline.allows("boolean") && (text === "true" || text === "false")) readings.push(text === "true");
  const json = (outline.allows("object") || outline.allows("array")) && /^\s*[[{]/.test(text) && readJson(text);
  if (json) readings.push(json.value);
  if (readings.length === 0 || outline.allows("string")) readings.push(text);
  if (outline.allows("null") && (text === "" || text === "null")) readings.push(null);
  return readings;
}

/** Text from a URL, a header or a form, as the value that a schema takes it for. */
export function typed(untyped: Untyped, outline: SchemaOutline, model: ApiModel | undefined): unknown {
  if (Array.isArray(untyped)) return untyped.map((item, index) => typed(item, outline.below(index), model));
  if (typeof untyped === "string") {
    const asList = outline.allows("array")
      ? [[bestReading(readingsOf(untyped, outline.below(0)), outline.below(0), model)]]
      : [];
    return bestReading([...readingsOf(untyped, outline), ...asList], outline, model);
  }
  // `items[0][id]` and `items[]` are lists, unless the schema has mappings with such keys.
  const isList = [...untyped.keys()].every((key) => /^\d*$/.test(key)) && (outline.allows("array") || untyped.has(""));
  if (isList)
    return typed(
      [...untyped].flatMap(([key, item]) => (key === "" ? item : [item])),
      outline,
      model,
    );
  return Object.fromEntries([...untyped].map(([key, each]) => [key, typed(each, outline.below(key), model)]));
}

const DEEPEST = 32;

/** Puts `[a][b]=1` and its like together. A place that is given twice holds a list. */
export function nested(pairs: readonly [brackets: string, text: string][]): Untyped {
  const root = new Map<string, Untyped>();
  for (const [brackets, text] of pairs) {
    const keys = brackets.slice(1, -1).split("][").slice(0, DEEPEST);
    const last = keys.pop() as string;
    let holder = root;
    for (const key of keys) {
      const inner = holder.get(key);
      const next = inner instanceof Map ? inner : new Map<string, Untyped>();
      holder.set(key, next);
      holder = next;
    }
    const earlier = holder.get(last);
    holder.set(last, earlier === undefined ? text : [earlier, text].flat());
  }
  return root;
}
