import { isMapping, type Mapping } from "runsheet/kit";
import { mapValues } from "#helpers";

const DRAFT_4 = [
  ..."$ref type enum pattern minimum maximum exclusiveMinimum exclusiveMaximum multipleOf".split(" "),
  ..."minLength maxLength minItems maxItems uniqueItems minProperties maxProperties required".split(" "),
];
const INNER = ["items", "additionalItems", "additionalProperties", "not", "allOf", "anyOf", "oneOf"];
const NAMED = ["properties", "patternProperties", "definitions", "$defs", "dependencies"];
const ADDED_BY_AJV = { plain: ["const", "format"], inner: ["contains", "propertyNames", "if", "then", "else"] };

function resolves(reference: unknown, root: unknown): boolean {
  if (typeof reference !== "string" || !/^#(\/|$)/.test(reference)) return false;
  const keys = reference.split("/").slice(1);
  return keys.reduce((at: unknown, key) => (at as Mapping | undefined)?.[key], root) !== undefined;
}

/** What tv4 passes over, and Runsheet would refuse. */
function isIgnored(keyword: string, value: unknown, root: unknown): boolean {
  if (keyword === "$ref") return !resolves(value, root);
  if (keyword === "required") return !Array.isArray(value);
  return /^exclusiveM/.test(keyword) && typeof value !== "boolean";
}

/**
 * A JSON Schema with only the keywords that one of Postman's validators heeds. Both pass over a keyword that they do
 * not know, which is an error in a model; tv4 also passes over formats, `const`, and references that lead nowhere.
 */
export function schemaAsJudged(
  root: unknown,
  validator: "tv4" | "ajv",
  ignoredFormats: readonly unknown[] = [],
): unknown {
  const isAjv = validator === "ajv";
  const plain = isAjv ? [...DRAFT_4, ...ADDED_BY_AJV.plain] : DRAFT_4;
  const inner = isAjv ? [...INNER, ...ADDED_BY_AJV.inner] : INNER;
  const clean = (schema: unknown): unknown => {
    if (Array.isArray(schema)) return schema.map(clean);
    if (!isMapping(schema)) return schema;
    const kept: Mapping = {};
    for (const [keyword, value] of Object.entries(schema)) {
      if (!isAjv && isIgnored(keyword, value, root)) continue;
      if (keyword === "format" && ignoredFormats.includes(value)) continue;
      // In these drafts, what stands beside a reference is not checked.
      if (resolves(schema.$ref, root) && !["$ref", "definitions", "$defs"].includes(keyword)) continue;
      if (plain.includes(keyword)) kept[keyword] = value;
      else if (inner.includes(keyword)) kept[keyword] = clean(value);
      else if (NAMED.includes(keyword) && isMapping(value))
        kept[keyword] = mapValues(value, (each) =>
          typeof each === "string" && keyword === "properties" ? {} : clean(each),
        );
    }
    return kept;
  };
  return clean(root);
}
