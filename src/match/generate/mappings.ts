import type { Mapping } from "../../base/types.ts";
import { asList, isMapping, setKey, valueAt } from "../../base/values.ts";
import { declaredKeys, facetsOf, schemasBelow } from "../models/facets.ts";
import type { JsonSchema } from "../types.ts";
import { oneOf } from "./dice.ts";
import { boundOf } from "./scalars.ts";
import type { Order, ValueMaker } from "./values.ts";

/** One of each kind, so that a schema with a type refuses some. */
const ODD_VALUES = [false, 0, "", [], {}, null];

/** The share of optional keys to fill in. Later tries vary it, since keys may exclude each other, or tell branches apart. */
function shareOf({ optional }: Order, attempt: number): number {
  if (optional === "all") return attempt <= 2 ? 1 : Math.max(0, 1 - (attempt - 2) / 12);
  if (optional === "some") return attempt % 4 === 0 ? (attempt % 8) / 4 : 0.5;
  return attempt <= 3 ? 0 : ([0.2, 0.5, 1, 0][attempt % 4] as number);
}

/** The keys of a mapping that is being made, with those that they need in turn. */
class KeySet {
  readonly keys = new Set<string>();
  /** Grows with the `dependentSchemas` of the keys. */
  readonly facets: Mapping[];
  readonly #maker: ValueMaker;

  constructor(facets: readonly Mapping[], maker: ValueMaker) {
    this.facets = [...facets];
    this.#maker = maker;
  }

  add(key: string): void {
    if (this.keys.has(key)) return;
    this.keys.add(key);
    for (const facet of [...this.facets]) {
      const dependents = asList(valueAt(facet, ["dependentSchemas", key]) as JsonSchema);
      const more = facetsOf(dependents, (branches) => [oneOf(this.#maker.tools.random, branches)]);
      this.facets.push(...more);
      const needed = [valueAt(facet, ["dependentRequired", key]), ...more.map(({ required }) => required)];
      for (const name of needed.flatMap((names) => asList(names as string[]))) this.add(name);
    }
  }
}

function freshKey(facets: readonly Mapping[], maker: ValueMaker): string {
  const naming = facets.flatMap((facet) => [
    ...asList(facet.propertyNames as JsonSchema),
    ...Object.keys(facet.patternProperties ?? {})
      .slice(0, 1)
      .map((pattern) => ({ pattern })),
  ]);
  return String(maker.make([{ type: "string" }, ...naming], { above: [] }));
}

/** The keys that may be added: those declared that travel this way or, where keys are data, a new one. */
function optionalKeys(facets: readonly Mapping[], maker: ValueMaker): string[] {
  const { direction } = maker.tools;
  const mark = direction === "request" ? "readOnly" : "writeOnly";
  const travels = (schema: JsonSchema): boolean =>
    schema !== false && !(direction && (schema as Mapping)[mark] === true);
  const declared = declaredKeys(facets);
  if (declared.length > 0) return declared.filter((key) => schemasBelow(facets, key).every(travels));
  const isOpen = facets.some((facet) => isMapping(facet.additionalProperties) || facet.patternProperties);
  return isOpen ? [freshKey(facets, maker)] : [];
}

export function makeMapping(facets: readonly Mapping[], order: Order, attempt: number, maker: ValueMaker): Mapping {
  const pins = (order.pins ?? {}) as Mapping;
  const chosen = new KeySet(facets, maker);
  const { keys } = chosen;
  const tags = facets
    .flatMap((facet) => asList(valueAt(facet, ["discriminator", "propertyName"]) as string))
    .filter((tag) => !schemasBelow(facets, tag).includes(false));
  for (const key of [...facets.flatMap(({ required }) => asList(required as string[])), ...tags, ...Object.keys(pins)])
    chosen.add(key);
  const fewest = Math.min(boundOf(facets, "minProperties", 0), 1000);
  const share = shareOf(order, attempt);
  const optional = share > 0 || keys.size < fewest ? optionalKeys(facets, maker) : [];
  for (const key of optional) if (keys.size < fewest) chosen.add(key);
  for (let tries = 0; keys.size < fewest && tries < fewest * 10; tries++) chosen.add(freshKey(facets, maker));
  const needed = new Set(keys);
  const most = boundOf(facets, "maxProperties", Number.POSITIVE_INFINITY);
  for (const key of optional) if (keys.size < most && share > 0 && maker.tools.random() < share) chosen.add(key);
  const mapping: Mapping = {};
  for (const name of keys) {
    const schemas = schemasBelow(chosen.facets, name);
    const wanted = { ...order, name, pins: Object.hasOwn(pins, name) ? pins[name] : undefined };
    const value = needed.has(name) ? maker.make(schemas, wanted) : maker.makeIfPossible(schemas, wanted);
    if (value !== undefined) setKey(mapping, name, value);
  }
  // An empty mapping is what `optional` is there to avoid.
  for (const name of order.optional && attempt === 1 && most > 0 ? optional : []) {
    if (Object.keys(mapping).length > 0) break;
    const value = maker.makeIfPossible(schemasBelow(facets, name), { ...order, name, pins: undefined });
    if (value !== undefined && maker.fitsAll(facets, { [name]: value })) setKey(mapping, name, value);
  }
  return mapping;
}

/**
 * Open branches of a `oneOf` that differ only in optional keys all take each other's values. The one way to fit a
 * single branch is then to hold a key of each other one, with a value that it refuses.
 */
export function setApart(
  value: Mapping,
  schemas: readonly JsonSchema[],
  facets: readonly Mapping[],
  maker: ValueMaker,
): Mapping {
  const rivals = facets
    .flatMap(({ oneOf: branches }) => asList(branches as JsonSchema[]))
    .filter((branch) => !facets.includes(branch as Mapping));
  let apart = value;
  for (const rival of rivals) {
    if (!maker.tools.fits(rival, apart) || maker.fitsAll(schemas, apart)) continue;
    const free = declaredKeys(facetsOf([rival], (branches) => branches)).filter((key) => !Object.hasOwn(apart, key));
    const changes = free.flatMap((key) =>
      ODD_VALUES.filter((odd) => maker.fitsAll(schemasBelow(facets, key), odd)).map((odd) => ({
        ...apart,
        [key]: structuredClone(odd),
      })),
    );
    apart = changes.find((changed) => !maker.tools.fits(rival, changed)) ?? apart;
  }
  return apart;
}
