import { type Direction, definePlugin, type ModelReference, type Models, ScenarioMistake, table } from "runsheet/kit";

interface FakeArgs {
  model: ModelReference;
  with?: unknown;
  optional?: "all" | "some";
  direction?: Direction;
}

function refuseMistakes({ model, with: pins }: FakeArgs, models: Models): void {
  const ofModel = models.check(model);
  if (ofModel.length > 0) throw new ScenarioMistake(ofModel).under(["model"]);
  const ofPins = pins === undefined ? [] : models.checkPins(model, pins);
  if (ofPins.length > 0) throw new ScenarioMistake(ofPins).under(["with"]);
}

const model = {
  type: ["string", "object"],
  "x-names": "models",
  description: "A model's name, a file with an optional #/pointer, or a schema.",
};

export default definePlugin({
  name: "fake",
  actions: {
    fake: {
      description: "Generates a value that is valid under a model.",
      shorthand: "model",
      schema: table(
        {
          model,
          with: { description: "Values to put in it, at any depth." },
          optional: { enum: ["all", "some"], description: "Which optional keys to fill in. Default: none." },
          direction: {
            enum: ["request", "response"],
            description: "Leaves out the readOnly fields of a request, or the writeOnly fields of a response.",
          },
        },
        ["model"],
      ),
      check(args: FakeArgs, { isTemplated, models }) {
        if (!isTemplated(args.model)) refuseMistakes(isTemplated(args.with) ? { model: args.model } : args, models);
      },
      run(args: FakeArgs, { models, random }) {
        refuseMistakes(args, models);
        return models.generate(args.model, random, args.with, { optional: args.optional, direction: args.direction });
      },
    },
  },
});
