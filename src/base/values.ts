import type { DataPath, Mapping } from "./types.ts";
import { setWritten, writtenOf } from "./written.ts";

/** True for data written as `{...}`; false for lists, class instances and everything else. */
export function isMapping(value: unknown): value is Mapping {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Plain assignment would treat the key `__proto__` as a change of prototype. */
export function setKey(mapping: Mapping, key: string, value: unknown): void {
  if (key !== "__proto__") mapping[key] = value;
  else Object.defineProperty(mapping, key, { value, enumerable: true, writable: true, configurable: true });
}

export function mapValues(mapping: Mapping, change: (value: unknown, key: string) => unknown): Mapping {
  const changed: Mapping = {};
  for (const key of Object.keys(mapping)) setKey(changed, key, change(mapping[key], key));
  return setWritten(changed, writtenOf(mapping));
}

/** The key of a method by which a mapping that is more than its fields copies itself. */
export const COPY: unique symbol = Symbol.for("runsheet.copy");

/** Copies lists and mappings at every depth. Anything else, such as a connection, is shared. */
export function copyData<T>(value: T): T {
  if (Array.isArray(value)) return setWritten(value.map(copyData), writtenOf(value)) as T;
  if (!isMapping(value)) return value;
  return (value as { [COPY]?(): T })[COPY]?.() ?? (mapValues(value, copyData) as T);
}

type ItemOf<Value> = Value extends readonly (infer Item)[] ? Item : Value;

export function asList<Value>(value: Value | undefined): readonly ItemOf<Value>[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value as ItemOf<Value>];
}

/** As users write it: `body.items[0]["content-type"]`. */
export function formatPath(path: DataPath): string {
  return path
    .map((key, index) => {
      if (typeof key === "number") return `[${key}]`;
      if (!/^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(key)) return `[${JSON.stringify(key)}]`;
      return index === 0 ? key : `.${key}`;
    })
    .join("");
}

/** The kind of a value in the words that messages use: "text", "a number", "a list". */
export function kindName(value: unknown): string {
  if (value === null) return "null";
  if (value === undefined) return "nothing";
  if (Array.isArray(value)) return "a list";
  if (value instanceof Uint8Array) return "bytes";
  if (typeof value === "string") return "text";
  if (typeof value === "bigint") return "a number";
  return typeof value === "object" ? "a mapping" : `a ${typeof value}`;
}

/** A number where one is exact, and a bigint beyond that. */
export function exactInteger(integer: bigint): number | bigint {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

/** The value at a path, or nothing where the path leads nowhere. */
export function valueAt(data: unknown, path: DataPath): unknown {
  return path.reduce(
    (value: unknown, key) =>
      typeof value === "object" && value !== null && Object.hasOwn(value, key) ? (value as Mapping)[key] : undefined,
    data,
  );
}
