import { messageOf, ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { isMapping } from "../../base/values.ts";
import { hasTemplate } from "../../template/engine.ts";
import { describeProblem } from "../schema/describe.ts";
import type { Validators } from "../schema/validators.ts";
import type { MatcherDefinition, MatchScope, ModelReference } from "../types.ts";
import { matchData, mismatch, pathTo, placedAt, unexpected } from "./check.ts";
import type { Operator } from "./operator.ts";
import { refuse } from "./value-operators.ts";

function orThrow(problems: ScenarioMistake["problems"]): void {
  if (problems.length > 0) throw new ScenarioMistake(problems);
}

export const MODEL_OPERATORS: Record<string, Operator> = {
  $model: {
    description: "Valid under a model: its name, a file with an optional #/pointer, or a schema.",
    argument: { type: ["string", "object", "boolean"], "x-names": "models" },
    compile({ at, value, models, written, siblings, sibling }) {
      let isSound = false;
      const modelIn = value((model) => {
        if (typeof model !== "string" && typeof model !== "boolean" && !isMapping(model))
          refuse("a model's name, a file or a schema", model);
        orThrow(models.check(model));
        isSound = true;
        return model;
      }, "keeping $ keys");
      const pinning = "$with" in siblings ? sibling("$with") : undefined;
      const isKnown = isSound && !hasTemplate(written);
      const pinsIn = pinning?.value((pins) => {
        if (isKnown) orThrow(models.checkPins(written as ModelReference, pins));
        return pins;
      });
      return (subject, scope) => {
        const model = modelIn(scope);
        const pins = pinsIn?.(scope);
        if (pinning && !isKnown) placedAt(pinning.at, () => orThrow(models.checkPins(model, pins)));
        if (subject.value === undefined)
          return unexpected(subject, at, typeof model === "string" ? `a ${model}` : "a value");
        const broken = placedAt(at, () => models.validate(model, subject.value)).flatMap((problem) =>
          mismatch({ value: subject.value }, at, describeProblem(problem, pathTo(subject))),
        );
        return pinning ? [...broken, ...matchData(pins, subject, pinning.at, false)] : broken;
      };
    },
  },
  $with: {
    description: "Beside $model: values that must be there too, at any depth.",
    argument: true,
    compile({ value, siblings }) {
      if (!("$model" in siblings)) {
        value(() => {
          throw new ScenarioMistake("$with needs a $model beside it", { target: "key" });
        });
      }
      return () => [];
    },
  },
};

export function pluginOperator(name: string, definition: MatcherDefinition, validators: Validators): Operator {
  return {
    description: definition.description,
    argument: definition.schema ?? true,
    compile({ at, value }) {
      const read = value((argument) => {
        if (definition.schema !== undefined) orThrow(validators.get(definition.schema)(argument));
        return argument;
      }, "keeping $ keys");
      return (subject, scope) => {
        const argument = read(scope);
        const wanted = argument === true ? name : `${name} ${showValue(argument)}`;
        if (subject.value === undefined) return unexpected(subject, at, wanted);
        let verdict: unknown;
        try {
          verdict = definition.match(subject.value, argument as never, (scope as MatchScope).context());
        } catch (error) {
          throw new ScenarioMistake(`${name} threw an error: ${messageOf(error)}`, { path: at, target: "key" });
        }
        if (verdict === true) return [];
        if (typeof verdict === "string") return mismatch(subject, at, verdict);
        if (verdict === false) return unexpected(subject, at, wanted);
        throw new ScenarioMistake(`${name} must give true, false or a reason, without waiting`, {
          path: at,
          target: "key",
        });
      };
    },
  };
}
