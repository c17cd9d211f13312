import { ScenarioMistake } from "../../base/errors.ts";
import { showValue, stringifyJson, toText } from "../../base/json.ts";
import { compilePattern } from "../../base/pattern.ts";
import { mapValues } from "../../base/values.ts";
import { numberIn } from "../compare.ts";
import { checkedFlags } from "../methods.ts";
import { type FilterDefinition, type Filters, type FilterWork, NUMBER, TEXT, textArgument } from "./types.ts";

/** Nunjucks reads "12abc" as 12 and "abc" as nothing, which would let a wrong value through. */
function numberFilter(finish: (number: number) => number): FilterWork {
  return {
    parameters: ["default"],
    apply(value: unknown, fallback: unknown) {
      const number = typeof value === "string" ? numberIn(value) : value;
      if (typeof number === "bigint") return number;
      if (Number.isFinite(number)) return finish(number as number);
      if (fallback !== undefined) return fallback;
      throw new ScenarioMistake(`${showValue(value)} is not a number`);
    },
  };
}

function snakeCase(text: string): string {
  const spaced = text.replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, " ");
  return (spaced.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join("_");
}

function captured(found: RegExpMatchArray): unknown {
  if (found.groups) return mapValues(found.groups, (text) => text ?? null);
  const groups = found.slice(1).map((text) => text ?? null);
  return groups.length > 1 ? groups : groups.length === 1 ? groups[0] : found[0];
}

function regex(text: string, written: unknown, flags: unknown = ""): unknown {
  const pattern =
    written instanceof RegExp
      ? compilePattern(written.source, written.flags.replace(/[^gims]/g, "") + checkedFlags(flags))
      : compilePattern(textArgument(written, "regex", "a pattern"), checkedFlags(flags).replaceAll("u", ""));
  if (pattern.global) return [...text.matchAll(pattern)].map(captured);
  const found = pattern.exec(text);
  return found ? captured(found) : undefined;
}

const json: FilterDefinition = {
  description: "Written as JSON.",
  example: ["{a: 1} | json", '{"a":1}'],
  parameters: ["indent"],
  apply: (value, indent) => stringifyJson(value, indent),
};

/** Filters that read, write or change one piece of text or one number. */
export const TEXT_FILTERS: Filters = {
  int: {
    description: "A whole number. Text that is not wholly a number is an error, unless `default` is given.",
    example: ["'12' | int", 12],
    ...numberFilter(Math.trunc),
  },
  float: { description: "A number, read like `int`.", example: ["'1.5' | float", 1.5], ...numberFilter(Number) },
  string: {
    description: "Text as it is, and anything else as JSON.",
    example: ["7 | string", "7"],
    parameters: [],
    apply: toText,
  },
  json,
  dump: json,
  regex: {
    description:
      "The first match: a mapping of its named groups, or else its one group, a list of its groups, or all of it. " +
      "No match is an error, unless `default` follows. `flags` are `i`, `m`, `s`, and `g` for a list of every match.",
    example: ["'order 42' | regex('order (?<id>\\d+)')", { id: "42" }],
    takes: TEXT,
    parameters: ["pattern", "flags"],
    apply: regex,
  },
  snake_case: {
    description: "Its words in lower case, joined by `_`.",
    example: ["'userName' | snake_case", "user_name"],
    takes: TEXT,
    parameters: [],
    apply: snakeCase,
  },
  abs: {
    description: "Without its sign.",
    example: ["(-2) | abs", 2],
    takes: NUMBER,
    parameters: [],
    apply: (value) => (value < 0 ? -value : value),
  },
};
