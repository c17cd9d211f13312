// What a script's expressions stand for while it is being translated.
import type { Function as FunctionNode } from "acorn";
import type { DataPath } from "runsheet/kit";
import { isPlainKey, joined, literal, type Piece, quoted, template } from "../text.ts";
import type { Condition } from "./conditions.ts";
import type { Bindings } from "./machine.ts";

/** Thrown for what has no translation with the same meaning. The script is then kept whole. */
export class Untranslatable extends Error {
  /** Where in the script. */
  offset: number | undefined;
}

export function refuse(what: string): never {
  throw new Untranslatable(what);
}

export type DataType = "string" | "number" | "boolean" | "array" | "object";

/** A value that is known only when the scenario runs. */
export interface Data {
  kind: "data";
  /** An expression that never fails, provided that it is guarded where `optional` is set. */
  code: string;
  /** It may be undefined. */
  optional?: boolean;
  /** Its type, whenever it is defined. */
  type?: DataType;
  mayBeNaN?: boolean;
  /** The variable that holds it, and the keys that lead to it, for a matcher. */
  path?: DataPath;
  /** It is this Postman variable, and so holds a placeholder where the script would see undefined. */
  variable?: string;
  /** When a null in that variable stands for undefined. */
  nullIsUndefined?: Condition;
  /** Called when a script asks whether that variable is set. */
  onAsked?(): void;
  /** Of a boolean. */
  condition?: Condition;
  /** Of `a && b` and its kin: when it is true, said more simply than its value can be. */
  truth?: Condition;
  /** Of an index: when it is not -1. */
  found?: Condition;
  /** It is `typeof` this. */
  namesTypeOf?: Value;
  /** It is this value as JSON. */
  json?: Value;
  /** Of joined text. */
  pieces?: Piece[];
  /** It was written `x || {}`, so its fields can be read even when it is missing. */
  orEmpty?: boolean;
  /** It is `value` where the condition holds, and undefined elsewhere. */
  onlyIf?: { condition: Condition; value: Value };
  /** It is that list in order, and can only be compared with it. */
  sorted?: { list: Data; by: string | undefined; order: string };
}

export interface Chain {
  kind: "chain";
  subject: Value;
  flags: ReadonlySet<string>;
}

export interface ObjectValue {
  kind: "object";
  entries: Map<string, Value>;
  /** The block that made it. No other may change it, since that one might not run. */
  owner?: unknown;
}

export interface DateValue {
  kind: "date";
  maker: "Date" | "moment" | "moment.utc";
  /** A timestamp, or else milliseconds, which are NaN for an invalid date. */
  at: Data;
  owner: unknown;
}

export type Value =
  | Data
  | DateValue
  | Chain
  | ObjectValue
  | { kind: "constant"; value: string | number | boolean | null | undefined }
  | { kind: "list"; items: Value[]; owner?: unknown }
  | { kind: "regex"; source: string; flags: string }
  | { kind: "function"; node: FunctionNode; bindings: Bindings }
  /** A part of the sandbox, such as `pm.response.headers`. `of` is the variable that holds the response. */
  | { kind: "api"; name: string; of?: string }
  | { kind: "unknown"; why: string };

export function constant(value: string | number | boolean | null | undefined): Value {
  return { kind: "constant", value };
}

export const UNDEFINED: Value = constant(undefined);

export function data(code: string, more: Partial<Data> = {}): Data {
  return { kind: "data", code, ...more };
}

export function fromJson(json: unknown): Value {
  if (Array.isArray(json)) return { kind: "list", items: json.map(fromJson) };
  if (typeof json === "bigint") return data(String(json), { type: "number" });
  if (typeof json !== "object" || json === null) return constant(json as string);
  return { kind: "object", entries: new Map(Object.entries(json).map(([key, each]) => [key, fromJson(each)])) };
}

/** An expression without what is inside its quotes and brackets. */
export function outline(code: string): string {
  let rest = code.replace(/r\/(\\.|\[(\\.|[^\]\\])*\]|[^/\\])+\/|'(\\.|[^'\\])*'/g, "_");
  for (let before = ""; before !== rest; ) [before, rest] = [rest, rest.replace(/[([{][^()[\]{}]*[)\]}]/g, "_")];
  return rest;
}

/** In brackets, unless a field or a method can follow it as it is. */
export function atom(code: string): string {
  return /[\s-]/.test(outline(code)) ? `(${code})` : code;
}

