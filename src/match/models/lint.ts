import { messageOf, type Problem } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { compilePattern } from "../../base/pattern.ts";
import { didYouMean, nearest } from "../../base/suggest.ts";
import type { Mapping } from "../../base/types.ts";
import { asList, isMapping } from "../../base/values.ts";
import { isNumeric } from "../../template/compare.ts";
import { FORMAT_NAMES } from "../evaluate/formats.ts";
import { TYPE_NAMES } from "../schema/wording.ts";
import { KEYWORDS } from "./keywords.ts";

const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) >= 0;
const isFilledList = (value: unknown): boolean => Array.isArray(value) && value.length > 0;

const SHAPES: [keywords: RegExp, wanted: string, fits: (value: unknown) => boolean][] = [
  [/^(min|max)(Length|Items|Contains|Properties)$/, "a whole number, 0 or more", isCount],
  [/^(minimum|maximum)$/, "a number", isNumeric],
  [/^exclusiveM(in|ax)imum$/, "a number", (value) => isNumeric(value) || typeof value === "boolean"],
  [/^multipleOf$/, "a number above 0", (value) => isNumeric(value) && value > 0],
  [/^(allOf|anyOf|oneOf|prefixItems)$/, "a list that is not empty", isFilledList],
  [/^enum$/, "a list", Array.isArray],
  [/^required$/, "a list of names", (value) => Array.isArray(value) && value.every((name) => typeof name === "string")],
  [/^(properties|patternProperties|dependentSchemas|dependencies|\$defs|definitions)$/, "a mapping", isMapping],
  [
    /^dependentRequired$/,
    "a mapping of lists",
    (value) => isMapping(value) && Object.values(value).every(Array.isArray),
  ],
  [/^(uniqueItems|nullable)$/, "true or false", (value) => typeof value === "boolean"],
  [/^(\$ref|\$dynamicRef|\$recursiveRef|pattern|format)$/, "text", (value) => typeof value === "string"],
];

/** What is wrong with one schema's own keywords. A validator ignores what it does not know, so a typo would pass. */
export function lintSchema(schema: Mapping, foreign: boolean): Problem[] {
  const problems: Problem[] = [];
  for (const [keyword, value] of Object.entries(schema)) {
    const path = [keyword];
    const [, wanted, fits] = SHAPES.find(([keywords]) => keywords.test(keyword)) ?? [];
    if (fits && !fits(value)) problems.push({ message: `${keyword}: must be ${wanted}, is ${showValue(value)}`, path });
    else if (!foreign && !KEYWORDS.has(keyword) && !keyword.startsWith("x-")) {
      const hint =
        didYouMean(keyword, KEYWORDS) ?? "fields go under properties, and keywords of your own start with x-";
      problems.push({ message: `unknown schema keyword "${keyword}"`, hint, path, target: "key" });
    } else if (keyword === "type") problems.push(...typeProblems(value));
    else if (keyword === "format" && !foreign) problems.push(...formatProblems(value as string));
    else if (keyword === "pattern" || keyword === "patternProperties") {
      try {
        for (const source of typeof value === "string" ? [value] : Object.keys(value as Mapping))
          compilePattern(source);
      } catch (error) {
        problems.push({ message: messageOf(error), path });
      }
    }
  }
  return problems;
}

function typeProblems(types: unknown): Problem[] {
  return asList(types)
    .filter((type) => typeof type !== "string" || !Object.hasOwn(TYPE_NAMES, type))
    .map((type) => ({
      message: `unknown type ${showValue(type)}`,
      hint: type === null ? 'quote it: "null"' : didYouMean(String(type), Object.keys(TYPE_NAMES)),
      path: ["type"],
    }));
}

function formatProblems(format: string): Problem[] {
  if (FORMAT_NAMES.includes(format) || format.startsWith("x-")) return [];
  const near = nearest(format, FORMAT_NAMES);
  const hint = near ? `did you mean "${near}"?` : "use a pattern, or start the name with x-";
  return [{ message: `unknown format "${format}", which nothing would check`, hint, path: ["format"] }];
}
