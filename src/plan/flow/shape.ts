import type { DataPath, Mapping } from "../../base/types.ts";
import { asList, isMapping, valueAt } from "../../base/values.ts";
import type { RegisteredAction } from "../../plugin/registry.ts";

/** Each thing that a value may be when the case runs. Empty where there is no value. */
export type Shape = readonly Possibility[];

export type Possibility =
  | { kind: "any" }
  | DeclaredPart
  | { kind: "list"; items: Shape }
  /** Written by the user around results. It is open, since only an action's result is held to its keys. */
  | { kind: "mapping"; fields: ReadonlyMap<string, Shape> };

/** A part of an action's result, at `path` in it. */
export interface DeclaredPart {
  kind: "declared";
  schema: Mapping;
  action: RegisteredAction;
  path: DataPath;
}

export const ANY: Shape = [{ kind: "any" }];
export const NOTHING: Shape = [];

const MOST_REFERENCES = 10;
const MOST_POSSIBILITIES = 32;

export function isKnown(shape: Shape): boolean {
  return shape.length > 0 && !shape.some(({ kind }) => kind === "any");
}

export function union(...shapes: Shape[]): Shape {
  const all = shapes.flat();
  if (all.some(({ kind }) => kind === "any")) return ANY;
  const distinct = new Map(all.map((each) => [each.kind === "declared" ? each.schema : each, each]));
  return distinct.size > MOST_POSSIBILITIES ? ANY : [...distinct.values()];
}

export function resultOf(action: RegisteredAction): Shape {
  return declared(action.definition.result, action, []);
}

/** What a schema says beyond its type and keys can only narrow it, and so is safely passed over. */
function declared(schema: unknown, action: RegisteredAction, path: DataPath, references = 0): Shape {
  if (!isMapping(schema) || references > MOST_REFERENCES) return ANY;
  const within = (inner: unknown): Shape => declared(inner, action, path, references + 1);
  const choices = schema.anyOf ?? schema.oneOf;
  if (!schema.properties && Array.isArray(choices)) return union(...choices.map(within));
  if (schema.type !== undefined || schema.properties || schema.additionalProperties !== undefined)
    return [{ kind: "declared", schema, action, path }];
  if (typeof schema.$ref !== "string" || !schema.$ref.startsWith("#")) return ANY;
  return within(valueAt(action.definition.result, schema.$ref.split("/").slice(1)));
}

export function typesOf({ schema }: DeclaredPart): readonly unknown[] {
  return asList(schema.type ?? "object");
}

/** What may stand under a key. Empty when nothing can. */
export function fieldOf(shape: Shape, key: string | number): Shape {
  const isIndex = /^-?\d+$/.test(String(key));
  const inList = (list: Possibility): Shape => (isIndex ? itemsOf([list]) : key === "length" ? ANY : NOTHING);
  const inType = (part: DeclaredPart, type: unknown): Shape => {
    if (type === "object") return propertyOf(part, String(key));
    if (type === "array") return inList(part);
    return type === "string" && (isIndex || key === "length") ? ANY : NOTHING;
  };
  const inOne = (each: Possibility): Shape => {
    if (each.kind === "list") return inList(each);
    if (each.kind === "mapping") return each.fields.get(String(key)) ?? ANY;
    return each.kind === "any" ? ANY : typesOf(each).flatMap((type) => inType(each, type));
  };
  return shape.length === 1 ? inOne(shape[0] as Possibility) : union(...shape.map(inOne));
}

function propertyOf({ schema, action, path }: DeclaredPart, key: string): Shape {
  const named = valueAt(schema, ["properties", key]);
  if (named !== undefined) return declared(named, action, [...path, key]);
  if (Object.keys(schema.patternProperties ?? {}).some((pattern) => new RegExp(pattern, "u").test(key))) return ANY;
  return schema.additionalProperties === false
    ? NOTHING
    : declared(schema.additionalProperties, action, [...path, key]);
}

export function itemsOf(shape: Shape): Shape {
  const inOne = (each: Possibility): Shape => {
    if (each.kind === "list") return each.items.length > 0 ? each.items : ANY;
    if (each.kind !== "declared" || each.schema.prefixItems) return ANY;
    return declared(each.schema.items, each.action, [...each.path, 0]);
  };
  return union(...shape.map(inOne));
}

/** The keys that the declared parts name. */
export function keysOf(shape: Shape): string[] {
  return [
    ...new Set(shape.flatMap((each) => (each.kind === "declared" ? Object.keys(each.schema.properties ?? {}) : []))),
  ];
}
