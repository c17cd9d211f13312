import { createModelLibrary } from "../match/models/library.ts";
import { Findings } from "../source/findings.ts";
import { ContextLibrary, inputProblems } from "./compile/contexts.ts";
import { compileOwnPhrases } from "./compile/phrase-script.ts";
import { compileScenario } from "./compile/scenario.ts";
import { type Compiler, soundKeys } from "./compile/site.ts";
import { type Documents, loadDocuments } from "./documents.ts";
import { expand } from "./expand.ts";
import { findProjectFiles, type ProjectFiles } from "./files.ts";
import { MOST_CASES } from "./params/sources.ts";
import type { Project } from "./project.ts";
import { finishTitles } from "./titles.ts";
import type { Case, Scenario, Step } from "./types.ts";

export interface CheckedSuite {
  files: ProjectFiles;
  documents: Documents;
  cases: Case[];
  prelude: Step[];
  /** Not yet settled. */
  findings: Findings;
}

/** Reads, checks and expands the scenarios under `paths`, or all of them. */
export async function checkSuite(project: Project, paths: readonly string[]): Promise<CheckedSuite> {
  const findings = new Findings();
  const files = findProjectFiles(project, paths, findings);
  const documents = loadDocuments(files, findings);
  const compiler = createCompiler(project, documents, findings);
  const prelude = compilePrelude(compiler);
  const scenarios: Scenario[] = [];
  let room = MOST_CASES;
  for (const entry of documents.scenario) {
    const scenario = await compileScenario(compiler, entry, project.flags.values.use, room);
    if (!scenario) continue;
    scenarios.push(scenario);
    room -= scenario.rows.length;
  }
  compiler.contexts.compileAll(compiler);
  compileOwnPhrases(compiler);
  const cases = expand(project, scenarios, findings);
  finishTitles(cases, project.output.redact);
  return { files, documents, cases, prelude, findings };
}

function createCompiler(project: Project, documents: Documents, findings: Findings): Compiler {
  const soundModels = documents.model.filter(({ data, place }) => {
    const sound = soundKeys({ project, findings }, "model", data, place);
    return "model" in sound && "schema" in sound;
  });
  const models = createModelLibrary(soundModels.map(({ place, shared }) => ({ document: place.document, shared })));
  for (const diagnostic of models.check()) findings.add(diagnostic);
  const contexts = new ContextLibrary(documents.context, documents.sharedAreWhole, findings);
  return { project, findings, models, contexts, scripts: new Map(), loosened: new Map() };
}

/** Each context of `[run] use` becomes a step, which keeps its result under the context's name. */
function compilePrelude(compiler: Compiler): Step[] {
  const { flags } = compiler.project;
  const refuse = (message: string, hint?: string): undefined =>
    compiler.findings.absorb(flags.invalid("use", message, hint));
  return flags.values.use.flatMap((name) => {
    const context = compiler.contexts.find(compiler, name, undefined, refuse);
    if (!context) return [];
    for (const { message } of inputProblems(context, [])) refuse(message, "give that input a default");
    const place = flags.placeOf("use") ?? context.place;
    return { place, label: `use ${name}`, body: { kind: "use", context, place }, as: name, skip: [] };
  });
}
