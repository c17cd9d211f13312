import type { Mapping } from "../../base/types.ts";
import { asList, isMapping, setKey } from "../../base/values.ts";
import type { Direction, JsonSchema } from "../types.ts";
import { tagsOf, type Variant, withMembers } from "./discriminator.ts";
import { schemasBelow } from "./facets.ts";
import { IN_PLACE, mapSubschemas } from "./keywords.ts";
import { ENDLESS, type Linker, refuseSchema } from "./linker.ts";
import type { Target } from "./references.ts";

/** What the schemas around one, which describe the same value, have already settled. */
interface Settled {
  /** The fields that do not travel this way. */
  absent: readonly string[];
  /** The schemas whose discriminator has made its choice. */
  chosen: readonly Mapping[];
  /** The way here, to notice a circle. */
  above: readonly Mapping[];
}

const NOTHING: Settled = { absent: [], chosen: [], above: [] };

/** The branches of a union, but for the one that only allows null. */
function branchesOf({ oneOf, anyOf }: Mapping): JsonSchema[] {
  return asList((oneOf ?? anyOf) as JsonSchema[]).filter((branch) => (branch as Mapping).type !== "null");
}

const withheld = (): Mapping => ({ writeOnly: true, not: true });

function describes(schema: Mapping, field: string): boolean {
  return asList(schema.required).includes(field) || schemasBelow([schema], field).some(isMapping);
}

/**
 * Spells out in plain JSON Schema what OpenAPI says in words of its own: `nullable`, `discriminator`, and for one
 * direction `readOnly` and `writeOnly`.
 */
export class Reading {
  readonly #linker: Linker;
  /** The keyword that marks a field which does not travel this way. */
  readonly #mark: "readOnly" | "writeOnly" | undefined;
  #read = new WeakMap<Mapping, Mapping>();
  #waiting: (() => void)[] = [];

  constructor(linker: Linker, direction: Direction | undefined) {
    this.#linker = linker;
    this.#mark = direction && (direction === "request" ? "readOnly" : "writeOnly");
  }

  /** Throws for a schema that applies itself without end. */
  of(linked: JsonSchema): JsonSchema {
    try {
      const schema = this.#ofValue(linked);
      for (const fill of this.#waiting) fill();
      return schema;
    } catch (error) {
      this.#read = new WeakMap();
      throw error;
    } finally {
      this.#waiting = [];
    }
  }

  /** For a value of its own, of which nothing is settled yet. */
  #ofValue(linked: JsonSchema): JsonSchema {
    if (!isMapping(linked)) return linked;
    const known = this.#read.get(linked);
    if (known) return known;
    const schema: Mapping = {};
    this.#read.set(linked, schema);
    this.#waiting.push(() => Object.assign(schema, this.#inPlace(linked, NOTHING)));
    return schema;
  }

