import { type CheckContext, definePlugin, flag, missingPeer, table, text } from "runsheet/kit";
import { boundFields, checkPayload, inboxResult, payloadFields } from "runsheet/kit/inbox";
import { checkServerUrl, timeoutField, tlsFields } from "runsheet/kit/net";
import { type BrokerArgs, type PublishArgs, SCHEMES, type SubscribeArgs } from "./arguments.ts";

const settings = {
  url: text("The broker: mqtt://user:password@host:port, or mqtts://, ws:// or wss://."),
  version: { enum: [5, "3.1.1"], description: "Of the protocol. Only 5 tells of a refused message. Default: 3.1.1." },
  qos: { enum: [0, 1, 2], description: "The quality of service. Default: 1." },
  timeout: timeoutField,
  ...tlsFields,
};
const stepSettings = { ...settings, client_id: text("Default: a random one.") };

const filter = {
  type: "string",
  pattern: "^(?=.)((\\+|[^+#/]*)/)*(\\+|#|[^+#/]*)$",
  title: "a topic in which + is a whole level, and # the last one",
};

function checkBroker(args: BrokerArgs, context: CheckContext): void {
  checkServerUrl("mqtt", SCHEMES, args, context);
  const missing = missingPeer(["mqtt"], context.root);
  if (missing) context.report(missing);
}

export default definePlugin<BrokerArgs>({
  name: "mqtt",
  description: "MQTT messages and subscriptions.",
  options: table(settings),
  actions: {
    subscribe: {
      description: "Subscribes to topics, and keeps their messages for receive.",
      shorthand: "topic",
      schema: table(
        {
          topic: {
            ...filter,
            type: ["string", "array"],
            items: filter,
            minItems: 1,
            description: "A topic, which may hold + and #, or a list of them.",
          },
          ...stepSettings,
          ...boundFields,
        },
        ["topic"],
      ),
      result: inboxResult({}),
      check: checkBroker,
      run: async (args: SubscribeArgs, step) => (await import("./client.ts")).subscribe(args, step),
    },
    publish: {
      description: "Publishes one message, and waits until the broker has it.",
      asTyped: ["text"],
      schema: table(
        {
          topic: { type: "string", pattern: "^[^+#]+$", title: "a topic without + or #", description: "Its topic." },
          ...payloadFields,
          retain: flag("Has the broker keep it for later subscribers. Default: false."),
          ...stepSettings,
        },
        ["topic"],
      ),
      returnsNothing: true,
      check(args: PublishArgs, context) {
        checkBroker(args, context);
        checkPayload(args, context);
      },
      run: async (args: PublishArgs, step) => (await import("./client.ts")).publish(args, step),
    },
  },
});
