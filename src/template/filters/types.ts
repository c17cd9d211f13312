import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Warn } from "../operators.ts";
import type { Host } from "../types.ts";

/** The `this` of a built-in filter. */
export interface FilterUse {
  host: Host;
  /** The filter stands in an assertion, and nothing around it says what a missing value is to mean. */
  isCheck: boolean;
  warn: Warn;
  /** Keeps a check that depends on this result from holding. */
  couldNotAsk(reason: string): void;
}

export interface FilterWork {
  /** The kinds of input that make sense, as `kindName` words them. Any, if not given. */
  takes?: readonly string[];
  /** Names for its arguments, in order. Without them it takes any number, by position. */
  parameters?: readonly string[];
  // biome-ignore lint/suspicious/noExplicitAny: `takes` has checked the input, and a bad argument throws
  apply(this: FilterUse, value: any, ...args: any[]): unknown;
}

/** What the reference says of a filter. */
export interface FilterText {
  description: string;
  /** An expression, and its value. The tests evaluate it. */
  example: [expression: string, gives: unknown];
  /** The arguments as the reference shows them, for a filter without `parameters`. */
  usage?: string;
}

export type FilterDefinition = FilterWork & FilterText;
export type Filters = Readonly<Record<string, FilterDefinition>>;

export const TEXT = ["text"];
export const TEXT_OR_BYTES = ["text", "bytes"];
export const LIST = ["a list"];
export const NUMBER = ["a number"];
export const MAPPING = ["a mapping"];

/** An argument that must be text. `wanted` is worded to follow "takes". */
export function textArgument(given: unknown, filter: string, wanted: string): string {
  if (typeof given === "string") return given;
  throw new ScenarioMistake(`${filter} takes ${wanted}, and is given ${showValue(given)}`);
}

/** An argument that must be one of a few words. */
export function choice<Word extends string>(given: unknown, what: string, words: readonly Word[]): Word {
  if (words.includes(given as Word)) return given as Word;
  throw new ScenarioMistake(`unknown ${what} ${showValue(given)}`, { hint: didYouMean(String(given), words) });
}

/** Bytes are read as UTF-8. A byte order mark is no part of a document. */
export function documentText(value: string | Uint8Array): string {
  return (typeof value === "string" ? value : Buffer.from(value).toString()).replace(/^\ufeff/, "");
}
