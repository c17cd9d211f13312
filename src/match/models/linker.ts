import { InvalidInput, type Problem, ScenarioMistake } from "../../base/errors.ts";
import type { DataPath, Diagnostic, Mapping } from "../../base/types.ts";
import { asList, isMapping, kindName, valueAt } from "../../base/values.ts";
import { positionOf } from "../../source/places.ts";
import type { JsonSchema } from "../types.ts";
import { declaredVariants, type Variant } from "./discriminator.ts";
import { mapSubschemas, modernised } from "./keywords.ts";
import { lintSchema } from "./lint.ts";
import type { References, Target } from "./references.ts";
import { enter, meaning, type Surroundings, targetOf } from "./surroundings.ts";

const LINKS = ["$ref", "$dynamicRef", "$recursiveRef"];
const DROPPED = [
  ...LINKS,
  ..."$schema $id id $anchor $dynamicAnchor $recursiveAnchor $vocabulary $async $defs definitions".split(" "),
  ..."discriminator title description".split(" "),
];
const MOVABLE = ["properties", "patternProperties", "required", "enum", "allOf", "anyOf", "oneOf"];
export const ENDLESS = "this schema refers to itself without ever describing a value";

/** Throws for problems in a schema: `InvalidInput` if it has a file, and `ScenarioMistake` if a step holds it. */
export function refuseSchema(found: readonly [Target, Problem][], others: readonly Diagnostic[] = []): never {
  const problems: Problem[] = [];
  const diagnostics = [...others];
  for (const [{ resource, path }, each] of found) {
    const problem = { ...each, path: [...path, ...(each.path ?? [])] };
    const { message, hint } = each;
    if (!resource.home) problems.push(problem);
    else diagnostics.push({ severity: "error", message, hint, position: positionOf(resource.home, problem) });
  }
  throw problems.length > 0 ? new ScenarioMistake(problems) : new InvalidInput(diagnostics);
}

/** Turns written schemas into one graph in JSON Schema 2020-12, in which a reference is the object that it names. */
export class Linker {
  /** Where each schema of the graph was written. */
  readonly origins = new WeakMap<Mapping, Target>();
  /** What each schema with a discriminator chooses among. */
  readonly variants = new WeakMap<Mapping, Variant[]>();
  readonly #references: References;
  #linked = new WeakMap<Mapping, Map<string, Mapping>>();
  #waiting: (() => void)[] = [];
  #problems: [Target, Problem][] = [];
  #diagnostics: Diagnostic[] = [];

  constructor(references: References) {
    this.#references = references;
  }

  /** Throws as `refuseSchema` does. `isOld` is for a file that does not itself say which draft it follows. */
  link(start: Target, isOld = false): JsonSchema {
    const root = this.#schemaAt(start, { isOld, anchors: new Map(), key: String(isOld) });
    // A queue, since a chain of references may be longer than the stack is deep.
    for (const fill of this.#waiting) fill();
    const [problems, diagnostics] = [this.#problems, this.#diagnostics];
    [this.#waiting, this.#problems, this.#diagnostics] = [[], [], []];
    if (problems.length + diagnostics.length === 0) return root;
    // Some of what was linked is unsound, and must be found so by the next schema that refers to it.
    this.#linked = new WeakMap();
    return refuseSchema(problems, diagnostics);
  }

  #refuse(target: Target, ...problems: Problem[]): true {
    for (const problem of problems) this.#problems.push([target, problem]);
    return true;
  }

  #schemaAt(target: Target, outer: Surroundings, passed: readonly unknown[] = []): JsonSchema {
    const written = valueAt(target.resource.root, target.path);
    if (typeof written === "boolean") return written;
    if (!isMapping(written))
      return this.#refuse(target, { message: `a schema must be a mapping, and this is ${kindName(written)}` });
    if (passed.includes(written)) return this.#refuse(target, { message: ENDLESS });
    const surroundings = enter(outer, target, this.#references);
    const copies = this.#linked.get(written) ?? new Map<string, Mapping>();
    const known = copies.get(surroundings.key);
    if (known) return known;
    const meant = meaning(written, surroundings, target.resource.foreign);
    if (typeof meant.$ref === "string" && Object.keys(meant).length === 1)
      return this.#follow("$ref", meant.$ref, target, surroundings, [...passed, written]);
    const schema: Mapping = {};
    this.#linked.set(written, copies.set(surroundings.key, schema));
    this.origins.set(schema, target);
    this.#waiting.push(() => this.#fill(schema, meant, target, surroundings));
    return schema;
  }

  #find(keys: DataPath, from: Target, find: () => Target): Target | undefined {
    try {
      return find();
    } catch (error) {
      if (InvalidInput.is(error)) this.#diagnostics.push(...error.diagnostics);
      else if (ScenarioMistake.is(error)) this.#refuse(from, ...error.under(keys).problems);
      else throw error;
      return undefined;
    }
  }

  #follow(keyword: string, reference: string, from: Target, around: Surroundings, passed?: unknown[]): JsonSchema {
    const target = this.#find([keyword], from, () => targetOf(keyword, reference, from, around, this.#references));
    return target ? this.#schemaAt(target, around, passed) : true;
  }

  /** A document that is meant for a bundler may have `properties: { $ref: … }`. Gives where each such value stands. */
  #takeInMoved(meant: Mapping, from: Target): Map<string, Target> {
    const moved = new Map<string, Target>();
    for (const keyword of MOVABLE) {
      const reference = valueAt(meant[keyword], ["$ref"]);
      if (typeof reference !== "string") continue;
      const target = this.#find([keyword, "$ref"], from, () => this.#references.find(reference, from));
      if (!target) continue;
      meant[keyword] = valueAt(target.resource.root, target.path);
      moved.set(keyword, target);
    }
    return moved;
  }

  #fill(schema: Mapping, meant: Mapping, target: Target, around: Surroundings): void {
    const { resource, path } = target;
    const moved = resource.foreign ? this.#takeInMoved(meant, target) : undefined;
    this.#refuse(target, ...lintSchema(meant, resource.foreign));
    const below = (keyword: string, keys: DataPath): JsonSchema => {
      const holder = moved?.get(keyword) ?? { resource, path: [...path, keyword] };
      return this.#schemaAt({ resource: holder.resource, path: [...holder.path, ...keys] }, around);
    };
    const linked = modernised(mapSubschemas(meant, (_inner, keyword, ...keys) => below(keyword as string, keys)));
    const referred = LINKS.flatMap((keyword) =>
      typeof meant[keyword] === "string" ? [this.#follow(keyword, meant[keyword], target, around)] : [],
    );
    if (referred.length > 0) linked.allOf = [...referred, ...asList(linked.allOf)];
    for (const keyword of Object.keys(linked))
      if (!DROPPED.includes(keyword) && keyword !== "__proto__") schema[keyword] = linked[keyword];
    // Swagger 2.0 gives the name alone.
    const propertyName = valueAt(meant, ["discriminator", "propertyName"]) ?? meant.discriminator;
    if (typeof propertyName !== "string") return;
    schema.discriminator = { propertyName };
    const declared = declaredVariants(meant, target, this.#references);
    this.variants.set(
      schema,
      declared.map(({ target: at, ...names }) => ({ ...names, schema: this.#schemaAt(at, around) })),
    );
  }
}
