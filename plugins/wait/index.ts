import { setTimeout as sleep } from "node:timers/promises";
import { definePlugin, duration, parseDuration } from "runsheet/kit";

export default definePlugin({
  name: "wait",
  actions: {
    wait: {
      description: "Pauses for a duration, such as 500ms. To wait for a condition, use `ensure`.",
      schema: duration("How long to pause."),
      returnsNothing: true,
      run: (length: string, { signal }) => sleep(parseDuration(length), undefined, { signal }),
    },
  },
});
