import { type ActionDefinition, definePlugin, table } from "runsheet/kit";
import { checkRequest, checkSettings, offerRequests, schemeProblem, TYPED_FIELDS } from "runsheet/kit/http";
import type { HttpClient } from "./client.ts";
import { resultSchema } from "./result-schema.ts";
import { anyMethodSchema, graphqlSchema, requestSchema, settingsSchema } from "./schemas.ts";
import type { GraphqlArgs, HttpStep, SendArgs, SettingsArgs } from "./types.ts";

const asTyped = TYPED_FIELDS;
const sending = { parts: ["url", "json"], asTyped, check: checkRequest, result: resultSchema };

const emptySlot = (): { client?: HttpClient } => ({});

/** node:test makes each promise costly, so only a case's first step waits for the run's client. */
function withClient<Result>(
  step: HttpStep,
  work: (client: HttpClient) => Result | Promise<Result>,
): Result | Promise<Result> {
  const known = step.state("client", emptySlot);
  if (known.client) return work(known.client);
  return step
    .shared("client", async (run) => new (await import("./client.ts")).HttpClient(run))
    .then((client) => {
      known.client = client;
      return work(client);
    });
}

function send(method: string, args: SendArgs, step: HttpStep): unknown {
  return withClient(step, (client) => client.send(method, args, step));
}

function methodAction(method: string): ActionDefinition<SendArgs, SettingsArgs> {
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
      run: (args: SendArgs & { method: string }, step) => send(args.method.toUpperCase(), args, step),
    },
    graphql: {
      description: "Posts a GraphQL query with its variables, and gives the response.",
      schema: graphqlSchema,
      result: resultSchema,
      parts: ["url"],
      asTyped,
      check: checkRequest,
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
      run: (args: SettingsArgs, step) => withClient(step, (client) => client.setDefaults(args, step)),
    },
    share_session: {
      description: "Ends a run context: whoever uses the context gets a copy of its cookies and defaults.",
      schema: table({}),
      returnsNothing: true,
      run: (_args, step) => withClient(step, (client) => client.shareSession(step)),
    },
  },
  subscribe(events, { options, authSchemes, invalidOption }) {
    for (const name of Object.keys(options.auth || {})) {
      const problem = schemeProblem(name, authSchemes);
      if (problem) throw invalidOption("auth", problem.message, problem.hint);
    }
    offerRequests(events, async (args, caller, urlParts = caller.parts("url")) => {
      const step = caller.forPlugin<SettingsArgs>("http");
      return withClient(step, (client) => client.prepare(args, step, urlParts));
    });
  },
});
