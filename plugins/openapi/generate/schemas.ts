import { isMapping, type Mapping, REDACTED } from "runsheet/kit";
import { compareText } from "runsheet/kit/openapi";
import { groupBy, isIdentifier } from "./paths.ts";

export type Version = "3.1" | "3.0";

const DATE = String.raw`\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])`;
const FORMATS: Record<string, RegExp> = {
  "date-time": new RegExp(String.raw`^${DATE}T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?(Z|[+-]\d\d:[0-5]\d)$`),
  date: new RegExp(`^${DATE}$`),
  uuid: /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i,
  email: /^[\w+-]+(\.[\w+-]+)*@([a-z\d]+(-+[a-z\d]+)*\.)+[a-z]{2,}$/i,
  uri: /^https?:\/\/[\w.-]+(:\d+)?([/?]([\w.~!$&'()*+,;=:@/?-]|%[\da-f]{2})*)?$/i,
};

function typeOf(value: unknown): string {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  if (typeof value === "bigint" || Number.isInteger(value)) return "integer";
  return typeof value;
}

function objectSchema(samples: Mapping[], version: Version): Mapping {
  const fields = groupBy(samples.flatMap(Object.entries), ([key]) => key);
  // Keys that are data, such as ids, are not fields.
  if (fields.size > 0 && [...fields.keys()].every(isIdentifier))
    return { additionalProperties: schemaOf(samples.flatMap(Object.values), version) };
  const known = [...fields].filter(([key]) => !key.includes(REDACTED) && !(isIdentifier(key) && key.length > 20));
  const required = known.filter(([, found]) => found.length === samples.length).map(([key]) => key);
  const properties = Object.fromEntries(
    known.map(([key, found]) => [
      key,
      schemaOf(
        found.map(([, value]) => value),
        version,
      ),
    ]),
  );
  return { ...(required.length > 0 && { required }), properties };
}

function detailsOf(type: string, samples: unknown[], version: Version): Mapping {
  if (type === "object") return objectSchema(samples.filter(isMapping), version);
  if (type === "array") return { items: schemaOf(samples.flat(), version) };
  const format =
    type === "string" &&
    Object.keys(FORMATS).find((name) => samples.every((text) => FORMATS[name]?.test(text as string)));
  return format ? { format } : {};
}

/** A schema that all the samples satisfy. It has no bounds or enums, since samples cannot show those. */
export function schemaOf(samples: readonly unknown[], version: Version): Mapping {
  const types = groupBy(samples, typeOf);
  const nullable = types.delete("null");
  if (types.has("number")) types.delete("integer");
  const branches = [...types].map(([type, ofType]): Mapping => ({ type, ...detailsOf(type, ofType, version) }));
  const [first, second] = branches;
  if (!nullable) return second ? { anyOf: branches } : (first ?? {});
  if (version === "3.0")
    return second
      ? { anyOf: branches.map((branch) => ({ ...branch, nullable })) }
      : { ...(first ?? { enum: [null] }), nullable };
  return second
    ? { anyOf: [...branches, { type: "null" }] }
    : first
      ? { ...first, type: [first.type, "null"] }
      : { type: "null" };
}

/** Text from a URL, a header or a form, as the numbers or booleans that all of it may be. "007" stays text. */
export function typed(texts: readonly string[]): unknown[] {
  if (texts.every((text) => /^-?(0|[1-9]\d{0,14})(\.\d+)?$/.test(text))) return texts.map(Number);
  return texts.every((text) => text === "true" || text === "false") ? texts.map((text) => text === "true") : [...texts];
}

/** One of the fullest samples, and the same one in whatever order they come. */
export function bestSample<Sample>(samples: readonly Sample[], write: (sample: Sample) => string): Sample | undefined {
  const ranked = samples
    .map((sample) => ({ sample, text: write(sample) }))
    .map((each) => ({ ...each, fields: each.text.split('":').length }));
  return ranked.sort((a, b) => b.fields - a.fields || compareText(a.text, b.text))[0]?.sample;
}
