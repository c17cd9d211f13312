import { mkdirSync, writeFileSync } from "node:fs";
import { _ } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { builtInPlugins } from "../plugins/index.ts";
import { LOAD_FLAGS } from "../src/load/flags.ts";
import { createArgumentAjv } from "../src/match/schema/validators.ts";
import type { JsonSchema } from "../src/match/types.ts";
import { RUN_FLAGS } from "../src/plan/flags/definitions.ts";
import { editorSchema } from "../src/plan/schema/editor.ts";
import { editorConfigSchema } from "../src/plan/schema/editor-config.ts";
import { STRUCTURES, structureSchema } from "../src/plan/schema/structure.ts";
import { publishedSchema } from "../src/plugin/published.ts";
import { Registry } from "../src/plugin/registry.ts";
import { schemaNames } from "../src/plugin/schema-names.ts";

export function builtInRegistry(): Registry {
  const registry = new Registry();
  for (const plugin of builtInPlugins) registry.add(plugin);
  return registry;
}

/** Fills in the parts of the published schemas that come from the built-in plugins and flags. */
export function writeEditorSchemas(): void {
  const registry = builtInRegistry();
  const schemas = { scenario: editorSchema(registry), config: editorConfigSchema(registry, RUN_FLAGS, LOAD_FLAGS) };
  for (const [name, schema] of Object.entries(schemas))
    writeFileSync(`schema/${name}.schema.json`, `${JSON.stringify(schema, undefined, 2)}\n`);
}

/** Compiles each built-in schema ahead, so that a run need not load ajv. */
export function writeValidators(): void {
  const schemas = new Map<string, JsonSchema>([
    ...STRUCTURES.map((name) => [name, structureSchema(name)] as const),
    ["phrases", publishedSchema("phrases")],
    ...[...schemaNames(builtInPlugins)].map(([schema, name]) => [name, schema] as const),
  ]);
  mkdirSync("dist/validators");
  for (const [name, schema] of schemas) {
    const ajv = createArgumentAjv({ code: { source: true, formats: _`formats` } });
    const code = standalone.default(ajv, ajv.compile(schema));
    writeFileSync(
      `dist/validators/${name}.cjs`,
      `module.exports = (formats, compilePattern, module = {}) => {${code}\nreturn module.exports;};\n`.replace(
        '"use strict";',
        "",
      ),
    );
  }
}
