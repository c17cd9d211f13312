import { definePlugin, duration, table } from "runsheet/kit";
import { inboxField } from "runsheet/kit/inbox";
import { clashIn, type ReceiveArgs, type ReceiveOptions } from "./arguments.ts";

const timeout = duration("How long to wait. 0s means no limit. Default: 5s.");

export default definePlugin<ReceiveOptions>({
  name: "receive",
  description: "Reads the inboxes that streams fill.",
  options: table({ timeout }),
  actions: {
    receive: {
      description:
        "Takes the oldest message that fits from an inbox, waiting for it if need be, and leaves the others.",
      schema: table({
        from: inboxField("The result of the step that opened the inbox. Default: the last that this case opened."),
        where: { description: "A matcher, as in expect, that the message must fit. Default: any message." },
        count: {
          anyOf: [{ type: "integer", minimum: 1 }, { const: "all" }],
          description: "Gives a list of this many messages. all waits for the stream to end, and gives all that fit.",
        },
        timeout,
        none_for: duration("Waits this long, and fails if a message that fits is unread or arrives."),
      }),
      matchers: ["where"],
      checks: true,
      check(args: ReceiveArgs, context) {
        const problem = clashIn(args);
        if (problem) context.report(problem);
      },
      run: async (args: ReceiveArgs, step) => (await import("./receive.ts")).receive(args, step),
    },
  },
});
