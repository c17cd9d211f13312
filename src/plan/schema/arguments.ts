import { DURATION_PATTERN } from "../../base/duration.ts";
import type { Mapping } from "../../base/types.ts";
import { asList, isMapping } from "../../base/values.ts";
import { mapSubschemas } from "../../match/models/keywords.ts";
import type { JsonSchema } from "../../match/types.ts";
import type { ActionDefinition } from "../../plugin/definition.ts";
import type { RegisteredAction } from "../../plugin/registry.ts";
import { allowTemplates } from "./loosen.ts";

/** What a project's own schema can complete. */
export interface ProjectNames {
  contexts: readonly string[];
  models: readonly string[];
  blocks: readonly string[];
  phrases: readonly string[];
}

export const ref = (name: string): Mapping => ({ $ref: `#/definitions/${name}` });
export const described = (description: string | undefined, schema: JsonSchema): Mapping => ({
  description,
  allOf: [schema],
});

/** A plugin's schema as editors read it: draft-07, with templates allowed, and its references moved along with it. */
export function forEditors(schema: JsonSchema, home: string, names?: ProjectNames): JsonSchema {
  const convert = (each: unknown): JsonSchema => {
    if (!isMapping(each)) return each as JsonSchema;
    const { prefixItems, $schema: _draft, ...rest } = mapSubschemas(each, convert);
    if (typeof rest.$ref === "string" && rest.$ref !== ref("template").$ref)
      rest.$ref = rest.$ref.replace(/^#/, ref(home).$ref as string);
    if (rest.format === "duration") Object.assign(rest, { format: undefined, pattern: DURATION_PATTERN });
    if (rest["x-names"] === "models") Object.assign(rest, { "x-names": undefined, examples: names?.models });
    if (rest["x-matcher"]) Object.assign(rest, { "x-matcher": undefined, allOf: [ref("matcher")] });
    return prefixItems ? { ...rest, items: prefixItems, additionalItems: rest.items } : rest;
  };
  return convert(allowTemplates(schema, ref("template")));
}

/** Every way to write an action's arguments, its shorthand among them. */
export function argumentSchema({ name, definition }: RegisteredAction, names?: ProjectNames): JsonSchema {
  const { shorthand } = definition;
  const schema = withMatchers(definition);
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

/** The action's schema, with each argument that is a matcher marked so. */
function withMatchers({ schema = true, matchers = [] }: ActionDefinition): JsonSchema {
  if (matchers.length === 0) return schema;
  const whole = isMapping(schema) ? schema : { type: "object" };
  const properties = { ...(whole.properties as Record<string, Mapping>) };
  for (const field of matchers) properties[field] = { description: properties[field]?.description, "x-matcher": true };
  return { ...whole, properties };
}
