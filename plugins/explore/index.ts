import { definePlugin, ScenarioMistake, table, text } from "runsheet/kit";
import { CHECKS, type ExploreOptions, ORDER_VARIABLE } from "./options.ts";
import type { Session } from "./session.ts";

const names = (description: string): object => ({ type: "array", items: { type: "string" }, description });

export default definePlugin<ExploreOptions>({
  name: "explore",
  description: "Explores an API from its OpenAPI document.",
  options: table({
    use: names("Contexts that every explored operation starts with, after those of [run] use."),
    skip_operations: names('Operations that are never called: an operationId, or "POST /path". * is any text.'),
    skip_checks: { type: "array", items: { enum: [...CHECKS] }, description: "What is not to be reported." },
    values: {
      type: "object",
      description: "Values that the service is known to take, by the name of a parameter or body field.",
    },
  }),
  actions: {
    explore: {
      description: "Explores one operation. `runsheet explore` writes this step, and it runs nowhere else.",
      schema: table({ operation: text("Its method and path.") }, ["operation"]),
      shorthand: "operation",
      checks: true,
      returnsNothing: true,
      async run({ operation }, step) {
        const asked: { session?: Session } = {};
        await step.emit("explore.session", asked);
        if (asked.session) return asked.session.explore(operation, step);
        throw new ScenarioMistake("this step cannot stand in a scenario", { hint: "run `runsheet explore`" });
      },
    },
  },
  async subscribe(events, plugin) {
    const order = process.env[ORDER_VARIABLE];
    if (order === undefined) return;
    // A program that a context starts must not explore too.
    delete process.env[ORDER_VARIABLE];
    await (await import("./session.ts")).startSession(JSON.parse(order), events, plugin);
  },
});
