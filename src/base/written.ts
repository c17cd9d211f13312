import type { Mapping } from "./types.ts";

// A JavaScript value forgets two things that a server may care about: the digits of `12.00`, and the order of keys
// that look like integers. They ride on the list or mapping under a hidden key, which matchers and JSON never see.
const WRITTEN: unique symbol = Symbol.for("runsheet.written");

/** How a list or mapping was written, where its value alone does not say. */
export interface Written {
  keys?: readonly string[];
  /** The text of each number that would be printed differently, by its key or index. */
  numbers?: ReadonlyMap<string | number, string>;
}

export function writtenOf(container: object): Written | undefined {
  return (container as { [WRITTEN]?: Written })[WRITTEN];
}

/** Gives `container` back. Does nothing when `written` is absent, so a copy can be `setWritten(copy, writtenOf(original))`. */
export function setWritten<Container extends object>(container: Container, written: Written | undefined): Container {
  return written ? Object.defineProperty(container, WRITTEN, { value: written, configurable: true }) : container;
}

/** Whether JavaScript would move this key to the front of its mapping. */
export function isIndexKey(key: string): boolean {
  const first = key.charCodeAt(0);
  return first >= 0x30 && first <= 0x39 && /^(0|[1-9]\d*)$/.test(key);
}

/** Keeps the order of `keys`, if the mapping would lose it. */
export function noteKeyOrder(mapping: Mapping, keys: readonly string[]): void {
  if (keys.length > 1 && keys.some(isIndexKey)) setWritten(mapping, { ...writtenOf(mapping), keys });
}

export function noteTypedNumber(container: object, key: string | number, text: string): void {
  const written = writtenOf(container);
  setWritten(container, { ...written, numbers: new Map(written?.numbers).set(key, text) });
}

/** A mapping's keys in the order they were written, and then any that were added since. */
export function keysAsWritten(mapping: Mapping): string[] {
  const keys = writtenOf(mapping)?.keys;
  if (!keys) return Object.keys(mapping);
  return [...new Set([...keys.filter((key) => Object.hasOwn(mapping, key)), ...Object.keys(mapping)])];
}

/** The text that was typed for the number at `key`, unless the number has been replaced since. */
export function numberAsTyped(container: object, key: string | number): string | undefined {
  const text = writtenOf(container)?.numbers?.get(key);
  const value = (container as Mapping)[key];
  return text !== undefined && typeof value === "number" && Number(text.replaceAll("_", "")) === value
    ? text
    : undefined;
}
