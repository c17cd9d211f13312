import { definePlugin, missingPeer, table, text } from "runsheet/kit";
import { boundFields, inboxResult } from "runsheet/kit/inbox";
import type { ServeArgs } from "./serve.ts";

export default definePlugin({
  name: "mail",
  description: "A loopback SMTP server that keeps what it is sent.",
  actions: {
    serve: {
      description: "Starts a loopback SMTP server that stops at cleanup, and keeps its mail for receive.",
      shorthand: "port",
      schema: table({
        port: { type: "integer", minimum: 0, maximum: 65535, description: "Default: a free port." },
        ...boundFields,
      }),
      result: inboxResult({
        host: text("127.0.0.1."),
        port: { type: "integer", description: "The port on which it listens." },
        url: text("smtp://host:port."),
      }),
      check(_args, context) {
        const missing = missingPeer(["smtp-server", "postal-mime"], context.root);
        if (missing) context.report(missing);
      },
      run: async (args: ServeArgs, step) => (await import("./serve.ts")).serve(args, step),
    },
  },
});
