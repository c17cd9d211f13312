import { RULES } from "../../base/rules.ts";
import type { Mapping } from "../../base/types.ts";
import { asList } from "../../base/values.ts";
import { BUILT_IN_OPERATORS } from "../../match/matchers/compile.ts";
import { type PublishedSchema, publishedSchema } from "../../plugin/published.ts";
import type { Registry } from "../../plugin/registry.ts";
import { pluginSourceKeys } from "../params/plugin-source.ts";
import { argumentSchema, described, forEditors, type ProjectNames, ref } from "./arguments.ts";
import { resultConditions } from "./results.ts";
import { isGenerated } from "./structure.ts";

function stepSchema(registry: Registry, definitions: PublishedSchema["definitions"], names?: ProjectNames): Mapping {
  const properties = structuredClone(definitions.stepKeys?.properties) as Record<string, Mapping>;
  const homes = new Map<string, string>();
  for (const action of registry.actions.values()) {
    const { description, schema, shorthand, matchers } = action.definition;
    const written = JSON.stringify([schema, shorthand, matchers]);
    if (!homes.has(written)) definitions[`action:${action.name}`] = argumentSchema(action, names) as Mapping;
    homes.set(written, homes.get(written) ?? action.name);
    properties[action.name] = described(description, ref(`action:${homes.get(written)}`));
  }
  for (const plugin of registry.namespaces) {
    const dotted = [...registry.actions.keys()].filter((name) => name.startsWith(`${plugin}.`));
    const nested = {
      type: "object",
      additionalProperties: false,
      properties: Object.fromEntries(dotted.map((name) => [name.slice(plugin.length + 1), properties[name]])),
    };
    const { description } = registry.plugins.find(({ name }) => name === plugin) ?? {};
    properties[plugin] = { description, anyOf: [nested, ...asList(properties[plugin])] };
  }
  for (const [key, examples] of [
    ["use", names?.contexts],
    ["within", names?.blocks],
    ["do", names?.phrases],
  ] as const)
    Object.assign(properties[key] as Mapping, { examples });
  const patternProperties: Mapping = { "^x-": {} };
  // The schema that ships cannot know a project's plugins, so it lets their dotted actions through.
  if (!names) patternProperties[`^(?!(${[...registry.namespaces].join("|")})\\.)[^. ]+\\.[^. ]+$`] = {};
  return {
    type: ["object", "string"],
    additionalProperties: false,
    properties,
    patternProperties,
    allOf: resultConditions(registry, definitions),
  };
}

function matcherSchema({ operators }: Registry, names?: ProjectNames): Mapping {
  const nesting = {
    matcher: ref("matcher"),
    matchers: { anyOf: [{ type: "array", items: ref("matcher") }, ref("template")] },
  };
  const all = [
    ...Object.entries(BUILT_IN_OPERATORS),
    ...Object.entries(operators).map(
      ([name, { description, schema = true }]) => [`$${name}`, { description, argument: schema }] as const,
    ),
  ];
  const properties = Object.fromEntries(
    all.map(([name, { description, argument }]) => [
      name,
      described(
        description,
        typeof argument === "string"
          ? nesting[argument]
          : forEditors(argument, `matcher/properties/${name}/allOf/0`, names),
      ),
    ]),
  );
  const propertyNames = names && { anyOf: [{ enum: Object.keys(properties) }, { pattern: "^([^$]|\\$\\$|$)" }] };
  return { properties, propertyNames, patternProperties: { "^([^$]|\\$\\$)": ref("matcher") }, items: ref("matcher") };
}

/** A plugin's source is chosen by its key. The schema that ships lets through those that it cannot know. */
function paramsSchema(registry: Registry, definitions: PublishedSchema["definitions"], names?: ProjectNames): Mapping {
  const own = Object.keys(definitions.ownParams?.properties as Mapping);
  const offered: Mapping = {};
  const keys = pluginSourceKeys(registry);
  const strays = { propertyNames: { enum: [...own, ...keys] } };
  let choice: Mapping = {
    allOf: [
      ref("ownParams"),
      names ? strays : { if: { anyOf: own.map((key) => ({ required: [key] })) }, then: strays },
    ],
  };
  for (const key of keys) {
    const { description, schema = true } = registry.paramsSources.get(key)?.definition ?? {};
    definitions[`params:${key}`] = { allOf: [forEditors(schema, `params:${key}/allOf/0`, names)] };
    offered[key] = { description };
    choice = { if: { type: "object", required: [key] }, then: ref(`params:${key}`), else: choice };
  }
  return { properties: offered, ...choice };
}

/** The schema of scenario files for editors. Without `names` it is the one that ships. */
export function editorSchema(registry: Registry, names?: ProjectNames): PublishedSchema {
  const published = publishedSchema("scenario");
  const definitions = Object.fromEntries(Object.entries(published.definitions).filter(([name]) => !isGenerated(name)));
  definitions.step = stepSchema(registry, definitions, names);
  definitions.matcher = matcherSchema(registry, names);
  definitions.paramsSource = paramsSchema(registry, definitions, names);
  const examples = Object.keys(RULES);
  definitions.allow = { type: ["string", "array"], examples, items: { type: "string", examples } };
  return { ...published, definitions };
}
