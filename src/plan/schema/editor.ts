import { DURATION_PATTERN } from "../../base/duration.ts";
import type { Mapping } from "../../base/types.ts";
import { asList, isMapping } from "../../base/values.ts";
import { BUILT_IN_OPERATORS } from "../../match/matchers/compile.ts";
import { mapSubschemas } from "../../match/models/keywords.ts";
import type { JsonSchema } from "../../match/types.ts";
import { type PublishedSchema, publishedSchema } from "../../plugin/published.ts";
import type { RegisteredAction, Registry } from "../../plugin/registry.ts";
import { type Flag, keyOf, PATHS } from "../flags/definitions.ts";
import { pluginSourceKeys } from "../params/plugin-source.ts";
import { allowTemplates } from "./loosen.ts";
import { isGenerated } from "./structure.ts";

/** What a project's own schema can complete. */
export interface ProjectNames {
  contexts: readonly string[];
  models: readonly string[];
  blocks: readonly string[];
  phrases: readonly string[];
}

const ref = (name: string): Mapping => ({ $ref: `#/definitions/${name}` });
const described = (description: string | undefined, schema: JsonSchema): Mapping => ({ description, allOf: [schema] });

/** A plugin's schema as editors read it: draft-07, with templates allowed, and its references moved along with it. */
function forEditors(schema: JsonSchema, home: string, names?: ProjectNames): JsonSchema {
  const convert = (each: unknown): JsonSchema => {
    if (!isMapping(each)) return each as JsonSchema;
    const { prefixItems, $schema: _draft, ...rest } = mapSubschemas(each, convert);
    if (typeof rest.$ref === "string" && rest.$ref !== ref("template").$ref)
      rest.$ref = rest.$ref.replace(/^#/, ref(home).$ref as string);
    if (rest.format === "duration") Object.assign(rest, { format: undefined, pattern: DURATION_PATTERN });
    if (rest["x-names"] === "models") Object.assign(rest, { "x-names": undefined, examples: names?.models });
    return prefixItems ? { ...rest, items: prefixItems, additionalItems: rest.items } : rest;
  };
  return convert(allowTemplates(schema, ref("template")));
}

/** Every way to write an action's arguments, its shorthand among them. */
function argumentSchema(
  { name, definition: { schema = true, shorthand } }: RegisteredAction,
  names?: ProjectNames,
): JsonSchema {
  if (!isMapping(schema) || (shorthand === undefined && schema.type !== "object"))
    return forEditors(schema, `action:${name}`, names);
  const required = asList(schema.required);
  const field = (schema.properties as Mapping | undefined)?.[shorthand ?? ""] as Mapping | undefined;
  // An editor shows the innermost description, and over an action that should be the action's own.
  const short = shorthand !== undefined &&
    required.every((key) => key === shorthand) && { ...field, description: undefined };
  const { definitions: _old, $defs: _new, ...whole } = schema;
  const otherwise = { anyOf: [short, required.length === 0 && { type: "null" }].filter(Boolean) };
  const forms = forEditors(
    {
      ...Object.fromEntries(Object.entries(schema).filter(([key]) => !(key in whole))),
      allOf: [whole, otherwise.anyOf.length > 0 ? otherwise : { type: "object" }],
    },
    `action:${name}`,
    names,
  ) as Mapping;
  const [{ allOf }] = forms.anyOf as [{ allOf: JsonSchema[] }];
  // With `if`, an editor reports what is wrong in the form that was used, and not in both.
  // It takes an empty value for a mapping, so the names to complete stand outside the `if`.
  const examples = field?.["x-names"] === "models" ? names?.models : undefined;
  return {
    definitions: forms.definitions,
    $defs: forms.$defs,
    examples,
    if: { type: "object" },
    then: allOf[0],
    else: allOf[1],
  };
}

function stepSchema(registry: Registry, definitions: PublishedSchema["definitions"], names?: ProjectNames): Mapping {
  const properties = structuredClone(definitions.stepKeys?.properties) as Record<string, Mapping>;
  const homes = new Map<string, string>();
  for (const action of registry.actions.values()) {
    const { description, schema, shorthand } = action.definition;
    const written = JSON.stringify([schema, shorthand]);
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
  return { type: ["object", "string"], additionalProperties: false, properties, patternProperties };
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
  return { ...published, definitions };
}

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

/** The schema of the config file for editors. Plugins may add flags and tables, so unknown ones pass. */
export function editorConfigSchema({ plugins }: Registry, flags: readonly Flag[]): PublishedSchema {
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
    properties: Object.fromEntries([PATHS, ...flags].map((flag) => [keyOf(flag.name), flagSchema(flag)])),
  };
  return {
    ...published,
    definitions: {
      ...published.definitions,
      template: publishedSchema("scenario").definitions.template as Mapping,
      run,
      plugins: { description: "Each plugin's options.", type: "object", properties: Object.fromEntries(tables) },
    },
  };
}
