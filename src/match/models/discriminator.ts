import { basename, extname } from "node:path";
import { InvalidInput, ScenarioMistake } from "../../base/errors.ts";
import type { Mapping } from "../../base/types.ts";
import { asList, isMapping, valueAt } from "../../base/values.ts";
import type { JsonSchema } from "../types.ts";
import { nameOf, type References, type Target } from "./references.ts";

/** One of the schemas that a discriminator chooses among. */
export interface Variant {
  schema: JsonSchema;
  /** The keys of `mapping` that lead to it. */
  mapped: string[];
  /** Of its component, model or file. A schema written in place has none. */
  name?: string;
}

type Declared = Omit<Variant, "schema"> & { target: Target };

const COMPONENT_LISTS = [["components", "schemas"], ["definitions"], ["$defs"]];

const writtenAt = ({ resource, path }: Target): unknown => valueAt(resource.root, path);

function nameAt({ resource, path }: Target): string {
  if (path.length > 0) return String(path.at(-1));
  return resource.home && !resource.foreign ? nameOf(resource.home) : basename(resource.file, extname(resource.file));
}

/** A broken `$ref` is reported where it is linked, and a broken entry of a `mapping` leaves its value unmapped. */
function tryToFind(reference: unknown, from: Target, references: References): Target | undefined {
  try {
    return typeof reference === "string" ? references.find(reference, from) : undefined;
  } catch (error) {
    if (ScenarioMistake.is(error) || InvalidInput.is(error)) return undefined;
    throw error;
  }
}

function componentsBeside({ resource }: Target): Target[] {
  return COMPONENT_LISTS.flatMap((list) =>
    Object.keys(valueAt(resource.root, list) ?? {}).map((name) => ({ resource, path: [...list, name] })),
  );
}

/** The schema itself, and the components that extend it with `allOf`, at any remove. */
function familyOf(parent: Target, references: References): Target[] {
  const children = componentsBeside(parent).map((target) => ({
    target,
    parents: asList(valueAt(writtenAt(target), ["allOf"])).flatMap((member) => {
      const found = tryToFind(valueAt(member, ["$ref"]), target, references);
      return found ? [writtenAt(found)] : [];
    }),
  }));
  const family = new Map([[writtenAt(parent), parent]]);
  for (const member of family.keys()) {
    for (const { target, parents } of children) if (parents.includes(member)) family.set(writtenAt(target), target);
  }
  return [...family.values()];
}

/** The branches of the schema's union or, if it has none, its family; and whatever else its `mapping` names. */
export function declaredVariants(schema: Mapping, at: Target, references: References): Declared[] {
  const union = ["oneOf", "anyOf"].find((keyword) => Array.isArray(schema[keyword]));
  const variants = union
    ? (schema[union] as unknown[]).map((branch, index): Declared => {
        const target = { resource: at.resource, path: [...at.path, union, index] };
        const referred = tryToFind(valueAt(branch, ["$ref"]), target, references);
        return { target, mapped: [], name: referred && nameAt(referred) };
      })
    : familyOf(at, references).map((target): Declared => ({ target, mapped: [], name: nameAt(target) }));
  const leadsTo = ({ target }: Declared, wanted: Target): boolean =>
    [target, tryToFind(valueAt(writtenAt(target), ["$ref"]), target, references)].some(
      (each) => each && writtenAt(each) === writtenAt(wanted),
    );
  const mapping = valueAt(schema, ["discriminator", "mapping"]);
  for (const [value, reference] of Object.entries(isMapping(mapping) ? mapping : {})) {
    const target =
      tryToFind(reference, at, references) ?? componentsBeside(at).find((each) => nameAt(each) === reference);
    // A file that is meant to be bundled may name a component that only the bundle has.
    const variant = variants.find((each) =>
      target ? leadsTo(each, target) : each.name === basename(String(reference)),
    );
    if (variant) variant.mapped.push(value);
    else if (target) variants.push({ target, mapped: [value] });
  }
  return variants;
}

/** A schema, and all that it takes in with `allOf`. */
export function withMembers(schema: JsonSchema): Mapping[] {
  const found = new Set(isMapping(schema) ? [schema] : []);
  for (const each of found) for (const member of asList(each.allOf)) if (isMapping(member)) found.add(member);
  return [...found];
}

/** The values of the discriminating field that choose each variant. None where nothing says. */
export function tagsOf(variants: readonly Variant[], field: string): unknown[][] {
  const rules = variants.map(({ schema }) =>
    withMembers(schema).flatMap((member) =>
      withMembers((valueAt(member, ["properties", field]) ?? true) as JsonSchema),
    ),
  );
  const listed = rules.map((ofField) => {
    const lists = ofField.flatMap((rule) =>
      "const" in rule ? [[rule.const]] : rule.enum ? [rule.enum as unknown[]] : [],
    );
    return lists[0]?.filter((value) => lists.every((list) => list.includes(value))) ?? [];
  });
  const claimed = variants.flatMap(({ mapped }) => mapped);
  return variants.map(({ mapped, name }, index) => {
    const own = listed[index] as unknown[];
    // The keys of a mapping are text, even where the field is a number.
    const isText = !rules[index]?.some(({ type }) => type === "integer" || type === "number" || type === "boolean");
    const typed = (key: string): unknown =>
      own.find((value) => String(value) === key) ??
      (!isText && /^(0|-?[1-9]\d*|true|false)$/.test(key) ? JSON.parse(key) : key);
    if (mapped.length > 0) return mapped.map(typed);
    const isShared = listed.some((other, at) => at !== index && other.includes(name));
    const values = name !== undefined && (own.length === 0 || (own.includes(name) && isShared)) ? [name] : own;
    return values.filter((value) => !claimed.includes(String(value)));
  });
}