/** In brackets, unless a filter or an operator can follow it as it is. */
export function operand(code: string): string {
  return /\s|^-/.test(outline(code).replaceAll(" | ", "|")) ? `(${code})` : code;
}

export function lookup(code: string, key: string | number): string {
  if (typeof key === "number") return `${atom(code)}[${key}]`;
  return isPlainKey(key) ? `${atom(code)}.${key}` : `${atom(code)}[${quoted(key)}]`;
}

/** The expression for a value. What is undefined becomes `fallback`. */
export function codeOf(value: Value, fallback = "null"): string {
  if (value.kind === "data") {
    if (value.sorted) refuse("a sorted list is used for more than a comparison");
    return value.optional ? `${operand(value.code)} | default(${fallback})` : operand(value.code);
  }
  if (value.kind === "list") return `[${value.items.map((each) => codeOf(each)).join(", ")}]`;
  if (value.kind === "object")
    return `{${[...value.entries].map(([key, each]) => `${quoted(key)}: ${codeOf(each)}`).join(", ")}}`;
  if (value.kind !== "constant") return refuse(describe(value));
  if (value.value === undefined) return fallback;
  if (typeof value.value === "string") return quoted(value.value);
  return /e|N|I/.test(String(value.value)) && typeof value.value === "number"
    ? refuse(`the number ${value.value}`)
    : String(value.value);
}

/** A value as it is written in YAML: data, with a template for each part that is not known yet. */
export function written(value: Value, fallback = "null"): unknown {
  if (value.kind === "list") return value.items.map((each) => written(each));
  if (value.kind === "object") {
    const defined = [...value.entries].filter(([, each]) => !isUndefined(each));
    return Object.fromEntries(defined.map(([key, each]) => [literal(key), written(each)]));
  }
  if (value.kind === "constant" && value.value !== undefined)
    return typeof value.value === "string" ? literal(value.value) : value.value;
  if (value.kind === "data" && value.pieces && value.pieces.length > 1) return template(value.pieces);
  return `{{ ${value.kind === "data" && !value.optional && !value.sorted ? value.code : codeOf(value, fallback)} }}`;
}

export function isUndefined(value: Value): boolean {
  return value.kind === "constant" && value.value === undefined;
}

export function typeOf(value: Value): DataType | undefined {
  if (value.kind === "data") return value.type;
  if (value.kind === "list") return "array";
  if (value.kind === "object") return "object";
  const type = value.kind === "constant" ? typeof value.value : "";
  return type === "string" || type === "number" || type === "boolean" ? type : undefined;
}

/** Its type, if it is sure to have one. */
export function sureType(value: Value): DataType | undefined {
  return value.kind === "data" && value.optional ? undefined : typeOf(value);
}

export function isSureNumber(value: Value): boolean {
  return sureType(value) === "number" && !(value.kind === "data" && value.mayBeNaN);
}

/** A value as JavaScript writes it into text. */
export function piecesOf(value: Value): Piece[] {
  if (value.kind === "constant") return [String(value.value)];
  if (value.kind !== "data" || value.type === "array" || value.type === "object") refuse("a list or an object as text");
  return value.pieces ?? [{ code: codeOf(value, "'undefined'") }];
}

export function textOf(parts: readonly Piece[]): Value {
  const pieces = joined(parts);
  if (pieces.every((each) => typeof each === "string")) return constant(pieces.join(""));
  const codes = pieces.map((each) => (typeof each === "string" ? quoted(each) : operand(each.code)));
  return data(codes.length === 1 ? `${codes[0]} | string` : codes.join(" ~ "), { type: "string", pieces });
}

export function asText(value: Value): Value {
  return sureType(value) === "string" ? value : textOf(piecesOf(value));
}

/** `String(value)`. Unlike a template, it does not spell out what an object holds, where a search would find it. */
export function stringOf(value: Value): Value {
  return value.kind === "data" && !value.type
    ? data(`as_text(${codeOf(value, "'undefined'")})`, { type: "string" })
    : asText(value);
}

export function knownText(value: Value | undefined): string {
  return value?.kind === "constant" && typeof value.value === "string"
    ? value.value
    : refuse("a name that is computed");
}

export function describe(value: Value): string {
  if (value.kind === "api") return value.name;
  return value.kind === "unknown" ? value.why : `a ${value.kind === "data" ? "value" : value.kind} in this place`;
}
