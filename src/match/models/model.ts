import { type Problem, ScenarioMistake } from "../../base/errors.ts";
import type { Random } from "../../base/random.ts";
import type { Evaluator } from "../evaluate/evaluator.ts";
import { DeadEnd } from "../generate/dice.ts";
import { ValueMaker } from "../generate/values.ts";
import { describeProblem } from "../schema/describe.ts";
import type { Direction, JsonSchema, ResolvedModel, SchemaProblem } from "../types.ts";
import { forParts, undeclaredPins } from "./pins.ts";

const TRIES = 30;

/** One sound schema, which validates, generates and checks pins. */
export class Model implements ResolvedModel {
  readonly schema: JsonSchema;
  readonly #evaluator: Evaluator;
  readonly #direction: Direction | undefined;
  #forParts: JsonSchema | undefined;

  constructor(schema: JsonSchema, evaluator: Evaluator, direction: Direction | undefined) {
    this.schema = schema;
    this.#evaluator = evaluator;
    this.#direction = direction;
  }

  validate(value: unknown, part = this.schema): SchemaProblem[] {
    return this.#evaluator.validate(part, value);
  }

  fits(value: unknown, part = this.schema): boolean {
    return this.#evaluator.fits(part, value);
  }

  pinProblems(pins: unknown): Problem[] {
    const undeclared = undeclaredPins([this.schema], pins);
    if (undeclared.length > 0) return undeclared;
    this.#forParts ??= forParts(this.schema);
    return this.validate(pins, this.#forParts).map((problem) => ({
      ...problem,
      message: `the model forbids this pin: ${describeProblem(problem)}`,
    }));
  }

  generate(random: Random, options: Parameters<ResolvedModel["generate"]>[1] = {}): unknown {
    const { pins, part = this.schema, optional, name } = options;
    const fits = (schema: JsonSchema, value: unknown): boolean => this.#evaluator.fits(schema, value);
    const maker = new ValueMaker({ random, fits, direction: this.#direction });
    let reason = "";
    for (let tries = 0; tries < TRIES && !maker.isSpent; tries++) {
      try {
        const value = maker.make([part], { pins, name, optional, above: [] });
        const [problem] = this.validate(value, part);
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
