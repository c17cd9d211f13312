import type { Ajv2020 } from "ajv/dist/2020.js";
import { messageOf, type Problem, ScenarioMistake } from "../../base/errors.ts";
import type { Random } from "../../base/random.ts";
import { DeadEnd, ValueMaker } from "../generate/values.ts";
import { describeProblem } from "../schema/describe.ts";
import { describing, withoutBigInts } from "../schema/validate.ts";
import type { JsonSchema, SchemaProblem, Validate } from "../types.ts";
import type { Bundle } from "./bundle.ts";
import { forParts, undeclaredPins } from "./pins.ts";

const TRIES = 30;

/** One sound schema, which validates, generates and checks pins. Its validators are compiled on first use. */
export class Model {
  readonly #bundle: Bundle;
  readonly #ajv: () => Ajv2020;
  readonly #validators = new Map<JsonSchema, Validate>();
  #validateParts: Validate | undefined;

  constructor(bundle: Bundle, ajv: () => Ajv2020) {
    this.#bundle = bundle;
    this.#ajv = ajv;
  }

  /** Against the whole model, or one of the schemas inside it. */
  validate(value: unknown, schema = this.#bundle.root): SchemaProblem[] {
    const validate = this.#validators.get(schema) ?? this.#compile(schema, this.#bundle.$defs);
    this.#validators.set(schema, validate);
    return validate(withoutBigInts(value));
  }

  #compile(schema: JsonSchema, $defs: JsonSchema[]): Validate {
    try {
      return describing(this.#ajv().compile({ allOf: [schema], $defs: { ...$defs } }));
    } catch (error) {
      throw new ScenarioMistake(`this is not a valid schema: ${messageOf(error)}`);
    }
  }

  pinProblems(pins: unknown): Problem[] {
    const { root, $defs } = this.#bundle;
    const undeclared = undeclaredPins(this.#bundle, [root], pins);
    if (undeclared.length > 0) return undeclared;
    this.#validateParts ??= this.#compile(forParts(root), $defs.map(forParts));
    return this.#validateParts(withoutBigInts(pins)).map((problem) => ({
      ...problem,
      message: `the model forbids this pin: ${describeProblem(problem)}`,
    }));
  }

  generate(random: Random, pins: unknown): unknown {
    const maker = new ValueMaker(this.#bundle, random, (schema, value) => this.validate(value, schema).length === 0);
    let reason = "";
    for (let tries = 0; tries < TRIES && !maker.isSpent; tries++) {
      try {
        const value = maker.make([this.#bundle.root], pins);
        const [problem] = this.validate(value);
        if (!problem) return value;
        reason = describeProblem(problem);
      } catch (error) {
        if (!(error instanceof DeadEnd)) throw error;
        reason = error.message;
      }
    }
    throw new ScenarioMistake(
      `found no value that satisfies this model${pins === undefined ? "" : " and these pins"}: ${reason}`,
      {
        hint: "look for rules that contradict each other, or pin that field in `with`",
      },
    );
  }
}
