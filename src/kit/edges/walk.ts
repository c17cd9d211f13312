import {
  type DataPath,
  isMapping,
  type JsonSchema,
  type Mapping,
  type Random,
  type ResolvedModel,
  ScenarioMistake,
} from "runsheet/kit";
import { formatPath, schemasBelow, seededRandom } from "#helpers";
import { writableKeys } from "./containers.ts";
import { changesAt, typeChanges } from "./kinds.ts";
import { type Change, Site } from "./site.ts";
import { likelyTypes, listedValues, variantsOf } from "./variants.ts";

/** One side of one rule of a model. */
export interface Edge {
  /** The field that it is about. */
  path: DataPath;
  /** Such as "username is shorter than 3". */
  why: string;
  isValid: boolean;
  /**
   * A whole value on this edge, as much like `base` as it can be. It has been validated. Gives nothing if the other
   * rules leave no such value.
   */
  make(random: Random, base?: unknown): { value: unknown } | undefined;
}

export interface EdgeOptions {
  /** Adds every wrong type, the usual extremes where the model sets no bound, and values that break several rules. */
  thorough?: boolean;
}

const DEEPEST = 8;
const TRIES = 4;

/** The edges of a model, at every depth, in the same order every time. A model is not followed into itself. */
export function edgesOf(model: ResolvedModel, { thorough = false }: EdgeOptions = {}): Edge[] {
  const edges: Edge[] = [];
  const visited = new Map<string, JsonSchema[][]>();

  const add = (site: Site, change: Change, labels: readonly string[]): void => {
    if (change.isExtra && !thorough) return;
    const path = change.key === undefined ? site.path : [...site.path, change.key];
    const branch = labels.length > 0 ? ` (${labels.join(", ")})` : "";
    const why = `${formatPath(path) || "the value"} ${change.says}${branch}`;
    const holds = (value: unknown): boolean => {
      const { length } = model.validate(value);
      return change.isValid ? length === 0 : length === 1 || (thorough && length > 0);
    };
    edges.push({
      path,
      why,
      isValid: change.isValid,
      make: (random, base) => build(site, change, holds, random, base),
    });
  };

  const visit = (schemas: JsonSchema[], at: (facets: Mapping[]) => Site, above: unknown[], outer: string[]): void => {
    const variants = variantsOf(schemas).map(({ facets, labels }) => ({ site: at(facets), labels }));
    const sites = variants.map(({ site }) => site);
    const [first] = sites;
    if (!first || isRepeat(visited, first.path, schemas)) return;
    for (const { site, labels } of variants) {
      const all = [...outer, ...labels];
      const isRoot = site === first && site.path.length === 0;
      if (isRoot || labels.length > 0) add(site, ordinary(site), all);
      for (const change of changesAt(site)) add(site, change, all);
      const parts = site.facets.flatMap(({ properties, items, additionalProperties: rest }) => [
        properties,
        items,
        rest,
      ]);
      const own = parts.filter((part) => isMapping(part) && Object.keys(part).length > 0);
      if (site.path.length >= DEEPEST || own.some((part) => above.includes(part))) continue;
      for (const key of keysBelow(site))
        visit(schemasBelow(site.facets, key), (facets) => site.below(key, facets), [...above, ...own], all);
    }
    for (const change of typeChanges(sites)) add(first, change, outer);
  };

  visit([model.schema], (facets) => new Site(model, facets), [], []);
  return edges;
}

function ordinary(site: Site): Change {
  const says = likelyTypes(site.facets).includes("object") ? "has only its required keys" : "is an ordinary one";
  return { isValid: true, says, make: (random) => site.generate(random) };
}

/** Branches often share a field, whose edges are wanted once. */
function isRepeat(visited: Map<string, JsonSchema[][]>, path: DataPath, schemas: JsonSchema[]): boolean {
  const earlier = visited.get(formatPath(path)) ?? [];
  visited.set(formatPath(path), [...earlier, schemas]);
  return earlier.some((each) => each.length === schemas.length && each.every((one, at) => one === schemas[at]));
}

function keysBelow(site: Site): (string | number)[] {
  if (listedValues(site.facets)) return [];
  const types = likelyTypes(site.facets);
  const tuple = Math.max(0, ...site.all<unknown[]>("prefixItems").map(({ length }) => length));
  const indexes = Array.from({ length: tuple + Number(site.has("items")) }, (_each, index) => index);
  return [
    ...(types.includes("array") ? indexes : []),
    ...(types.includes("object") ? [...writableKeys(site), ...freeKeys(site)] : []),
  ];
}

/** A name for each kind of key that the model describes without naming it. */
function freeKeys(site: Site): string[] {
  const patterns = site.all<Mapping>("patternProperties").flatMap(Object.keys);
  const kinds = [
    ...patterns.map((pattern) => ({ pattern })),
    ...(site.all("additionalProperties").some(isMapping) ? [{}] : []),
  ];
  const naming = site.all<JsonSchema>("propertyNames");
  return kinds.flatMap((kind) => {
    if (!("pattern" in kind) && naming.length === 0) return ["extra"];
    const part = { allOf: [{ type: "string" }, kind, ...naming] };
    return (unlessImpossible(() => site.generateFrom(part, seededRandom("key"))) as string | undefined) ?? [];
  });
}

function unlessImpossible(make: () => unknown): unknown {
  try {
    return make();
  } catch (error) {
    if (ScenarioMistake.is(error)) return undefined;
    throw error;
  }
}

function build(
  site: Site,
  change: Change,
  holds: (value: unknown) => boolean,
  random: Random,
  base: unknown,
): { value: unknown } | undefined {
  for (let tries = 0; tries < TRIES; tries++) {
    // The base may lie on another branch, so later tries do without it.
    const start = tries === 0 ? base : undefined;
    const own = unlessImpossible(() => change.make(random, start));
    if (own === undefined) return undefined;
    const value = unlessImpossible(() => site.place(own, random, start));
    if (value !== undefined && holds(value)) return { value };
  }
  return undefined;
}
