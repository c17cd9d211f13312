import type { Mapping } from "../../base/types.ts";
import { type PublishedSchema, publishedSchema } from "../../plugin/published.ts";
import type { Registry } from "../../plugin/registry.ts";
import { type Flag, keyOf, PATHS } from "../flags/definitions.ts";
import { forEditors } from "./arguments.ts";

function flagSchema({ description, value, type, choices, repeatable, bare, minimum, default: usual }: Flag): Mapping {
  const types =
    value === undefined ? ["boolean"] : type === "integer" || type === "number" ? [type] : ["string", "number"];
  const one = { type: bare === undefined ? types : [...types, "boolean"], enum: choices, minimum };
  return {
    description: `${description}.`,
    default: usual,
    ...(repeatable ? { anyOf: [{ type: "array", items: one }, one] } : one),
  };
}

function propertiesOf(flags: readonly Flag[]): Mapping {
  return Object.fromEntries(flags.map((flag) => [keyOf(flag.name), flagSchema(flag)]));
}

/** The schema of the config file for editors. Plugins may add flags and tables, so unknown ones pass. */
export function editorConfigSchema(
  { plugins }: Registry,
  flags: readonly Flag[],
  loadFlags: readonly Flag[],
): PublishedSchema {
  const published = publishedSchema("config");
  const enabled = { type: "boolean", description: "false turns the plugin off." };
  const tables = plugins.map(({ name, description, options = {} }) => {
    const schema = {
      ...(options as Mapping),
      required: undefined,
      properties: { enabled, ...((options as Mapping).properties as Mapping) },
    };
    return [name, { description, ...(forEditors(schema, `plugins/properties/${name}`) as Mapping) }];
  });
  const run = {
    description: "Defaults for the flags of `runsheet run`.",
    type: "object",
    properties: propertiesOf([PATHS, ...flags]),
  };
  const operations = {
    description: 'Thresholds for single operations, by names such as "GET /users/{id}".',
    type: "object",
    additionalProperties: { type: ["string", "array"], items: { type: "string" } },
  };
  const load = {
    description: "Defaults for the flags of `runsheet load`.",
    type: "object",
    properties: { ...propertiesOf(loadFlags), operations },
    additionalProperties: false,
  };
  return {
    ...published,
    definitions: {
      ...published.definitions,
      template: publishedSchema("scenario").definitions.template as Mapping,
      run,
      load,
      plugins: { description: "Each plugin's options.", type: "object", properties: Object.fromEntries(tables) },
    },
  };
}
