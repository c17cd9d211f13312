import { messageOf } from "../base/errors.ts";
import { parseJson } from "../base/json.ts";
import type { Mapping } from "../base/types.ts";
import { setKey } from "../base/values.ts";
import type { Validators } from "../match/schema/validators.ts";
import type { PluginDefinition } from "../plugin/definition.ts";
import { schemaProblems } from "../plugin/published.ts";
import type { Diagnostics } from "../source/diagnostics.ts";
import { aimed, typedNumbersAt } from "../source/places.ts";
import type { CompiledValue, Host, TemplateEngine } from "../template/types.ts";
import type { Config } from "./config.ts";
import type { RunFlags } from "./flags/definitions.ts";
import type { ResolvedFlags } from "./flags/resolve.ts";
import { noting } from "./noting.ts";
import { type Placed, Variables } from "./variables.ts";

/** What is needed to fill the templates in a config. */
export interface ConfigReader {
  config: Config;
  templates: TemplateEngine;
  validators: Validators;
  diagnostics: Diagnostics;
  host(...keys: (string | number)[]): Host;
}

/** The variables given with `--var`. */
export function overridingVars(flags: ResolvedFlags<RunFlags>): Mapping {
  const vars: Mapping = {};
  for (const entry of flags.values.var) {
    const [, name, isJson, text = ""] = /^([\p{L}_][\p{L}\p{N}_]*)(:?)=(.*)$/su.exec(entry) ?? [];
    if (name === undefined) throw flags.invalid("var", "must be name=text or name:=json");
    try {
      setKey(vars, name, isJson ? parseJson(text) : text);
    } catch (error) {
      throw flags.invalid(
        "var",
        `the value of ${name} is not JSON: ${messageOf(error)}`,
        "for text, write = in place of :=",
      );
    }
  }
  return vars;
}

export function projectVars({ config, templates, diagnostics, host }: ConfigReader, overrides: Mapping): Mapping {
  const definitions = new Map<string, Placed<CompiledValue>>();
  for (const [name, value] of Object.entries(config.data.vars ?? {})) {
    if (Object.hasOwn(overrides, name)) continue;
    const definition = { compiled: templates.value(value), place: config.placeOf("vars", name) };
    diagnostics.problems(definition.place, definition.compiled.problems);
    definitions.set(name, definition);
  }
  const variables = new Variables(overrides, definitions, (name) => host("vars", name));
  const vars = { ...overrides };
  for (const [name, { place }] of definitions)
    setKey(
      vars,
      name,
      noting(diagnostics, place, () => variables.get(name)),
    );
  return vars;
}

export function pluginOptions(reader: ConfigReader, plugin: PluginDefinition, vars: Mapping): Mapping {
  const { config, templates, validators, diagnostics } = reader;
  const { name, options: schema } = plugin;
  const { enabled: _enabled, ...written } = config.data.plugins?.[name] ?? {};
  const options: Mapping = {};
  const before = diagnostics.errorCount;
  for (const [key, value] of Object.entries(written)) {
    const place = config.placeOf("plugins", name, key);
    if (schema === undefined) diagnostics.error(aimed(place, "key"), `the plugin "${name}" takes no options`);
    const compiled = templates.value(value, plugin.asTyped?.includes(key) ? typedNumbersAt(place) : []);
    diagnostics.problems(place, compiled.problems);
    setKey(
      options,
      key,
      noting(diagnostics, place, () => compiled.render({ vars, host: reader.host("plugins", name, key) })),
    );
  }
  const needsCheck = Object.keys(written).length > 0 || (typeof schema === "object" && "required" in schema);
  if (schema === undefined || !needsCheck || diagnostics.errorCount > before) return options;
  for (const problem of schemaProblems(validators.get(schema)(options))) {
    const [key, ...path] = problem.path;
    if (key !== undefined) diagnostics.problems(config.placeOf("plugins", name, key), [{ ...problem, path }]);
    else if (config.data.plugins?.[name]) diagnostics.problems(config.placeOf("plugins", name), [problem]);
    else diagnostics.add({ severity: "error", message: `[plugins.${name}] in the config: ${problem.message}` });
  }
  return options;
}
