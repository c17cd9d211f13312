import { didYouMean } from "../base/suggest.ts";
import type { Validators } from "../match/schema/validators.ts";
import type { PluginDefinition } from "../plugin/definition.ts";
import { loadPlugins } from "../plugin/load.ts";
import { PhraseLibrary } from "../plugin/phrases/library.ts";
import { Registry } from "../plugin/registry.ts";
import { schemaNames } from "../plugin/schema-names.ts";
import type { Diagnostics } from "../source/diagnostics.ts";
import { aimed } from "../source/places.ts";
import type { Config } from "./config.ts";

/** The built-in plugins and the project's own, less those that the config turns off. */
export async function assemblePlugins(
  config: Config,
  builtIns: readonly PluginDefinition[],
  folders: readonly string[],
  validators: Validators,
  diagnostics: Diagnostics,
): Promise<{ registry: Registry; phrases: PhraseLibrary }> {
  validators.usePrebuilt(schemaNames(builtIns));
  const listed = (config.data.project?.plugins ?? []).map((entry, index) => ({
    entry,
    place: config.placeOf("project", "plugins", index),
  }));
  const own = await loadPlugins({ root: config.root, listed, folders }, validators, diagnostics);
  const allLoaded = diagnostics.errorCount === 0;
  const tables = config.data.plugins ?? {};
  const isOff = (name: string): boolean => tables[name]?.enabled === false;

  // A project's plugin replaces a built-in of the same name, so that a new built-in never breaks a project.
  const plugins = new Map(
    [...builtIns.map((plugin) => yielding(plugin, own.code)), ...own.code].map((plugin) => [plugin.name, plugin]),
  );
  const registry = new Registry();
  for (const plugin of plugins.values()) {
    if (!isOff(plugin.name))
      for (const message of registry.add(plugin)) diagnostics.add({ severity: "error", message });
  }
  const phrases = new PhraseLibrary(
    own.phrases.filter((plugin) => !isOff(plugin.name)),
    validators,
    diagnostics,
  );
  const known = [...plugins.keys(), ...phrases.names, ...own.phrases.map((plugin) => plugin.name)];
  for (const [name, table] of Object.entries(tables)) {
    const place = aimed(config.placeOf("plugins", name), "key");
    if (!known.includes(name)) {
      if (allLoaded)
        diagnostics.error(
          place,
          `there is no plugin "${name}"`,
          didYouMean(name, known) ?? "list it in [project] plugins",
        );
    } else if (isOff(name)) {
      registry.turnedOff.add(name);
      phrases.turnOff(name);
    } else if (!plugins.has(name) && Object.keys(table).some((key) => key !== "enabled")) {
      diagnostics.error(place, `the phrase plugin "${name}" takes no options`);
    }
  }
  return { registry, phrases };
}

/** A built-in plugin, less what a project's plugins offer under the same names. */
function yielding(builtIn: PluginDefinition, own: readonly PluginDefinition[]): PluginDefinition {
  if (own.length === 0) return builtIn;
  const kept = { ...builtIn };
  for (const kind of ["matchers", "filters", "functions", "params", "auth", "reporters", "commands"] as const) {
    const taken = own.flatMap((plugin) => Object.keys(plugin[kind] ?? {})).map((name) => name.replace(/^\$/, ""));
    const offered = Object.entries(builtIn[kind] ?? {}).filter(([name]) => !taken.includes(name));
    kept[kind] = Object.fromEntries(offered);
  }
  return kept;
}
