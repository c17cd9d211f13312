import { definePlugin, showValue } from "runsheet/kit";

export default definePlugin({
  name: "log",
  actions: {
    log: {
      description: "Writes text, or any value as JSON, into the report.",
      returnsNothing: true,
      run: (value, step) => step.note(typeof value === "string" ? value : showValue(value)),
    },
  },
});
