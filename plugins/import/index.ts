import { definePlugin } from "runsheet/kit";

export default definePlugin({
  name: "import",
  description: "Imports Postman collections, OpenAPI, HAR and curl.",
  commands: {
    import: {
      description: "Write scenarios from Postman collections, OpenAPI, HAR or curl; nothing is overwritten",
      arguments: "<files...>",
      flags: [
        {
          name: "environment",
          short: "e",
          value: "file",
          repeatable: true,
          description: "A Postman environment, which becomes a profile",
        },
        { name: "globals", short: "g", value: "file", description: "Postman globals" },
        {
          name: "data",
          short: "d",
          value: "file",
          description: "A Postman data file, CSV or JSON, whose rows become params",
        },
        { name: "out", short: "o", value: "folder", description: "The project to write into; by default, this folder" },
        {
          name: "keep-together",
          description: "Make one scenario of each collection, for requests that share state on the server",
        },
      ],
      run: async (input) => (await import("./command.ts")).runImport(input),
    },
  },
});
