import { isMapping, type JsonSchema, type Mapping } from "runsheet/kit";
import { asList, declaredKeys, facetsOf, schemasBelow } from "#helpers";

const IMPLIED_TYPES: [keyword: string, type: string][] = [
  ["properties", "object"],
  ["required", "object"],
  ["additionalProperties", "object"],
  ["items", "array"],
  ["minimum", "number"],
  ["maximum", "number"],
];

function typeOf(value: unknown): string {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return typeof value === "bigint" ? "number" : typeof value;
}

/** What a resolved schema says of a value's type and parts, with all its branches taken together. */
export class SchemaOutline {
  /** Takes whatever one of the schemas does. */
  readonly schema: JsonSchema;
  /** Those that it names or, failing that, implies. None means any. */
  readonly types: readonly string[];
  readonly #facets: Mapping[];
  readonly #below = new Map<string | number, SchemaOutline>();

  constructor(schemas: readonly JsonSchema[]) {
    this.schema = schemas.length > 1 ? { anyOf: schemas } : (schemas[0] ?? true);
    this.#facets = facetsOf(schemas, (branches) => branches);
    const typesOf = (facet: Mapping): readonly string[] =>
      facet.type ? asList(facet.type as string) : ("const" in facet ? [facet.const] : asList(facet.enum)).map(typeOf);
    const named = this.#facets.flatMap(typesOf);
    const implied = named.some((type) => type !== "null") ? [] : IMPLIED_TYPES.filter(([keyword]) => this.has(keyword));
    this.types = [...new Set([...named, ...implied.map(([, type]) => type)])].sort();
  }

  allows(type: string): boolean {
    return this.types.includes(type);
  }

  has(keyword: string): boolean {
    return this.#facets.some((facet) => facet[keyword] !== undefined && facet[keyword] !== false);
  }

  /** Its text stands for bytes. */
  get isBinary(): boolean {
    return this.#facets.some(({ format }) => format === "binary");
  }

  /** Of the fields that it declares. */
  get names(): string[] {
    return declaredKeys(this.#facets);
  }

  /** Of one field or item. */
  below(key: string | number): SchemaOutline {
    const outline = this.#below.get(key) ?? new SchemaOutline(schemasBelow(this.#facets, key).filter(isMapping));
    // Keys that are data are not kept, or a long run would grow without end.
    if (this.#below.size < 200) this.#below.set(key, outline);
    return outline;
  }

  /** Of every item of a list, or every value of a mapping whose keys are data. */
  inner(keyword: "items" | "additionalProperties"): SchemaOutline {
    return new SchemaOutline(this.#facets.map((facet) => facet[keyword]).filter(isMapping));
  }
}
