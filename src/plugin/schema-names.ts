import type { JsonSchema } from "../match/types.ts";
import type { PluginDefinition } from "./definition.ts";

/** Each schema of these plugins, with a name that the build and a run both arrive at. */
export function schemaNames(plugins: readonly PluginDefinition[]): Map<JsonSchema, string> {
  const names = new Map<JsonSchema, string>();
  for (const { name: plugin, options, actions = {}, params = {} } of plugins) {
    if (options !== undefined) names.set(options, `${plugin}-options`);
    for (const [kind, definitions] of Object.entries({ action: actions, params })) {
      for (const [name, { schema }] of Object.entries<{ schema?: JsonSchema }>(definitions))
        if (schema !== undefined) names.set(schema, `${plugin}-${kind}-${name}`);
    }
  }
  return names;
}
