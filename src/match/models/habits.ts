import type { Mapping } from "../../base/types.ts";
import { asList, isMapping, valueAt } from "../../base/values.ts";

const NUMERIC = /^((min|max)(Length|Items|Properties|imum)|multipleOf)$/;
const EMPTY_MEANS_NOTHING = ["properties", "required", "allOf", "anyOf", "oneOf", "items", "format", "pattern"];

/** What Java's `\p{Alnum}` and POSIX's `[:alnum:]` stand for, inside brackets. */
const CLASSES = new Map(
  Object.entries({
    alpha: "a-zA-Z",
    alnum: "a-zA-Z0-9",
    digit: "0-9",
    xdigit: "0-9a-fA-F",
    lower: "a-z",
    upper: "A-Z",
    blank: " \\t",
    space: "\\s",
    punct: "\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e",
    graph: "\\x21-\\x7e",
    print: "\\x20-\\x7e",
    cntrl: "\\x00-\\x1f\\x7f",
  }),
);

function withoutNamedClasses(pattern: string): string {
  let isInBrackets = false;
  return pattern.replace(/\[:(\w+):\]|\\p\{(\w+)\}|\\.|[[\]]/gs, (written, posix?: string, java?: string) => {
    if (written === "[" || written === "]") isInBrackets = written === "[";
    // JavaScript has some of Java's names itself, with all of Unicode in them.
    const name = posix ?? (/^(Alpha|Lower|Upper|[a-z].*)$/.test(java ?? "") ? "" : java?.toLowerCase());
    const members = CLASSES.get(name ?? "");
    if (members === undefined) return written;
    return isInBrackets ? members : `[${members}]`;
  });
}

/** From the regular expressions of Ruby, Java and Python, which JavaScript would silently read otherwise. */
function inJavaScript(source: string): string {
  // No text fits `/^a$/` if its slashes are part of the pattern.
  const [, literal = source, flags = ""] = /^\/(\^.*)\/([gimsu]*)$/s.exec(source) ?? [];
  const pattern = (flags.includes("i") ? "(?i)" : "") + withoutNamedClasses(literal);
  // `\p{L}` needs Unicode rules, under which a needless escape is an error.
  const needsUnicode = pattern.includes("\\p{");
  return pattern.replace(/\\(.)/gs, (written, letter: string) => {
    if (letter === "A") return "^";
    if (letter === "z" || letter === "Z") return "$";
    const isNeedless = needsUnicode && /[ !"#%&',:;<=>@_`~-]/.test(letter);
    return isNeedless ? `\\x${letter.charCodeAt(0).toString(16)}` : written;
  });
}

/** Rewrites, in place, what published documents hold that is not JSON Schema, where only one thing can be meant. */
export function mendHabits(schema: Mapping): Mapping {
  if (schema.type === "file") Object.assign(schema, { type: "string", format: "binary" });
  if (typeof schema.pattern === "string") schema.pattern = inJavaScript(schema.pattern);
  for (const [keyword, value] of Object.entries(schema)) {
    const isEmpty = value === null || (Array.isArray(value) && value.length === 0 && keyword !== "items");
    if (isEmpty && EMPTY_MEANS_NOTHING.includes(keyword)) delete schema[keyword];
    else if (typeof value === "string" && NUMERIC.test(keyword) && /^-?\d+(\.\d+)?$/.test(value))
      schema[keyword] = Number(value);
  }
  // In draft-03, a field itself said that it was required.
  if (typeof schema.required === "boolean") delete schema.required;
  const fields = Object.entries(isMapping(schema.properties) ? schema.properties : {});
  const required = fields.filter(([, field]) => valueAt(field, ["required"]) === true).map(([name]) => name);
  if (required.length > 0) schema.required = [...new Set([...asList(schema.required), ...required])];
  return schema;
}
