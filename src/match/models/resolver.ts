import { Evaluator } from "../evaluate/evaluator.ts";
import type { Direction, JsonSchema } from "../types.ts";
import { Linker } from "./linker.ts";
import { Model } from "./model.ts";
import { Reading } from "./readings.ts";
import type { References, Target } from "./references.ts";

/** Makes models of written schemas. What several of them refer to is worked out once. */
export class Resolver {
  readonly #linker: Linker;
  readonly #evaluator = new Evaluator();
  readonly #readings = new Map<Direction | undefined, { reading: Reading; models: Map<JsonSchema, Model> }>();

  constructor(references: References) {
    this.#linker = new Linker(references);
  }

  /** Throws `ScenarioMistake` for a problem in a schema that a step holds, and `InvalidInput` for one in a file. */
  modelAt(target: Target, direction?: Direction, isOld?: boolean): Model {
    const linked = this.#linker.link(target, isOld);
    const known = this.#readings.get(direction) ?? { reading: new Reading(this.#linker, direction), models: new Map() };
    this.#readings.set(direction, known);
    const model = known.models.get(linked) ?? new Model(known.reading.of(linked), this.#evaluator, direction);
    known.models.set(linked, model);
    return model;
  }
}
