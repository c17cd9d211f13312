import { InvalidInput, messageOf } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import type { Place } from "../base/types.ts";
import type { Validators } from "../match/schema/validators.ts";
import type { JsonSchema } from "../match/types.ts";
import type { Diagnostics } from "../source/diagnostics.ts";
import { importModule } from "../source/modules.ts";
import type { PluginDefinition } from "./definition.ts";
import { importHandlers, readPhrasePlugin, SHIPPED_PHRASE_PLUGINS } from "./phrases/read.ts";
import type { PhrasePlugin } from "./phrases/types.ts";
import { isPhraseFile, pluginsIn, resolvePlugin } from "./resolve.ts";
import { shapeProblems } from "./shape.ts";

export interface PluginRequest {
  root: string;
  listed: { entry: string; place: Place }[];
  folders: readonly string[];
}

export interface LoadedPlugins {
  code: PluginDefinition[];
  phrases: PhrasePlugin[];
}

interface PluginFile {
  file: string;
  /** Where the config lists it. Absent for a file found in a folder. */
  place?: Place;
}

/** Loads a project's own plugins. What cannot be loaded goes to `diagnostics`. */
export async function loadPlugins(
  request: PluginRequest,
  validators: Validators,
  diagnostics: Diagnostics,
): Promise<LoadedPlugins> {
  const loaded: LoadedPlugins = { code: [], phrases: [] };
  const files = findPluginFiles(request, diagnostics);
  const homes = new Map<string, string>();
  const claim = (kind: string, name: string, file: string): void => {
    const first = homes.get(`${kind} ${name}`);
    if (first) throw InvalidInput.of(`${displayPath(first)} and ${displayPath(file)} are both the plugin "${name}"`);
    homes.set(`${kind} ${name}`, file);
  };
  // Phrase plugins come first, because their handler files may stand in the same folder without being plugins.
  for (const { file, place } of [
    ...files.filter((each) => isPhraseFile(each.file)),
    ...files.filter((each) => !isPhraseFile(each.file)),
  ]) {
    try {
      if (isPhraseFile(file)) {
        const plugin = readPhrasePlugin(file, validators, diagnostics);
        if (!plugin) continue;
        claim("phrases", plugin.name, file);
        await importHandlers(plugin, diagnostics);
        loaded.phrases.push(plugin);
      } else if (place || !loaded.phrases.some((plugin) => plugin.handlersFile === file)) {
        const plugin = await importPlugin(file, validators);
        claim("code", plugin.name, file);
        loaded.code.push(plugin);
      }
    } catch (error) {
      diagnostics.absorb(error, place);
    }
  }
  return loaded;
}

function findPluginFiles({ root, listed, folders }: PluginRequest, diagnostics: Diagnostics): PluginFile[] {
  const files = new Map<string, PluginFile>();
  for (const folder of folders) {
    try {
      for (const file of pluginsIn(folder)) files.set(file, { file });
    } catch (error) {
      diagnostics.absorb(error);
    }
  }
  const fromConfig = new Map<string, PluginFile>();
  for (const { entry, place } of listed) {
    if (SHIPPED_PHRASE_PLUGINS.includes(entry.replace(/^runsheet\//, ""))) continue;
    try {
      const file = resolvePlugin(entry, root);
      fromConfig.set(file, { file, place });
      files.delete(file);
    } catch (error) {
      diagnostics.absorb(error, place);
    }
  }
  return [...fromConfig.values(), ...files.values()];
}

async function importPlugin(file: string, validators: Validators): Promise<PluginDefinition> {
  const exported = await importModule(file).catch((error: unknown) => {
    throw InvalidInput.of(`cannot load the plugin ${displayPath(file)}: ${messageOf(error)}`);
  });
  const plugin = exported.default as PluginDefinition;
  const problems = shapeProblems(plugin);
  if (problems.length === 0) problems.push(...invalidSchemas(plugin, validators));
  if (problems.length === 0) return plugin;
  throw new InvalidInput(
    problems.map((problem) => ({
      severity: "error",
      message: `${displayPath(file)} is not a valid plugin: ${problem}`,
    })),
  );
}

function invalidSchemas(plugin: PluginDefinition, validators: Validators): string[] {
  const members = [plugin.actions, plugin.matchers, plugin.params, plugin.auth].flatMap((group) =>
    Object.entries<{ schema?: JsonSchema }>(group ?? {}),
  );
  return [
    ...members.map(([name, { schema }]) => ({ name, schema })),
    { name: "options", schema: plugin.options },
  ].flatMap(({ name, schema }) => {
    try {
      if (schema !== undefined) validators.get(schema);
      return [];
    } catch (error) {
      return [`the schema of ${name}: ${messageOf(error)}`];
    }
  });
}
