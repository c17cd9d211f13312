import { project } from "../support/project.ts";

export const ANY = { default: { description: "Anything" } };
export const get = (...parameters) => ({ get: { parameters, responses: ANY } });
export const query = (name, schema, more) => ({ name, in: "query", schema, ...more });
export const ID = { name: "id", in: "path", required: true, schema: { type: "integer" } };
export const taking = (properties, more) => ({
  requestBody: {
    required: true,
    content: {
      "application/json": { schema: { type: "object", required: Object.keys(properties), properties }, ...more },
    },
  },
  responses: ANY,
});

export function projectFor(url, paths, { config = "", files, components } = {}) {
  return project({
    "api.json": JSON.stringify({ openapi: "3.1.0", info: { title: "API", version: "1" }, paths, components }, null, 1),
    "runsheet.config.toml": `${config}\n[plugins.openapi]\nspec = "api.json"\n${url ? `[plugins.http]\nbase_url = "${url}"` : ""}`,
    ...files,
  });
}
