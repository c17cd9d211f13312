import type { Mapping } from "../../base/types.ts";
import { asList, isMapping, valueAt } from "../../base/values.ts";
import type { JsonSchema } from "../types.ts";
import { hasKey, holdsForAll, isObject, type Rule, type RuleMakers, type Visit } from "./visit.ts";

/** What a discriminator's branch, which is `allOf: [its tag, its schema]`, asks of the discriminating field. */
function tagOf(branch: JsonSchema, field: string): JsonSchema {
  return (valueAt(branch, ["allOf", 0, "properties", field]) ?? false) as JsonSchema;
}

function union(keyword: "anyOf" | "oneOf", branches: JsonSchema[], schema: Mapping): Rule {
  const among = (candidates: JsonSchema[], value: unknown, visit: Visit): boolean => {
    let passing = 0;
    for (const branch of candidates) {
      if (visit.fits(branch, value)) passing++;
      if (passing > 0 && keyword === "anyOf") return true;
      if (passing > 1) return visit.breach(schema, keyword, value, { passing }, [true]);
    }
    return passing === 1 || visit.breach(schema, keyword, value, {}, candidates);
  };
  const field = valueAt(schema, ["discriminator", "propertyName"]);
  if (typeof field !== "string") return (value, visit) => among(branches, value, visit);
  const tags = branches.map((branch) => tagOf(branch, field));
  const anyTag = { enum: tags.flatMap((tag) => asList(valueAt(tag, ["enum"]))) };
  return (value: unknown, visit) => {
    if (!isObject(value) || !hasKey(value, field)) return among(branches, value, visit);
    const chosen = branches.filter((_branch, index) => visit.fits(tags[index] as JsonSchema, value[field]));
    if (chosen.length === 0) return visit.apply(anyTag, value[field], field);
    return chosen.length === 1 ? visit.apply(chosen[0] as JsonSchema, value) : among(chosen, value, visit);
  };
}

export const BRANCH_RULES: RuleMakers = {
  not: (refused: JsonSchema, schema) => (value, visit) =>
    !visit.fits(refused, value) || visit.breach(schema, "not", value),
  anyOf: (branches: JsonSchema[], schema) => union("anyOf", branches, schema),
  oneOf: (branches: JsonSchema[], schema) => union("oneOf", branches, schema),
  allOf: (members: JsonSchema[]) => (value, visit) =>
    holdsForAll(members, visit, (member) => visit.apply(member, value)),
  if: (condition: JsonSchema, schema) => (value, visit) =>
    visit.apply(((visit.fits(condition, value) ? schema.then : schema.else) ?? true) as JsonSchema, value),
};

/**
 * A schema and those that apply with it to the same value, whose keywords count as having evaluated its parts.
 * Where the value is invalid anyway, more are counted, so that one mistake does not make every key unknown.
 */
export function appliedWith(schema: Mapping, value: unknown, visit: Visit): Mapping[] {
  const applied = new Set([schema]);
  for (const each of applied) {
    const inner = [...asList(each.allOf)];
    for (const branches of [each.anyOf, each.oneOf]) {
      const all = asList(branches as JsonSchema[]);
      const passing = all.filter((branch) => visit.fits(branch, value));
      inner.push(...(passing.length > 0 ? passing : all));
    }
    if (each.if !== undefined)
      inner.push(...(visit.fits(each.if as JsonSchema, value) ? [each.if, each.then] : [each.else]));
    for (const [key, dependent] of Object.entries(each.dependentSchemas ?? {}))
      if (isObject(value) && hasKey(value, key)) inner.push(dependent);
    for (const member of inner) if (isMapping(member)) applied.add(member);
  }
  return [...applied];
}
