import { type CheckContext, definePlugin, missingPeer, table, text } from "runsheet/kit";
import { boundFields, inboxResult } from "runsheet/kit/inbox";
import { checkServerUrl, type ServerArgs, timeoutField, tlsFields } from "runsheet/kit/net";
import { type CommandArgs, channelProblem, commandProblem, SCHEMES, type SubscribeArgs } from "./arguments.ts";

const settings = {
  url: text("The server: redis://user:password@host:port/number, or rediss:// for TLS."),
  timeout: timeoutField,
  ...tlsFields,
};

const names = (description: string): object => ({
  type: ["string", "array"],
  items: { type: "string" },
  minItems: 1,
  description,
});

function checkServer(args: ServerArgs, context: CheckContext): void {
  checkServerUrl("redis", SCHEMES, args, context);
  const missing = missingPeer(["ioredis"], context.root);
  if (missing) context.report(missing);
}

export default definePlugin<ServerArgs>({
  name: "redis",
  description: "Redis commands and subscriptions.",
  options: table(settings),
  actions: {
    command: {
      description: "Sends one command, and gives the reply: text, a number, a list or null.",
      shorthand: "command",
      asTyped: ["command"],
      schema: table(
        {
          command: {
            type: "array",
            minItems: 1,
            description: "The command and its arguments, as in [GET, key]. A mapping or a list is sent as JSON.",
          },
          ...settings,
        },
        ["command"],
      ),
      check(args: CommandArgs, context) {
        checkServer(args, context);
        const problem = Array.isArray(args.command) ? commandProblem(args.command) : undefined;
        if (problem) context.report(problem);
      },
      run: async (args: CommandArgs, step) => (await import("./command.ts")).command(args, step),
    },
    subscribe: {
      description: "Subscribes to channels, and keeps their messages for receive.",
      shorthand: "channel",
      schema: table({
        channel: names("A channel, or a list of them."),
        pattern: names("A pattern of channels such as orders.*, or a list of them."),
        ...settings,
        ...boundFields,
      }),
      result: inboxResult({}),
      check(args: SubscribeArgs, context) {
        checkServer(args, context);
        const problem = context.isTemplated(args.channel) ? undefined : channelProblem(args);
        if (problem) context.report(problem);
      },
      run: async (args: SubscribeArgs, step) => (await import("./subscribe.ts")).subscribe(args, step),
    },
  },
});
