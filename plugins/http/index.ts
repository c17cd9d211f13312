import { type ActionDefinition, definePlugin } from "runsheet/kit";
import type { GraphqlArgs, HttpStep, RequestArgs, SettingsArgs } from "runsheet/kit/http";
import {
  anyMethodSchema,
  checkRequest,
  checkSettings,
  graphqlSchema,
  requestSchema,
  setDefaults,
  settingsSchema,
} from "runsheet/kit/http";
import type { HttpClient } from "./client.ts";
import { resultSchema } from "./result-schema.ts";

const asTyped = ["headers", "query", "cookies", "auth", "form", "body"];
const sending = { parts: ["url"], asTyped: [...asTyped, "multipart"], check: checkRequest, result: resultSchema };

/** node:test makes each promise costly, so only a case's first request waits for the run's client. */
function send(method: string, args: RequestArgs, step: HttpStep): Promise<unknown> {
  const known = step.state("client", (): { client?: HttpClient } => ({}));
  if (known.client) return known.client.send(method, args, step);
  return step
    .shared("client", async (run) => (await import("./client.ts")).createClient(run))
    .then((client) => {
      known.client = client;
      return client.send(method, args, step);
    });
}

function methodAction(method: string): ActionDefinition<RequestArgs, SettingsArgs> {
  return {
    ...sending,
    description: `Sends ${method === "OPTIONS" ? "an" : "a"} ${method} request, and gives the response.`,
    schema: requestSchema,
    shorthand: "url",
    run: (args, step) => send(method, args, step),
  };
}

export default definePlugin<SettingsArgs>({
  name: "http",
  description: "HTTP requests, with cookies, redirects and retries.",
  options: settingsSchema,
  asTyped,
  actions: {
    get: methodAction("GET"),
    post: methodAction("POST"),
    put: methodAction("PUT"),
    patch: methodAction("PATCH"),
    delete: methodAction("DELETE"),
    head: methodAction("HEAD"),
    options: methodAction("OPTIONS"),
    request: {
      ...sending,
      description: "Sends a request with any method, and gives the response.",
      schema: anyMethodSchema,
      run: (args: RequestArgs & { method: string }, step) => send(args.method.toUpperCase(), args, step),
    },
    graphql: {
      description: "Posts a GraphQL query with its variables, and gives the response.",
      schema: graphqlSchema,
      result: resultSchema,
      parts: ["url"],
      asTyped,
      check: checkSettings,
      run({ query, variables, operation_name: operationName, ...rest }: GraphqlArgs, step) {
        return send("POST", { ...rest, json: { query, variables, operationName } }, step);
      },
    },
    defaults: {
      description: "Sets defaults for the requests in the rest of the case, or of the enclosing within block.",
      schema: settingsSchema,
      asTyped,
      returnsNothing: true,
      check: checkSettings,
      run: setDefaults,
    },
  },
});
