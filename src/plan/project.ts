import { credentialsInData } from "../base/credentials.ts";
import { InvalidInput, messageOf } from "../base/errors.ts";
import { seededRandom } from "../base/random.ts";
import type { Mapping } from "../base/types.ts";
import { Validators } from "../match/schema/validators.ts";
import { EventBus } from "../plugin/bus.ts";
import type { PluginContext, PluginDefinition } from "../plugin/definition.ts";
import type { Artifacts, Output } from "../plugin/output.ts";
import type { PhraseLibrary } from "../plugin/phrases/library.ts";
import type { Registry } from "../plugin/registry.ts";
import { Diagnostics } from "../source/diagnostics.ts";
import { readEnvFile } from "../source/env-file.ts";
import { positionOf } from "../source/places.ts";
import { createTemplateEngine } from "../template/engine.ts";
import type { Host, TemplateEngine } from "../template/types.ts";
import { type Config, loadConfig } from "./config.ts";
import { type Flag, keyOf, NEWER_FLAGS, PATHS, RUN_FLAGS, type RunFlags } from "./flags/definitions.ts";
import { type ResolvedFlags, resolveFlags } from "./flags/resolve.ts";
import { type FlagSources, flagLayers } from "./flags/sources.ts";
import { assemblePlugins } from "./plugins.ts";
import { overridingVars, pluginOptions, projectVars } from "./settings.ts";

export interface ProjectRequest extends FlagSources {
  /** Folders to look for the project from, in order. */
  starts: readonly string[];
  builtIns: readonly PluginDefinition[];
  output: Output;
  /** The environment, which `--env-file` adds to. */
  env: Record<string, string | undefined>;
  /** Flags of the command at hand, beside those of `runsheet run`. */
  extraFlags?: readonly Flag[];
}

/** A config with its plugins loaded and every flag settled. */
export interface Project {
  config: Config;
  flags: ResolvedFlags<RunFlags>;
  knownFlags: readonly Flag[];
  /** The flags that were given outside the config. */
  given: RunFlags;
  seed: string;
  /** The config's variables, with `overrides` laid over them. */
  vars: Readonly<Mapping>;
  overrides: Readonly<Mapping>;
  registry: Registry;
  phrases: PhraseLibrary;
  templates: TemplateEngine;
  validators: Validators;
  bus: EventBus;
  output: Output;
  artifacts: Artifacts;
  plugins: ReadonlyMap<string, PluginContext<Mapping>>;
  /** A host whose random numbers depend on the seed and these keys alone. */
  host(...keys: (string | number)[]): Host;
}

/** Reads the config, and the flags that are known without loading any plugin. */
export function readSettings(
  request: FlagSources & Pick<ProjectRequest, "starts">,
  validators = new Validators(),
): Pick<Project, "config" | "flags" | "given"> {
  const known = [PATHS, ...RUN_FLAGS];
  const given = resolveFlags<RunFlags>(known, flagLayers(request, known, true), true).values;
  const config = loadConfig(request.starts, given, validators);
  return { config, given, flags: resolveFlags<RunFlags>(known, flagLayers(request, known, true, config), true) };
}

/** Throws `InvalidInput`. */
export async function loadProject(request: ProjectRequest): Promise<Project> {
  const { output, env } = request;
  const validators = new Validators();
  const { config, given, flags: early } = readSettings(request, validators);
  if (early.values.no_redact) output.showSecrets();
  for (const file of early.values.env_file.toReversed()) {
    for (const [name, value] of Object.entries(readEnvFile(file))) env[name] ??= value;
  }
  for (const name of config.data.project?.secrets ?? []) output.secret(env[name]);

  const diagnostics = new Diagnostics();
  const { registry, phrases } = await assemblePlugins(
    config,
    request.builtIns,
    early.values.plugin_dir,
    validators,
    diagnostics,
  );
  diagnostics.settle();

  const seed =
    early.values.seed ??
    Math.floor(Math.random() * 2 ** 32)
      .toString(16)
      .padStart(8, "0");
  const host = (...keys: (string | number)[]): Host => ({
    env,
    secret: output.secret,
    redact: output.redact,
    random: seededRandom(seed, ...keys),
  });
  const templates = createTemplateEngine(registry.filters, registry.functions);
  const reader = { config, templates, validators, diagnostics, host };
  const overrides = overridingVars(early);
  const vars = projectVars(reader, overrides);
  diagnostics.settle();
  output.secret(credentialsInData(vars));
  const artifacts = output.artifacts(config.root);
  const plugins = new Map(
    registry.plugins.map((plugin) => [
      plugin.name,
      pluginContext(plugin.name, pluginOptions(reader, plugin, vars), { config, output, artifacts, registry }),
    ]),
  );
  diagnostics.settle();

  const bus = new EventBus();
  for (const plugin of registry.plugins) await subscribe(plugin, bus, plugins.get(plugin.name) as PluginContext);
  await bus.emitOrRefuse("configLoaded", { root: config.root, file: config.file, config: config.data });
  const knownFlags = await collectFlags(bus, request.extraFlags ?? []);
  const known = [PATHS, ...knownFlags];
  const flags = resolveFlags<RunFlags>(known, flagLayers(request, known, false, config));
  await bus.emitOrRefuse("argParsed", { flags: flags.values });
  return {
    config,
    flags,
    knownFlags,
    given,
    seed,
    vars,
    overrides,
    registry,
    phrases,
    templates,
    validators,
    bus,
    output,
    artifacts,
    plugins,
    host,
  };
}

function pluginContext(
  name: string,
  options: Mapping,
  { config, output, artifacts, registry }: Pick<Project, "config" | "output" | "artifacts" | "registry">,
): PluginContext<Mapping> {
  return {
    options,
    root: config.root,
    authSchemes: registry.authSchemes,
    redact: output.redact,
    secret: output.secret,
    saveArtifact: (scenario, file, content) => artifacts.save(scenario, file, content),
    invalidOption: (key, message, hint) =>
      InvalidInput.of(message, {
        hint,
        position: config.data.plugins?.[name] && positionOf(config.placeOf("plugins", name, key)),
      }),
  };
}

async function subscribe(plugin: PluginDefinition, bus: EventBus, context: PluginContext): Promise<void> {
  try {
    await plugin.subscribe?.(bus.eventsFor(plugin.name), context);
  } catch (error) {
    throw InvalidInput.is(error)
      ? error
      : InvalidInput.of(`plugin "${plugin.name}" failed in subscribe: ${messageOf(error)}`);
  }
}

async function collectFlags(bus: EventBus, extra: readonly Flag[]): Promise<Flag[]> {
  const flags = [...RUN_FLAGS, ...extra];
  await bus.emitOrRefuse("argParse", {
    addFlag(flag) {
      if (!/^[a-z][a-z\d-]*$/.test(flag?.name ?? ""))
        throw new Error('a flag needs a name such as "my-flag", with no dashes in front');
      const clashes = (other: Flag): boolean =>
        keyOf(other.name) === keyOf(flag.name) || (!!flag.short && other.short === flag.short);
      const taken = [PATHS, ...flags].find(clashes);
      const isShared = taken && (NEWER_FLAGS.includes(taken.name) || extra.includes(taken));
      if (taken && !isShared) throw new Error(`the flag --${flag.name} is taken`);
      if (taken) flags.splice(flags.indexOf(taken), 1);
      flags.push(flag);
    },
  });
  return flags;
}
