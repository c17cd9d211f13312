import { dirname, resolve } from "node:path";
import { messageOf, ScenarioMistake } from "../../base/errors.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Place } from "../../base/types.ts";
import { runsheetVersion } from "../../base/version.ts";
import type { Validators } from "../../match/schema/validators.ts";
import type { Diagnostics } from "../../source/diagnostics.ts";
import { exportedFunction, findFunction, importModule } from "../../source/modules.ts";
import { aimed, below } from "../../source/places.ts";
import { readDocument } from "../../source/read.ts";
import { publishedSchema, schemaProblems } from "../published.ts";
import { choicesIn, parsePattern } from "./pattern.ts";
import type { ModifierKind, Phrase, PhrasePlugin, PhraseScript, PhraseType } from "./types.ts";

export const SHIPPED_PHRASE_PLUGINS: readonly string[] = ["rest", "web"];

interface ScriptData {
  description?: string;
  modifiers?: Record<string, string>;
  steps?: unknown[];
}

interface PatternData extends ScriptData {
  pattern: string;
  returns?: string;
  handler?: string;
}

interface PluginData {
  plugin: { name: string; description?: string; plugin_version?: string; runsheet_version?: string; handlers?: string };
  types: Record<string, ScriptData & { allowed_children?: string[]; patterns?: "passthrough" | PatternData[] }>;
}

/** Gives nothing when the file is too broken to go on with. Its steps are left for the planner to check. */
export function readPhrasePlugin(
  file: string,
  validators: Validators,
  diagnostics: Diagnostics,
): PhrasePlugin | undefined {
  const place: Place = { document: readDocument(file), path: [] };
  const problems = schemaProblems(validators.named("phrases", () => publishedSchema("phrases"))(place.document.data));
  diagnostics.problems(
    place,
    problems.map((problem) =>
      problem.target === "key" && problem.path.at(-1) === "template"
        ? {
            ...problem,
            message: "a pattern cannot hold a template of code",
            hint: "Runsheet generates no code: it interprets `steps`, or calls a `handler`",
          }
        : problem,
    ),
  );
  if (problems.length > 0) return undefined;

  const data = place.document.data as PluginData;
  const { name, description, plugin_version: version, runsheet_version: range, handlers } = data.plugin;
  if (range !== undefined) checkVersion(range, below(place, "plugin", "runsheet_version"), diagnostics);
  const handlersFile = handlers && resolve(dirname(file), handlers);
  const plugin: PhrasePlugin = { name, description, version, handlersFile, types: new Map(), place };
  for (const [key, type] of Object.entries(data.types)) {
    plugin.types.set(key, {
      ...readScript(type, plugin, below(place, "types", key), diagnostics),
      name: `${name}.${key}`,
      passthrough: type.patterns === "passthrough",
      allowedChildren: (type.allowed_children ?? []).map((child) => (child.includes(".") ? child : `${name}.${child}`)),
      phrases: [],
    });
  }
  for (const [key, { allowed_children: children = [], patterns }] of Object.entries(data.types)) {
    const type = plugin.types.get(key) as PhraseType;
    for (const [index, child] of children.entries()) {
      if (!child.includes(".")) findType(plugin, child, below(type.place, "allowed_children", index), diagnostics);
    }
    if (!Array.isArray(patterns)) continue;
    type.phrases = patterns.flatMap(
      (each, index) => readPhrase(each, plugin, below(type.place, "patterns", index), diagnostics) ?? [],
    );
  }
  return plugin;
}

function checkVersion(range: string, place: Place, diagnostics: Diagnostics): void {
  const semver = loadLibrary<typeof import("semver")>("semver");
  // Releases keep old plugins working, so a bare version is the oldest that will do.
  const wanted = /^[\d.]+$/.test(range) ? `>=${range}` : range;
  if (!semver.validRange(wanted))
    diagnostics.error(place, `"${range}" is not a version range`, 'write one such as ">=0.1"');
  else if (!semver.satisfies(runsheetVersion(), wanted, { includePrerelease: true })) {
    diagnostics.error(
      place,
      `this plugin needs Runsheet ${wanted}, and this is ${runsheetVersion()}`,
      "upgrade one of the two",
    );
  }
}

function readScript(data: ScriptData, plugin: PhrasePlugin, place: Place, diagnostics: Diagnostics): PhraseScript {
  const modifiers = new Map<string, ModifierKind>();
  const kinds = ["quoted", "unquoted", "any"] as const;
  for (const [name, text] of Object.entries(data.modifiers ?? {})) {
    const kind = kinds.find((each) => each === text) ?? choicesIn(text);
    if (!kind) {
      diagnostics.error(
        below(place, "modifiers", name),
        `unknown modifier kind "${text}"`,
        didYouMean(text, [...kinds, "a|b|c"]),
      );
    }
    modifiers.set(name, kind ?? "any");
  }
  return { plugin, description: data.description, modifiers, steps: data.steps ?? [], place };
}

function findType(plugin: PhrasePlugin, name: string, place: Place, diagnostics: Diagnostics): PhraseType | undefined {
  const type = plugin.types.get(name);
  if (!type) diagnostics.error(place, `unknown type "${name}"`, didYouMean(name, plugin.types.keys()));
  return type;
}

function readPhrase(
  data: PatternData,
  plugin: PhrasePlugin,
  place: Place,
  diagnostics: Diagnostics,
): Phrase | undefined {
  if ((data.steps === undefined) === (data.handler === undefined)) {
    diagnostics.error(below(place, "pattern"), "a pattern needs either steps or a handler, and not both");
  } else if (data.handler !== undefined && !plugin.handlersFile) {
    diagnostics.error(
      aimed(below(place, "handler"), "key"),
      "there is no file to take this handler from",
      'add handlers = "./file.ts" to [plugin]',
    );
  }
  const returns =
    data.returns === undefined ? undefined : findType(plugin, data.returns, below(place, "returns"), diagnostics);
  try {
    return {
      ...readScript(data, plugin, place, diagnostics),
      pattern: parsePattern(data.pattern),
      returns,
      handlerName: data.handler,
    };
  } catch (error) {
    if (!ScenarioMistake.is(error)) throw error;
    diagnostics.problems(below(place, "pattern"), error.problems);
    return undefined;
  }
}

export async function importHandlers(plugin: PhrasePlugin, diagnostics: Diagnostics): Promise<void> {
  const file = plugin.handlersFile;
  if (!file) return;
  const report = (place: Place, error: unknown): undefined => {
    diagnostics.problems(
      place,
      ScenarioMistake.is(error) ? error.problems : [{ message: `cannot load the handlers: ${messageOf(error)}` }],
    );
  };
  const exported = await (async () => importModule(findFunction(file, resolve).file))().catch((error: unknown) =>
    report(below(plugin.place, "plugin", "handlers"), error),
  );
  for (const phrase of [...plugin.types.values()].flatMap((type) => type.phrases)) {
    try {
      if (exported && phrase.handlerName) phrase.handler = exportedFunction(exported, phrase.handlerName, file);
    } catch (error) {
      report(below(phrase.place, "handler"), error);
    }
  }
}
