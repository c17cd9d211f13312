import { definePlugin, duration, table, text } from "runsheet/kit";
import { bodyFields, checkRequest, method, requestFields, TYPED_FIELDS } from "runsheet/kit/http";
import { boundFields, inboxResult } from "runsheet/kit/inbox";
import type { OpenArgs } from "./open.ts";

export default definePlugin({
  name: "sse",
  description: "Server-sent event streams.",
  actions: {
    open: {
      description: "Opens an event stream, with the HTTP defaults and cookies, and keeps its events for receive.",
      shorthand: "url",
      parts: ["url"],
      asTyped: TYPED_FIELDS,
      schema: table(
        {
          ...requestFields,
          method: method("Default: POST if there is a body, and otherwise GET."),
          ...bodyFields,
          timeout: duration("Until the response's headers. 0s means no limit. Default: that of HTTP requests."),
          ...boundFields,
        },
        ["url"],
      ),
      result: inboxResult({
        url: text("The whole URL."),
        status: { type: "integer", description: "Of the response." },
        headers: { type: "object", description: "Of the response." },
      }),
      check: checkRequest,
      run: async (args: OpenArgs, step) => (await import("./open.ts")).open(args, step),
    },
  },
});
