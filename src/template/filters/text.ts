import { ScenarioMistake } from "../../base/errors.ts";
import { parseJson, showValue, stringifyJson, toText } from "../../base/json.ts";
import { exactInteger } from "../../base/values.ts";
import { isNumeric } from "../compare.ts";
import { borrowed, type FilterDefinition, type Filters, LIST, MAPPING, NUMBER, TEXT } from "./types.ts";

const DECIMAL = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;

/** Nunjucks reads "12abc" as 12 and "abc" as nothing, which would let a wrong value through. */
function numberFilter(finish: (number: number) => number): FilterDefinition {
  return {
    parameters: ["default"],
    apply(value: unknown, fallback: unknown) {
      if (typeof value === "string" && /^\s*[+-]?\d+\s*$/.test(value)) return exactInteger(BigInt(value));
      if (typeof value === "bigint") return value;
      const isNumber = isNumeric(value) || (typeof value === "string" && DECIMAL.test(value));
      if (isNumber && Number.isFinite(Number(value))) return finish(Number(value));
      if (fallback !== undefined) return fallback;
      throw new ScenarioMistake(`${showValue(value)} is not a number`);
    },
  };
}

function snakeCase(text: string): string {
  const spaced = text.replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, " ");
  return (spaced.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join("_");
}

const json: FilterDefinition = { parameters: ["indent"], apply: (value, indent) => stringifyJson(value, indent) };

/** Filters that read, write or change one piece of text or one number. */
export const TEXT_FILTERS: Filters = {
  int: numberFilter(Math.trunc),
  float: numberFilter(Number),
  string: { parameters: [], apply: toText },
  json,
  dump: json,
  from_json: { takes: TEXT, parameters: [], apply: parseJson },
  base64: {
    parameters: [],
    apply: (value) => Buffer.from(value instanceof Uint8Array ? value : toText(value)).toString("base64"),
  },
  snake_case: { takes: TEXT, parameters: [], apply: snakeCase },
  abs: { takes: NUMBER, parameters: [], apply: (value) => (value < 0 ? -value : value) },
  ...borrowed("round", NUMBER, "precision", "method"),
  ...borrowed("lower", TEXT),
  ...borrowed("upper", TEXT),
  ...borrowed("capitalize", TEXT),
  ...borrowed("title", TEXT),
  ...borrowed("trim", TEXT),
  ...borrowed("replace", TEXT, "old", "new", "count"),
  ...borrowed("truncate", TEXT, "length", "killwords", "end"),
  ...borrowed("center", TEXT, "width"),
  ...borrowed("indent", TEXT, "width", "first"),
  ...borrowed("wordcount", TEXT),
  ...borrowed("striptags", TEXT, "preserve_linebreaks"),
  ...borrowed("escape", TEXT),
  ...borrowed("nl2br", TEXT),
  ...borrowed("urlencode", [...TEXT, ...MAPPING, ...LIST]),
};
