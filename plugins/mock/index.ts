import { type CheckContext, definePlugin, duration, flag, isMapping, type Mapping, table, text } from "runsheet/kit";
import { content, fields, jsonInText, method } from "runsheet/kit/http";
import { asList } from "#helpers";
import type { RequestsArgs, ServeArgs } from "./mocks.ts";

const path = {
  type: "string",
  pattern: "^(/[^?#]*|\\*)$",
  title: "a path that starts with / and has no query",
  description: "A path. {name} or :name stands for one segment, and * for any text.",
};

const reply = table({
  status: { type: "integer", minimum: 200, maximum: 599, description: "Default: 200." },
  headers: fields("Response headers. A list repeats a header."),
  ...content,
  delay: duration("How long to wait before replying."),
  reset: { type: "boolean", description: "Drops the connection in place of a reply." },
});

const route = table(
  {
    method: method("Default: any method."),
    path,
    reply: {
      ...reply,
      type: ["object", "array"],
      items: reply,
      minItems: 1,
      description: "One reply, or a list to give in turn, whose last one repeats. Default: an empty 200.",
    },
  },
  ["path"],
);

const mapping = (description: string): object => ({ type: "object", description });

const received = table({
  method: text("The method."),
  url: text("The path and query, as they were sent."),
  path: text("The path, as it was sent."),
  params: mapping("The segments that the route named."),
  query: mapping("By name. A name that repeats gives a list."),
  headers: mapping("By name, in any case."),
  cookies: mapping("By name."),
  body: { description: "Parsed when it is JSON or a form, bytes when it is binary, and otherwise text." },
  text: text("The body as text."),
  bytes: { description: "The body's bytes." },
  matched: flag("Whether a route fitted."),
});

function checkReplies({ routes }: Mapping, context: CheckContext): void {
  for (const [index, route] of asList(routes).entries()) {
    const replies = isMapping(route) ? route.reply : undefined;
    for (const [turn, each] of asList(replies).entries()) {
      const warning = isMapping(each) && !context.isTemplated(each.json) && jsonInText(each.json);
      const path = ["routes", index, "reply", ...(Array.isArray(replies) ? [turn] : []), "json"];
      if (warning) context.warn({ ...warning, path });
    }
  }
}

export default definePlugin({
  name: "mock",
  description: "Loopback HTTP servers that give set replies and keep what they receive.",
  actions: {
    serve: {
      description: "Starts a loopback server that stops at cleanup, and gives its url and port.",
      shorthand: "routes",
      schema: table(
        {
          routes: { type: "array", items: route, description: "The first route that fits a request answers it." },
          port: { type: "integer", minimum: 0, maximum: 65535, description: "Default: a free port." },
          strict: { type: "boolean", description: "Fails the case if a request fits no route. Default: false." },
        },
        ["routes"],
      ),
      result: table({ url: text("Where it listens."), port: { type: "integer", description: "Its port." } }),
      check: checkReplies,
      run: async (args: ServeArgs, step) => (await import("./mocks.ts")).serve(args, step),
    },
    requests: {
      description: "Gives the requests that a mock has received so far, oldest first.",
      shorthand: "url",
      schema: table({
        url: { ...text("The mock's url. Default: the mock that this case started last."), type: ["string", "null"] },
        port: { type: "integer", description: "Lets the whole result of mock.serve stand as the arguments." },
        method: method("Keeps only the requests with this method."),
        path: { ...path, description: "Keeps only the requests that fit this path, written as in a route." },
      }),
      result: { type: "array", items: received },
      run: async (args: RequestsArgs, step) => (await import("./mocks.ts")).requests(args, step),
    },
  },
});
