import type { ErrorObject } from "ajv";
import type { Mapping } from "../../base/types.ts";
import { isNumeric } from "../../template/compare.ts";
import { type Breach, describeBreaches } from "../schema/describe.ts";
import type { JsonSchema, SchemaProblem } from "../types.ts";
import { BRANCH_RULES } from "./branch-rules.ts";
import { LIST_RULES, MAPPING_RULES } from "./container-rules.ts";
import { ANY_VALUE_RULES, NUMBER_RULES, TEXT_RULES } from "./value-rules.ts";
import type { Rule, RuleMakers, Visit } from "./visit.ts";

const RULES = {
  other: [ANY_VALUE_RULES, BRANCH_RULES],
  number: [ANY_VALUE_RULES, BRANCH_RULES, NUMBER_RULES],
  text: [ANY_VALUE_RULES, BRANCH_RULES, TEXT_RULES],
  list: [ANY_VALUE_RULES, BRANCH_RULES, LIST_RULES],
  mapping: [ANY_VALUE_RULES, BRANCH_RULES, MAPPING_RULES],
} satisfies Record<string, RuleMakers[]>;

type Kind = keyof typeof RULES;
type RulesOf = (schema: Mapping, value: unknown) => Rule[];

function kindOf(value: unknown): Kind {
  if (typeof value === "string") return "text";
  if (typeof value !== "object" || value === null) return isNumeric(value) ? "number" : "other";
  return Array.isArray(value) ? "list" : "mapping";
}

/** Such a schema may reach one part of a value by several ways, which in a recursive one multiply at each level. */
function forks(schema: Mapping): boolean {
  return (
    (schema.oneOf ?? schema.anyOf ?? schema.allOf ?? schema.if ?? schema.not ?? schema.dependentSchemas) !== undefined
  );
}

/** Decides whether a value fits, and remembers it wherever the question may come again. */
class Decision implements Visit {
  readonly isThorough = false;
  readonly #rulesOf: RulesOf;
  #known: Map<Mapping, Map<object, boolean>> | undefined;

  constructor(rulesOf: RulesOf) {
    this.#rulesOf = rulesOf;
  }

  fits(schema: JsonSchema, value: unknown): boolean {
    if (typeof schema === "boolean") return schema;
    if (typeof value !== "object" || value === null || !forks(schema)) return this.#decide(schema, value);
    this.#known ??= new Map();
    const known = this.#known.get(schema) ?? new Map<object, boolean>();
    this.#known.set(schema, known);
    const fits = known.get(value) ?? this.#decide(schema, value);
    known.set(value, fits);
    return fits;
  }

  #decide(schema: Mapping, value: unknown): boolean {
    for (const rule of this.#rulesOf(schema, value)) if (!rule(value as never, this)) return false;
    return true;
  }

  apply(schema: JsonSchema, value: unknown): boolean {
    return this.fits(schema, value);
  }

  applyToKey(schema: JsonSchema, key: string): boolean {
    return this.fits(schema, key);
  }

  breach(): false {
    return false;
  }
}

/** What is wrong with a value, in the form of ajv's errors, so that models and scenario files share their wording. */
function breachesOf(root: JsonSchema, whole: unknown, rulesOf: RulesOf, decision: Decision): Breach[] {
  const known = new Map<JsonSchema, Map<string, Breach[]>>();

  function explain(schema: JsonSchema, value: unknown, instancePath: string, propertyName?: string): Breach[] {
    if (decision.fits(schema, value)) return [];
    const place = propertyName === undefined ? instancePath : `${instancePath}~key ${propertyName}`;
    const ofSchema = known.get(schema) ?? new Map<string, Breach[]>();
    const earlier = ofSchema.get(place);
    if (earlier) return earlier;
    const found = new Set<Breach>();
    const add = (breaches: Breach[]): boolean => {
      for (const breach of breaches) found.add(breach);
      return breaches.length === 0;
    };
    const visit: Visit = {
      isThorough: true,
      fits: (inner, part) => decision.fits(inner, part),
      apply: (inner, part, key) =>
        add(explain(inner, part, key === undefined ? instancePath : `${instancePath}/${escaped(key)}`, propertyName)),
      applyToKey: (inner, key) => add(explain(inner, key, instancePath, key)),
      breach(parentSchema, keyword, data, params = {}, branches = []) {
        const error = {
          keyword,
          instancePath,
          params,
          data,
          propertyName,
          parentSchema,
          schema: parentSchema[keyword],
        };
        found.add({
          error: error as ErrorObject,
          branches: branches.map((branch) => explain(branch, data, instancePath, propertyName)),
        });
        return false;
      },
    };
    if (typeof schema === "boolean") visit.breach({}, "false schema", value);
    else for (const rule of rulesOf(schema, value)) rule(value as never, visit);
    const breaches = [...found];
    known.set(schema, (known.get(schema) ?? ofSchema).set(place, breaches));
    return breaches;
  }

  return explain(root, whole, "");
}

function escaped(key: string | number): string {
  return String(key).replaceAll("~", "~0").replaceAll("/", "~1");
}

/** Validates against schemas that hold no references. Each is turned into rules once, for each kind of value it meets. */
export class Evaluator {
  readonly #rules = new WeakMap<Mapping, Partial<Record<Kind, Rule[]>>>();

  readonly #rulesOf: RulesOf = (schema, value) => {
    let byKind = this.#rules.get(schema);
    if (!byKind) {
      byKind = {};
      this.#rules.set(schema, byKind);
    }
    const kind = kindOf(value);
    byKind[kind] ??= RULES[kind].flatMap((makers) =>
      Object.entries(makers).flatMap(([keyword, make]) =>
        schema[keyword] === undefined ? [] : (make(schema[keyword] as never, schema) ?? []),
      ),
    );
    return byKind[kind];
  };

  fits(schema: JsonSchema, value: unknown): boolean {
    return new Decision(this.#rulesOf).fits(schema, value);
  }

  validate(schema: JsonSchema, value: unknown): SchemaProblem[] {
    const decision = new Decision(this.#rulesOf);
    try {
      if (decision.fits(schema, value)) return [];
      const problems = describeBreaches(breachesOf(schema, value, this.#rulesOf, decision), value);
      // The verdict never depends on the wording.
      return problems.length > 0 ? problems : [{ keyword: "schema", path: [], message: "does not fit its schema" }];
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return [{ keyword: "schema", path: [], message: "is too deep or too long to be validated" }];
    }
  }
}
