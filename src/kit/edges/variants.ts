import { isMapping, type JsonSchema, type Mapping, showValue } from "runsheet/kit";
import { asList } from "#helpers";

/** One way through the branches of a schema. */
export interface Variant {
  /** Schemas without branches, which all hold. */
  facets: Mapping[];
  /** Names the branches that were taken. */
  labels: string[];
}

const COMBINING = ["allOf", "anyOf", "oneOf", "if", "then", "else", "unevaluatedProperties", "unevaluatedItems"];

/** Stands in for `unevaluatedProperties: false`, which means something else once its branches are taken apart. */
export const CLOSED = "x-closed";

export function without(facet: Mapping, keywords: readonly string[]): Mapping {
  return Object.fromEntries(Object.entries(facet).filter(([keyword]) => !keywords.includes(keyword)));
}

/** Takes every branch at least once. Their product would grow beyond use. */
export function variantsOf(schemas: readonly JsonSchema[]): Variant[] {
  return combined(schemas.filter(isMapping).map(variantsOfOne));
}

function variantsOfOne(schema: Mapping): Variant[] {
  const own = { ...without(schema, COMBINING), ...(schema.unevaluatedProperties === false && { [CLOSED]: true }) };
  const condition =
    schema.if === undefined
      ? undefined
      : [{ allOf: [schema.if, schema.then ?? true] }, { allOf: [{ not: schema.if }, schema.else ?? true] }];
  const unions = [schema.anyOf, schema.oneOf, condition].filter(Array.isArray);
  return combined([
    [{ facets: [own], labels: [] }],
    variantsOf(asList(schema.allOf as JsonSchema[])),
    ...unions.map(branchesOf),
  ]);
}

function branchesOf(branches: JsonSchema[]): Variant[] {
  const isNull = (branch: JsonSchema): boolean => isMapping(branch) && branch.type === "null";
  const others = branches.filter((branch) => branch !== false && !isNull(branch));
  const variants = others.flatMap((branch, index) =>
    variantsOf([branch]).map(({ facets, labels }) => ({
      facets,
      labels: others.length > 1 ? [tagOf(facets) ?? `branch ${index + 1}`, ...labels] : labels,
    })),
  );
  return branches.some(isNull) ? [...variants, { facets: [{ type: "null" }], labels: [] }] : variants;
}

/** A field with one fixed value, such as `kind "card"`. */
function tagOf(facets: readonly Mapping[]): string | undefined {
  for (const [name, schema] of facets.flatMap((facet) => Object.entries(facet.properties ?? {}))) {
    const values = isMapping(schema) ? listedValues([schema]) : undefined;
    if (values?.length === 1) return `${name} ${showValue(values[0])}`;
  }
  return undefined;
}

function combined(parts: readonly Variant[][]): Variant[] {
  const usable = parts.filter((variants) => variants.length > 0);
  const usual = usable.map(([first]) => first as Variant);
  const others = usable.flatMap((variants, at) => variants.slice(1).map((variant) => usual.with(at, variant)));
  return [usual, ...others].map((chosen) => ({
    facets: chosen.flatMap(({ facets }) => facets),
    labels: chosen.flatMap(({ labels }) => labels),
  }));
}

/** The values of its `const` or `enum`. */
export function listedValues(facets: readonly Mapping[]): unknown[] | undefined {
  const fixed = facets.find((facet) => "const" in facet);
  return fixed ? [fixed.const] : (facets.find((facet) => facet.enum)?.enum as unknown[] | undefined);
}

/** The types that all the facets allow, or nothing if none names any. */
export function namedTypes(facets: readonly Mapping[]): string[] | undefined {
  const lists = facets.flatMap(({ type }) => (type === undefined ? [] : [asList(type as string)]));
  const isAllowed = (type: string): boolean =>
    lists.every((list) => list.includes(type) || (type === "integer" && list.includes("number")));
  return lists.length > 0 ? [...new Set(lists.flat().filter(isAllowed))] : undefined;
}

const TYPE_SIGNS: [type: string, keywords: RegExp][] = [
  ["object", /[pP]roperties$|^required$|^propertyNames$/],
  ["array", /[iI]tems$|^contains$/],
  ["number", /imum$|^multipleOf$/],
  ["string", /Length$|^pattern$|^format$/],
];

/** The types that are named, or else those that the keywords speak of. */
export function likelyTypes(facets: readonly Mapping[]): string[] {
  const keywords = facets.flatMap(Object.keys);
  const signed = TYPE_SIGNS.filter(([, signs]) => keywords.some((keyword) => signs.test(keyword)));
  return namedTypes(facets) ?? signed.map(([type]) => type);
}
