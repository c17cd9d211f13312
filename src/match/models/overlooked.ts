import { nearest } from "../../base/suggest.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";
import { FORMAT_NAMES } from "../evaluate/formats.ts";
import type { JsonSchema } from "../types.ts";
import { ANNOTATIONS, KEYWORDS, mapSubschemas } from "./keywords.ts";

/** These hold schemas for others to refer to. */
const SHELVES = ["$defs", "definitions"];
const CHECKING = [...KEYWORDS].filter((key) => ![...ANNOTATIONS, ...SHELVES].includes(key) && !key.startsWith("$"));

const unknownKeys = (schema: Mapping): string[] =>
  Object.keys(schema).filter((key) => !KEYWORDS.has(key) && !key.startsWith("x-") && key !== "id");

/** A whole document, a response, a list of fields or some data: read as a schema, it would take any value. */
export function isNoSchema(value: unknown): boolean {
  if (!isMapping(value)) return false;
  const keys = Object.keys(value);
  if (keys.some((key) => CHECKING.includes(key) || /^\$(ref|\w+Ref)$/.test(key))) return false;
  return unknownKeys(value).length > 0 || keys.some((key) => SHELVES.includes(key));
}

/** What a resolved schema from a file seems to ask for, at any depth, in words that no validator knows. */
export function overlookedIn(root: JsonSchema): string[] {
  const found = new Set<string>();
  const schemas = new Set([root].filter(isMapping));
  for (const schema of schemas) {
    const unknown = unknownKeys(schema);
    // Vendors have many keywords and formats of their own, so only those that look like a slip are named.
    const slips = isNoSchema(schema) ? unknown.slice(0, 1) : unknown.filter((key) => nearest(key, CHECKING));
    for (const key of slips) found.add(`the unknown keyword "${key}"`);
    const { format } = schema;
    if (typeof format === "string" && !FORMAT_NAMES.includes(format) && nearest(format, FORMAT_NAMES))
      found.add(`the unknown format "${format}"`);
    mapSubschemas(schema, (inner) => {
      if (isMapping(inner)) schemas.add(inner);
      return true;
    });
  }
  return [...found];
}
