import { definePlugin, duration, table, text } from "runsheet/kit";
import { checkRequest, requestFields, TYPED_FIELDS } from "runsheet/kit/http";
import { boundFields, checkPayload, inboxField, inboxResult, payloadFields } from "runsheet/kit/inbox";
import { timeoutField } from "runsheet/kit/net";
import type { OpenArgs } from "./open.ts";
import type { CloseArgs, SendArgs } from "./send.ts";

const to = inboxField("The result of ws.open. Default: the last socket that this case opened.");
const protocol = { type: "string", pattern: "^[\\w!#$%&'*+.^`|~-]+$", title: "a name such as graphql-ws" };

export default definePlugin({
  name: "ws",
  description: "WebSocket connections.",
  actions: {
    open: {
      description: "Opens a WebSocket, with the HTTP defaults and cookies, and keeps its messages for receive.",
      shorthand: "url",
      parts: ["url"],
      asTyped: TYPED_FIELDS,
      schema: table(
        {
          ...requestFields,
          protocols: {
            ...protocol,
            type: ["string", "array"],
            items: protocol,
            uniqueItems: true,
            description: "The subprotocols to offer.",
          },
          timeout: duration("For the handshake. 0s means no limit. Default: that of HTTP requests."),
          ...boundFields,
        },
        ["url"],
      ),
      result: inboxResult({
        url: text("The whole URL."),
        protocol: { type: ["string", "null"], description: "The subprotocol that the server chose." },
        status: { type: "integer", description: "Of the handshake: 101." },
        headers: { type: "object", description: "Of the handshake's response." },
      }),
      check: checkRequest,
      run: async (args: OpenArgs, step) => (await import("./open.ts")).open(args, step),
    },
    send: {
      description: "Sends one message on a WebSocket.",
      shorthand: "text",
      asTyped: ["text"],
      schema: table({ to, ...payloadFields, timeout: timeoutField }),
      returnsNothing: true,
      check: checkPayload,
      run: async (args: SendArgs, step) => (await import("./send.ts")).send(args, step),
    },
    close: {
      description: "Closes a WebSocket before cleanup would, and waits for the server to agree.",
      schema: table({
        to,
        code: {
          anyOf: [
            { enum: [1000, 1001, 1002, 1003, 1007, 1008, 1009, 1010, 1011] },
            { type: "integer", minimum: 3000, maximum: 4999 },
          ],
          description: "The close code. Default: 1000.",
        },
        reason: text("Why it closes, in at most 123 bytes."),
        timeout: timeoutField,
      }),
      result: table({
        code: { type: "integer", description: "The code with which the server closed." },
        reason: text("The server's reason."),
      }),
      run: async (args: CloseArgs, step) => (await import("./send.ts")).close(args, step),
    },
  },
});
