import { type Random, showValue } from "runsheet/kit";
import { kindName } from "#helpers";
import { listChanges, mappingChanges } from "./containers.ts";
import { numberChanges } from "./numbers.ts";
import type { Change, Site } from "./site.ts";
import { textChanges } from "./texts.ts";
import { likelyTypes, listedValues, namedTypes } from "./variants.ts";

const SAMPLES: [type: string, value: unknown][] = [
  ["string", "text"],
  ["integer", 7],
  ["boolean", true],
  ["array", []],
  ["object", {}],
];
const TYPE_NAMES: Record<string, string> = { string: "text", array: "a list", object: "a mapping", integer: "whole" };

/** Values of the types that no branch at this place allows. */
export function typeChanges(branches: readonly Site[]): Change[] {
  const named = branches.map(({ facets }) => namedTypes(facets));
  if (named.includes(undefined)) return [];
  const allowed = named.flat().map((type) => (type === "number" ? "integer" : type));
  // Where values are listed, one of another type breaks two rules.
  const isListed = branches.some(({ facets }) => listedValues(facets));
  const wrong = SAMPLES.filter(([type]) => !allowed.includes(type)).map(([, value]) => value);
  return [...wrong, ...(allowed.includes("null") ? [] : [null])].map((value, index) => ({
    isValid: false,
    says: value === null ? "is null" : `is ${kindName(value)}, the wrong type`,
    isExtra: isListed || (index > 0 && value !== null),
    make: () => value,
  }));
}

function listedChanges(site: Site, values: readonly unknown[]): Change[] {
  const numbers = values.filter((value) => typeof value === "number");
  const texts = values.filter((value) => typeof value === "string");
  const near = [
    ...texts.flatMap((text) => ["unlisted", `${text}x`, `${text.slice(0, -1)}x`]),
    ...numbers.flatMap((number) => [Math.max(...numbers) + 1, number + 1, number - 1]),
    ...values.map((value) => (typeof value === "boolean" ? !value : "unlisted")),
  ];
  const unlisted = (): unknown => near.find((value) => !values.includes(value) && site.fits(value, ["enum", "const"]));
  const says = values.length === 1 ? `is not ${showValue(values[0])}` : "is not one of the allowed values";
  return [
    ...values.map((value): Change => ({ isValid: true, says: `is ${showValue(value)}`, make: () => value })),
    { isValid: false, says, make: unlisted },
  ];
}

function changesOfType(site: Site, type: string): Change[] {
  if (type === "string") return textChanges(site);
  if (type === "integer" || type === "number") return numberChanges(site, type === "integer");
  if (type === "array") return listChanges(site);
  if (type === "object") return mappingChanges(site);
  return (type === "boolean" ? [true, false] : [null]).map((value) => ({
    isValid: true,
    says: `is ${value}`,
    make: () => value,
  }));
}

function forbiddenChanges(site: Site): Change[] {
  return site.all<Record<string, unknown>>("not").map((forbidden) => ({
    isValid: false,
    says: "is what its `not` forbids",
    make: (random) => site.generateFrom({ allOf: [forbidden, ...site.facets.filter((facet) => !facet.not)] }, random),
  }));
}

/** The edges at one place, and none of those below it. */
export function changesAt(site: Site): Change[] {
  const values = listedValues(site.facets);
  if (values) return listedChanges(site, values);
  const types = likelyTypes(site.facets);
  const choices = types.filter((type) => type !== "null" && type !== "boolean");
  const eachType = choices.map((type) => ({
    isValid: true,
    says: `is ${TYPE_NAMES[type] ?? `a ${type}`}`,
    make: (random: Random) => site.generate(random, { type }),
  }));
  return [
    ...(choices.length > 1 ? eachType : []),
    ...types.flatMap((type) => changesOfType(site, type)),
    ...forbiddenChanges(site),
  ];
}
