import { definePlugin, table, text } from "runsheet/kit";
import type { OpenApiOptions } from "./contract.ts";

export default definePlugin<OpenApiOptions>({
  name: "openapi",
  description: "Writes OpenAPI from recordings, and holds a run to an OpenAPI document.",
  options: table({
    spec: text("An OpenAPI 3.0 or 3.1 or Swagger 2.0 file that the API's requests and responses must keep to."),
    base_url: {
      ...text("Where that API is. Default: the document's servers, and the base_url of each request."),
      pattern: "^https?://[^/\\s]",
      title: "a URL that starts with http:// or https://",
    },
    min_coverage: {
      type: "number",
      minimum: 0,
      maximum: 100,
      description: "Fails a run of the whole suite that reaches a smaller percentage of the documented statuses.",
    },
  }),
  commands: {
    openapi: {
      description: "Write OpenAPI from HAR recordings, or compare them with a document",
      arguments: "<files or folders...>",
      flags: [
        { name: "output", short: "o", value: "file", description: "Write the document to a file" },
        {
          name: "format",
          value: "format",
          choices: ["yaml", "json"],
          description: "By default YAML, unless the file ends in .json",
        },
        {
          name: "base-url",
          value: "URL",
          description: "Keep only the requests under this URL, and name it as the server",
        },
        { name: "title", value: "text", default: "API", description: "The document's title" },
        {
          name: "openapi-version",
          value: "version",
          choices: ["3.1", "3.0"],
          default: "3.1",
          description: "The version to write",
        },
        {
          name: "check",
          value: "spec",
          description: "List what differs from this document, and exit 1 if anything does",
        },
        { name: "coverage", value: "spec", description: "List what the recordings do not reach of this document" },
        { name: "min-coverage", value: "percent", type: "number", description: "With --coverage: exit 1 below this" },
      ],
      run: async (input, plugin) => (await import("./command.ts")).runCommand(input, plugin),
    },
  },
  subscribe(events, plugin) {
    const { spec, min_coverage: least } = plugin.options;
    if (spec === undefined && least === undefined) return;
    // Not sooner, so that `runsheet openapi` can write a document that the config already names.
    events.on("startup", async ({ wholeSuite }) => {
      if (spec === undefined)
        throw plugin.invalidOption(
          "min_coverage",
          "min_coverage needs a spec to measure against",
          'add spec = "openapi.yaml"',
        );
      await (await import("./contract.ts")).guardContract(events, plugin, wholeSuite);
    });
  },
});
