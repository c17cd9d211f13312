import { loadLibrary } from "../../source/lazy.ts";
import type { Host } from "../types.ts";

export interface FilterDefinition {
  /** The kinds of input that make sense, as `kindName` words them. Any, if not given. */
  takes?: readonly string[];
  /** Names for its arguments, in order. Without them it takes any number, by position. */
  parameters?: readonly string[];
  // biome-ignore lint/suspicious/noExplicitAny: `takes` has checked the input, and a bad argument throws
  apply(this: Host, value: any, ...args: any[]): unknown;
}

export type Filters = Readonly<Record<string, FilterDefinition>>;

export const TEXT = ["text"];
export const LIST = ["a list"];
export const NUMBER = ["a number"];
export const MAPPING = ["a mapping"];

/** One of Nunjucks' own filters. */
export function borrowed(name: string, takes: readonly string[], ...parameters: string[]): Filters {
  const apply = (...args: unknown[]): unknown => {
    const result = loadLibrary<Record<string, (...args: unknown[]) => unknown>>("nunjucks/src/filters.js")[name]?.(
      ...args,
    );
    // Some wrap their text, to mark it as HTML.
    return result instanceof String ? result.toString() : result;
  };
  return { [name]: { takes, parameters, apply } };
}
