import { createModelLibrary } from "../match/models/library.ts";
import { Diagnostics } from "../source/diagnostics.ts";
import { unknownRules } from "./compile/allow.ts";
import { ContextLibrary, inputProblems } from "./compile/contexts.ts";
import { compileOwnPhrases } from "./compile/phrase-script.ts";
import { compileScenario } from "./compile/scenario.ts";
import { type Compiler, soundKeys } from "./compile/site.ts";
import { type Documents, loadDocuments } from "./documents.ts";
import { expand } from "./expand.ts";
import { findProjectFiles, type ProjectFiles } from "./files.ts";
import { MOST_CASES } from "./params/sources.ts";
import type { Project } from "./project.ts";
import { suppliedScenarios } from "./supplied.ts";
import { finishTitles } from "./titles.ts";
import type { Case, Scenario, Step } from "./types.ts";

export interface CheckedSuite {
  files: ProjectFiles;
  documents: Documents;
  cases: Case[];
  prelude: Step[];
  /** A plugin's scenarios stand in place of the project's own. */
  isReplaced: boolean;
  /** What brings those back, as the words after `runsheet`. */
  command?: readonly string[];
  /** Not yet settled. */
  diagnostics: Diagnostics;
}

/** Reads, checks and expands the scenarios under `paths`, or all of them. */
export async function checkSuite(project: Project, paths: readonly string[]): Promise<CheckedSuite> {
  const diagnostics = new Diagnostics(project.flags.values);
  for (const { message, hint } of unknownRules(project, project.flags.values.allow))
    diagnostics.absorb(project.flags.invalid("allow", message, hint));
  const supplied = await suppliedScenarios(project, paths);
  const files = findProjectFiles(project, supplied.isWhole ? undefined : paths, diagnostics);
  const documents = loadDocuments(files, diagnostics);
  documents.scenario = documents.scenario.concat(supplied.scenarios);
  const compiler = createCompiler(project, documents, diagnostics);
  const prelude = compilePrelude(compiler);
  const scenarios: Scenario[] = [];
  let room = MOST_CASES;
  for (const entry of documents.scenario) {
    const scenario = await compileScenario(compiler, entry, prelude, room);
    if (!scenario) continue;
    scenarios.push(scenario);
    room -= scenario.rows.length;
  }
  compiler.contexts.compileAll(compiler);
  compileOwnPhrases(compiler);
  const cases = expand(project, scenarios, diagnostics);
  finishTitles(cases, project.output.redact);
  return { files, documents, cases, prelude, diagnostics, isReplaced: supplied.isWhole, command: supplied.command };
}

function createCompiler(project: Project, documents: Documents, diagnostics: Diagnostics): Compiler {
  const soundModels = documents.model.filter(({ data, place }) => {
    const sound = soundKeys({ project, diagnostics }, "model", data, place);
    return "model" in sound && "schema" in sound;
  });
  const models = createModelLibrary(soundModels.map(({ place, shared }) => ({ document: place.document, shared })));
  for (const diagnostic of models.check()) diagnostics.add(diagnostic);
  const contexts = new ContextLibrary(documents.context, documents.sharedAreWhole, diagnostics);
  return { project, diagnostics, models, contexts, scripts: new Map(), loosened: new Map() };
}

/** Each context of `[run] use` becomes a step, which keeps its result under the context's name. */
function compilePrelude(compiler: Compiler): Step[] {
  const { flags } = compiler.project;
  const refuse = (message: string, hint?: string): undefined =>
    compiler.diagnostics.absorb(flags.invalid("use", message, hint));
  return flags.values.use.flatMap((name) => {
    const context = compiler.contexts.find(compiler, name, undefined, refuse);
    if (!context) return [];
    for (const { message } of inputProblems(context, [])) refuse(message, "give that input a default");
    const place = flags.placeOf("use") ?? context.place;
    return { place, label: `use ${name}`, body: { kind: "use", context, place }, as: name, skip: [] };
  });
}
