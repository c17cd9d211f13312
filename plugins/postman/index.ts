import { definePlugin, flag, missingPeer, table, text } from "runsheet/kit";
import { FILTERS, FUNCTIONS } from "./functions.ts";

const variables = (description: string) => ({ type: "object", description });

const scopes = {
  local: variables("What pm.variables holds of its own, by name."),
  data: variables("What pm.iterationData holds."),
  environment: variables("What pm.environment holds."),
  collection: variables("What pm.collectionVariables holds."),
  globals: variables("What pm.globals holds."),
};

const oneScope = Object.fromEntries(Object.keys(scopes).map((scope) => [scope, text("The variable's name.")]));

export default definePlugin({
  name: "postman",
  description: "Runs the Postman scripts that `runsheet import` could not translate.",
  functions: FUNCTIONS,
  filters: FILTERS,
  actions: {
    script: {
      description: "Runs a script in Postman's sandbox. Fails if one of its tests fails, or if it throws.",
      shorthand: "code",
      schema: table({
        code: text("The script."),
        file: text("A file that holds the script, in place of code."),
        name: text("The request's name, for pm.info."),
        request: variables("The request that is about to be sent, as Postman writes it. The script may change it."),
        response: variables("The response to test. Without one, the script is a pre-request script."),
        iteration: { type: "integer", minimum: 0, description: "For pm.info. Default: 0." },
        ...scopes,
      }),
      checks: true,
      returnsNothing: true,
      check(args, { report, root }) {
        if ("code" in args === "file" in args) report({ message: "give either code or file" });
        const problem = missingPeer(["postman-sandbox"], root);
        if (problem) report(problem);
      },
      run: async (args, step) => (await import("./script.ts")).runScript(args, step),
    },
    get: {
      description: "Gives a variable as the case's scripts have left it.",
      schema: { ...table(oneScope), minProperties: 1, maxProperties: 1 },
      run: async (args, step) => (await import("./state.ts")).variableOf(args, step),
    },
    flow: {
      description: "Gives what the last script asked for with setNextRequest and skipRequest.",
      schema: table({
        next: { type: ["string", "null"], description: "What to give as next if it named no request." },
      }),
      result: table({
        next: { type: ["string", "null"], description: "The request to run next, or null to stop." },
        skip: flag("Whether the request is to be skipped."),
      }),
      run: async (args, step) => (await import("./state.ts")).flowOf(args, step),
    },
    send: {
      description: "Sends the request that was last given to postman.script, as the scripts have changed it.",
      schema: table({
        variables: variables("The values of the variables in it, by name."),
        options: variables("Further arguments of http.request, such as auth."),
      }),
      run: async (args, step) => (await import("./send.ts")).sendChanged(args, step),
    },
  },
});
