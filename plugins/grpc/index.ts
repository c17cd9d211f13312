import { type CheckContext, definePlugin, flag, missingPeer, table, text } from "runsheet/kit";
import { fields } from "runsheet/kit/http";
import { boundFields, inboxField, inboxResult } from "runsheet/kit/inbox";
import { timeoutField, tlsFields } from "runsheet/kit/net";
import { argumentProblem, type CallArgs, type GrpcSettings, PEERS, type SendArgs } from "./arguments.ts";
import { checkAgainstProto } from "./check.ts";

const paths = (description: string): object => ({
  type: ["string", "array"],
  items: { type: "string" },
  minItems: 1,
  description,
});

const settings = {
  address: text("The server, as host:port. With grpcs:// or https:// in front, it is spoken to over TLS."),
  proto: paths("A .proto file, or a list of them. Default: ask the server, by reflection."),
  import_paths: paths("The folders in which imports are looked for. Default: each file's folder, and those above it."),
  metadata: fields("Sent with the call, and with reflection. The value of a key that ends in -bin is base64."),
  tls: flag("Uses TLS. Default: only if the address, ca, cert or insecure asks for it."),
  ...tlsFields,
  timeout: timeoutField,
};

const message = { description: "The message, written as in the JSON form of Protocol Buffers. Default: an empty one." };

const callFields = {
  method: {
    ...text("As package.Service/Method."),
    pattern: "^/?[\\w.]+[/.]\\w+$",
    title: "a method such as shop.Orders/Get",
  },
  message,
  messages: { type: "array", description: "The messages to send in turn, where the client streams." },
  ...settings,
};

const to = inboxField("The result of grpc.open. Default: the last call that this case opened.");

function check(args: CallArgs, context: CheckContext): void {
  const missing = missingPeer(PEERS, context.root);
  const problem = missing ?? argumentProblem(args, context.options);
  if (problem) context.report(problem);
  else checkAgainstProto(args, context);
}

export default definePlugin<GrpcSettings>({
  name: "grpc",
  description: "gRPC calls and streams.",
  options: table(settings),
  asTyped: ["metadata"],
  actions: {
    call: {
      description: "Makes a gRPC call of any kind, and waits for its end.",
      shorthand: "method",
      asTyped: ["metadata"],
      schema: table(callFields, ["method"]),
      result: table({
        status: text("By name, such as OK or NOT_FOUND."),
        details: text("What the server said with the status."),
        body: { description: "The reply, or null; a list where the server streams." },
        metadata: { type: "object", description: "The response's headers." },
        trailers: { type: "object", description: "The response's trailers." },
      }),
      check,
      run: async (args: CallArgs, step) => (await import("./call.ts")).call(args, step),
    },
    open: {
      description: "Starts a gRPC call, and keeps its replies for receive.",
      shorthand: "method",
      asTyped: ["metadata"],
      schema: table({ ...callFields, ...boundFields }, ["method"]),
      result: inboxResult({}),
      check,
      run: async (args: CallArgs, step) => (await import("./stream.ts")).open(args, step),
    },
    send: {
      description: "Sends one more message on an open call in which the client streams.",
      schema: table({ to, message, timeout: timeoutField }, ["message"]),
      returnsNothing: true,
      run: async (args: SendArgs, step) => (await import("./stream.ts")).send(args, step),
    },
    end: {
      description: "Tells the server that an open call has no more messages. Its replies can still be received.",
      schema: table({ to }),
      returnsNothing: true,
      run: async (args: SendArgs, step) => (await import("./stream.ts")).end(args, step),
    },
  },
});
