import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { loadLibrary } from "../../base/lazy.ts";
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

// Nunjucks loops up to these, whatever they are.
const COUNTS = ["size", "count", "width"];
const LARGEST_COUNT = 100_000;

/** One of Nunjucks' own filters. */
export function borrowed(name: string, takes: readonly string[], ...parameters: string[]): Filters {
  const apply = (...args: unknown[]): unknown => {
    const [first = "", count = 0] = [parameters[0], args[1]];
    if (COUNTS.includes(first) && !(Number.isInteger(count) && Number(count) >= 0 && Number(count) <= LARGEST_COUNT))
      throw new ScenarioMistake(`${name} takes a ${first} from 0 to 100,000, and is given ${showValue(count)}`);
    const filter = loadLibrary<Record<string, (...args: unknown[]) => unknown>>("nunjucks/src/filters.js")[name];
    try {
      const result = filter?.(...args);
      // Some wrap their text, to mark it as HTML.
      return result instanceof String ? result.toString() : result;
    } catch (error) {
      // These check nothing, and their own errors speak of JavaScript.
      if (!(error instanceof TypeError)) throw error;
      throw new ScenarioMistake(`${name} cannot work on ${args.map(showValue).join(" with ")}`);
    }
  };
  return { [name]: { takes, parameters, apply } };
}
