import { definePlugin, table } from "runsheet/kit";

export default definePlugin({
  name: "boundaries",
  description: "Params rows from the edges of a model.",
  params: {
    model: {
      description: "One row for each edge of a model, with the variables value, field and why.",
      schema: table(
        {
          model: {
            type: ["string", "object"],
            description: "A model's name, a file with an optional #/pointer, or a schema.",
          },
          cases: {
            enum: ["valid", "invalid"],
            description: "Values that sit on each bound, or values that each break one rule.",
          },
        },
        ["model", "cases"],
      ),
      rows: async (args, { models }) => (await import("./rows.ts")).boundaryRows(args, models),
    },
  },
});
