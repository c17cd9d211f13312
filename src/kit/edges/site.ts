import { type DataPath, isMapping, type JsonSchema, type Mapping, type Random, type ResolvedModel } from "runsheet/kit";
import { valueAt } from "#helpers";
import { without } from "./variants.ts";

/** One edge, seen from its site. */
export interface Change {
  isValid: boolean;
  /** Follows the field's name: "is shorter than 3". */
  says: string;
  /** The key that it is about, when that lies below the site. */
  key?: string;
  /** It only varies another edge, or sits on no bound of the model. */
  isExtra?: boolean;
  /** The site's new value. Gives nothing, or throws `ScenarioMistake`, when there is none. */
  make(random: Random, base: unknown): unknown;
}

/** A place in a value, with one branch chosen there and at each place above it. */
export class Site {
  readonly path: DataPath;
  readonly facets: readonly Mapping[];
  readonly #model: ResolvedModel;
  readonly #parent: Site | undefined;
  // A model compiles each schema object once, so the same request must give the same object.
  readonly #parts = new Map<string, JsonSchema>();

  constructor(model: ResolvedModel, facets: readonly Mapping[], path: DataPath = [], parent?: Site) {
    this.#model = model;
    this.facets = facets;
    this.path = path;
    this.#parent = parent;
  }

  below(key: string | number, facets: readonly Mapping[]): Site {
    return new Site(this.#model, facets, [...this.path, key], this);
  }

  has(keyword: string): boolean {
    return this.facets.some((facet) => facet[keyword] !== undefined && facet[keyword] !== false);
  }

  all<Value>(keyword: string): Value[] {
    return this.facets.flatMap((facet) => (facet[keyword] === undefined ? [] : [facet[keyword] as Value]));
  }

  /** The tightest of the bounds under a keyword. */
  bound(keyword: string): number | undefined {
    const given = this.all<number>(keyword).filter((each) => typeof each === "number");
    if (given.length === 0) return undefined;
    return /^(min|exclusiveMin)/.test(keyword) ? Math.max(...given) : Math.min(...given);
  }

  #part(added: Mapping, dropped: readonly string[]): JsonSchema {
    const key = JSON.stringify([added, dropped]);
    const part = this.#parts.get(key) ?? { allOf: [...this.facets.map((facet) => without(facet, dropped)), added] };
    this.#parts.set(key, part);
    return part;
  }

  /** A value for this place, with some rules added and some dropped. Throws `ScenarioMistake`. */
  generate(random: Random, added: Mapping = {}, dropped: readonly string[] = []): unknown {
    return this.generateFrom(this.#part(added, dropped), random);
  }

  generateFrom(part: JsonSchema, random: Random): unknown {
    return this.#model.generate(random, { part });
  }

  fits(value: unknown, dropped: readonly string[] = []): boolean {
    return this.#model.fits(value, this.#part({}, dropped));
  }

  /** The mapping that `base` has here, or a new one that holds these keys. */
  mapping(random: Random, base: unknown, required: string[] = []): Mapping {
    const current = valueAt(base, this.path);
    return isMapping(current) ? current : (this.generate(random, { type: "object", required }) as Mapping);
  }

  /** The list that `base` has here, or a new one of at least this length. */
  list(random: Random, base: unknown, minItems: number): unknown[] {
    const current = valueAt(base, this.path);
    if (Array.isArray(current) && current.length >= minItems) return current;
    return this.generate(random, { type: "array", minItems }) as unknown[];
  }

  /** A whole value that holds `value` here, and is like `base` elsewhere. */
  place(value: unknown, random: Random, base: unknown): unknown {
    const [parent, key] = [this.#parent, this.path.at(-1)];
    if (!parent || key === undefined) return value;
    const holder =
      typeof key === "number"
        ? parent.list(random, base, key + 1).with(key, value)
        : { ...parent.mapping(random, base, [key]), [key]: value };
    return parent.place(holder, random, base);
  }
}
