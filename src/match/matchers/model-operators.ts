import { ScenarioMistake } from "../../base/errors.ts";
import { isMapping } from "../../base/values.ts";
import { hasTemplate } from "../../template/engine.ts";
import { describeProblem } from "../schema/describe.ts";
import type { ModelReference } from "../types.ts";
import { mismatch, pathTo, placedAt, unexpected } from "./check.ts";
import { matchData } from "./data.ts";
import { type Operator, orThrow, refuse } from "./operator.ts";

export const MODEL_OPERATORS: Record<string, Operator> = {
  $model: {
    description: "Valid under a model: its name, a file with an optional #/pointer, or a schema.",
    argument: { type: ["string", "object", "boolean"], "x-names": "models" },
    example: { matcher: { $model: { required: ["id"] } }, passes: { id: 7 }, fails: { name: "a" } },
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
          mismatch({ value: subject.value }, at, () => describeProblem(problem, pathTo(subject))),
        );
        return pinning ? [...broken, ...matchData(pins, subject, pinning.at, false, scope)] : broken;
      };
    },
  },
  $with: {
    description: "Beside $model: values that must be there too, at any depth.",
    argument: true,
    example: { matcher: { $model: { type: "object" }, $with: { id: 7 } }, passes: { id: 7 }, fails: { id: 8 } },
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
