import type { Mapping, Place, TypedNumber } from "../../base/types.ts";
import { compileMatcher } from "../../match/matchers/compile.ts";
import type { CompiledMatcher, JsonSchema, ModelLibrary } from "../../match/types.ts";
import type { PhraseScript, PhraseType } from "../../plugin/phrases/types.ts";
import { schemaProblems } from "../../plugin/published.ts";
import type { Diagnostics } from "../../source/diagnostics.ts";
import { below } from "../../source/places.ts";
import { withAdviceInDocument, withAdviceInStepKeys } from "../habits/keys.ts";
import type { Project } from "../project.ts";
import { type Structure, structureValidator } from "../schema/structure.ts";
import type { Facts, Script, Value } from "../types.ts";
import type { Definitions, Placed } from "../variables.ts";
import { unknownRules } from "./allow.ts";
import type { ContextLibrary } from "./contexts.ts";
import type { Names } from "./names.ts";

/** What the checking of one project shares. */
export interface Compiler {
  project: Project;
  diagnostics: Diagnostics;
  models: ModelLibrary;
  contexts: ContextLibrary;
  /** Null while a script is being compiled. */
  scripts: Map<PhraseScript, Script | null>;
  loosened: Map<JsonSchema, JsonSchema>;
}

/** The block of phrases that a step stands in. */
export interface BlockShape {
  /** Decides what may be nested. */
  type: PhraseType;
  /** Gives the phrases. It differs from `type` in a passthrough block. */
  speaks: PhraseType;
  /** Given so far, by this block and those around it. Absent when a template gives them. */
  modifiers?: ReadonlySet<string>;
}

/** Where a step stands. */
export interface Site {
  compiler: Compiler;
  names: Names;
  facts: Facts;
  /** Null inside a block that could not be understood, where phrases go unchecked. */
  block?: BlockShape | null;
  /** The phrase script that the step is part of. */
  script?: Script;
  /** The step runs whenever its case does, once, and every step before it is known. */
  isCertain?: boolean;
}

/** Reports how `data` breaks the schema, and gives it without the keys that break it, so that checking can go on. */
export function soundKeys<Shape>(
  compiler: Pick<Compiler, "project" | "diagnostics">,
  structure: Structure,
  data: Mapping,
  place: Place,
): Partial<Shape> {
  const problems = structureValidator(compiler.project.validators, structure)(data);
  if (data.allow !== undefined && structure !== "row" && structure !== "ownParams")
    compiler.diagnostics.problems(below(place, "allow"), unknownRules(compiler.project, data.allow));
  if (problems.length === 0) return data as Partial<Shape>;
  const isDocument = structure === "scenario" || structure === "context";
  const advised = isDocument
    ? withAdviceInDocument(problems, data, compiler.project.registry)
    : withAdviceInStepKeys(problems, data);
  compiler.diagnostics.problems(place, schemaProblems(advised));
  const broken = new Set(problems.map(({ path }) => path[0]));
  return Object.fromEntries(Object.entries(data).filter(([key]) => !broken.has(key))) as Partial<Shape>;
}

export function compileValue(site: Site, data: unknown, place: Place, asTyped?: readonly TypedNumber[]): Value {
  const compiled = site.compiler.project.templates.value(data, asTyped);
  site.names.check(compiled, place);
  return { compiled, place };
}

export function compileDefinitions(site: Site, data: Mapping, place: Place): Definitions {
  return new Map(Object.keys(data).map((name) => [name, compileValue(site, data[name], below(place, name))]));
}

export function compileExpectation(
  site: Site,
  data: unknown,
  place: Place,
  options?: { emptyIsAny: boolean },
): Placed<CompiledMatcher> {
  const { templates, validators, registry } = site.compiler.project;
  const models = site.compiler.models.visibleFrom(place.document.file);
  const compiled = compileMatcher(data, { templates, validators, models, operators: registry.operators }, options);
  site.names.check(compiled, place);
  site.facts.checks = true;
  return { compiled, place };
}

export function noteCall({ calls }: Facts, action: string, args: unknown): void {
  calls.set(action, (calls.get(action) ?? new Set()).add(args));
}

/** Takes on what is true of a context or script that a step runs. */
export function adoptFacts({ facts }: Site, { checks, only, calls }: Facts): void {
  for (const [name, all] of calls) for (const args of all) noteCall(facts, name, args);
  facts.checks ||= checks;
  facts.only ??= only;
}
