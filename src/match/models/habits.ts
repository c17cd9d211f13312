import type { Mapping } from "../../base/types.ts";
import { asList, isMapping, valueAt } from "../../base/values.ts";

const NUMERIC = /^((min|max)(Length|Items|Properties|imum)|multipleOf)$/;
const EMPTY_MEANS_NOTHING = ["properties", "required", "allOf", "anyOf", "oneOf", "items", "format", "pattern"];

/** From the regular expressions of Ruby, Java and Python, which JavaScript would silently read otherwise. */
function inJavaScript(pattern: string): string {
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