  #isMarked(schema: unknown, depth = 0): boolean {
    if (!this.#mark || !isMapping(schema) || depth > 10) return false;
    const mark = this.#mark;
    return withMembers(schema).some((member) => {
      const branches = branchesOf(member);
      return (
        member[mark] === true || (branches.length > 0 && branches.every((each) => this.#isMarked(each, depth + 1)))
      );
    });
  }

  /** Marked by the schema, by one that it takes in, or by every branch of a union. */
  #absentFrom(schema: JsonSchema, depth = 0): string[] {
    if (!this.#mark || depth > 2) return [];
    return withMembers(schema).flatMap((member) => {
      const [first = [], ...others] = branchesOf(member).map((branch) => this.#absentFrom(branch, depth + 1));
      const fields = Object.entries((member.properties ?? {}) as Mapping);
      return [
        ...fields.filter(([, field]) => this.#isMarked(field)).map(([name]) => name),
        ...first.filter((name) => others.every((names) => names.includes(name))),
      ];
    });
  }

  #inPlace(linked: JsonSchema, outer: Settled): JsonSchema {
    if (!isMapping(linked)) return linked;
    const isChosen = outer.chosen.includes(linked);
    // A variant that extends its parent meets it once more, with the choice made.
    if (outer.above.filter((each) => each === linked).length > (isChosen ? 1 : 0))
      refuseSchema([[this.#linker.origins.get(linked) as Target, { message: ENDLESS }]]);
    const parents = this.#parentsOf(linked).filter((parent) => !outer.chosen.includes(parent));
    const settled: Settled = {
      absent: [...outer.absent, ...this.#absentFrom(linked)],
      chosen: [...outer.chosen, ...parents],
      above: [...outer.above, linked],
    };
    const { nullable, discriminator, ...written } = linked;
    const variants = this.#linker.variants.get(linked) ?? [];
    const union = ["oneOf", "anyOf"].find((keyword) => keyword in linked);
    const chooses = variants.length > (union ? 0 : 1);
    if (chooses && union) delete written[union];
    const schema = mapSubschemas(written, (inner, keyword) =>
      IN_PLACE.includes(keyword as string)
        ? this.#inPlace(
            inner as JsonSchema,
            keyword === "not" || keyword === "if" ? { ...settled, absent: [] } : settled,
          )
        : this.#ofValue(inner as JsonSchema),
    );
    this.#leaveOut(schema, settled.absent);
    const more = [...parents.map((each) => this.#ownTag(linked, each)), ...this.#keptSecret(linked, settled)];
    if (more.length > 0) schema.allOf = [...asList(schema.allOf), ...more];
    if (chooses && !isChosen)
      Object.assign(schema, { discriminator, [union ?? "anyOf"]: this.#choices(linked, variants, settled) });
    return nullable === true ? { anyOf: [schema, { type: "null" }] } : schema;
  }

  #leaveOut(schema: Mapping, absent: readonly string[]): void {
    if (absent.length === 0) return;
    if (Array.isArray(schema.required)) schema.required = schema.required.filter((name) => !absent.includes(name));
    const properties = (schema.properties ?? {}) as Mapping;
    for (const name of Object.keys(properties).filter((each) => absent.includes(each))) {
      // A client may send back what it has read, while a response must never give a password away.
      const field = this.#mark === "readOnly" ? { readOnly: true, allOf: [properties[name]] } : withheld();
      setKey(properties, name, field);
    }
  }

  /** A `writeOnly` field of one branch must not get out through another that merely fails to mention it. */
  #keptSecret(linked: Mapping, { absent }: Settled): JsonSchema[] {
    const branches = this.#mark === "writeOnly" ? branchesOf(linked) : [];
    const marked = branches.map((branch) => this.#absentFrom(branch));
    const unmarking = (name: string): Mapping[] =>
      branches.filter((_branch, index) => !marked[index]?.includes(name)).flatMap(withMembers);
    const names = [...new Set(marked.flat())].filter(
      (name) =>
        !absent.includes(name) &&
        !unmarking(name).some((member) => branchesOf(member).length > 0) &&
        ![...withMembers(linked), ...unmarking(name)].some((member) => describes(member, name)),
    );
    return names.map((name) => ({ properties: { [name]: withheld() } }));
  }

  /** Those that it extends, and whose discriminator has it as a variant. */
  #parentsOf(linked: Mapping): Mapping[] {
    if (!linked.allOf) return [];
    return withMembers(linked).filter(
      (member) => member !== linked && this.#linker.variants.get(member)?.some(({ schema }) => schema === linked),
    );
  }

  /** A variant that is used directly still carries its own tag, or that of a variant which extends it. */
  #ownTag(linked: Mapping, parent: Mapping): JsonSchema {
    const variants = this.#linker.variants.get(parent) as Variant[];
    const tags = tagsOf(variants, fieldOf(parent));
    const own = variants.flatMap(({ schema }, index) =>
      withMembers(schema).includes(linked) ? (tags[index] ?? []) : [],
    );
    return own.length === 0 || { properties: { [fieldOf(parent)]: { enum: own } } };
  }

  /** Each is `allOf: [its tag, its schema]`. A variant with no tag takes the values that no other has. */
  #choices(linked: Mapping, variants: readonly Variant[], outer: Settled): JsonSchema[] {
    const field = fieldOf(linked);
    const tags = tagsOf(variants, field);
    const settled = { ...outer, chosen: [...outer.chosen, linked] };
    return variants.flatMap(({ schema, name }, index) => {
      const own = tags[index] as unknown[];
      if (own.length === 0 && name !== undefined) return [];
      const tag = own.length > 0 ? { enum: own } : { not: { enum: tags.flat() } };
      // What the parent itself says is already applied, beside this choice.
      const rest =
        schema === linked ||
        this.#inPlace(schema, { ...settled, above: settled.above.filter((each) => each !== schema) });
      return (schema as Mapping).type === "null" ? [rest] : [{ allOf: [{ properties: { [field]: tag } }, rest] }];
    });
  }
}

function fieldOf({ discriminator }: Mapping): string {
  return (discriminator as Mapping).propertyName as string;
}
