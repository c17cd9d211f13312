import type { Problem } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Mapping, Place } from "../../base/types.ts";
import { aimed, below } from "../../source/places.ts";
import type { Entry } from "../documents.ts";
import { Knowledge } from "../flow/knowledge.ts";
import { shapeOfData } from "../flow/reads.ts";
import { read, walkSteps } from "../flow/walk.ts";
import type { Context, UseBody } from "../types.ts";
import { Names } from "./names.ts";
import { adoptFacts, type Compiler, compileDefinitions, compileValue, type Site, soundKeys } from "./site.ts";
import { compileSteps } from "./step.ts";

interface ContextData {
  inputs: Mapping | string[];
  scope: Context["scope"];
  max_instances: number;
  type_sensitive: boolean;
  steps: unknown[];
  returns: unknown;
}

const DEFAULT_MAX_INSTANCES = 128;
const SHARED = "";

/** A project's contexts, each compiled when it is first asked for. */
export class ContextLibrary {
  readonly #entries: readonly Entry[];
  readonly #byFile = new Map<string, Map<string, Entry>>();
  readonly #compiled = new Map<Entry, Context>();
  readonly #compiling: Entry[] = [];
  readonly #isWhole: boolean;

  constructor(entries: readonly Entry[], isWhole: boolean, diagnostics: Compiler["diagnostics"]) {
    this.#entries = entries;
    this.#isWhole = isWhole;
    for (const entry of entries) {
      const home = entry.shared ? SHARED : entry.place.document.file;
      const names = this.#byFile.get(home) ?? new Map<string, Entry>();
      const name = String(entry.data.context);
      const first = names.get(name);
      if (first)
        diagnostics.error(below(entry.place, "context"), `there are two contexts named "${name}"`, "rename one", [
          ["the other one", below(first.place, "context")],
        ]);
      else this.#byFile.set(home, names.set(name, entry));
    }
  }

  get sharedNames(): string[] {
    return [...(this.#byFile.get(SHARED)?.keys() ?? [])];
  }

  /** Checks the contexts that nothing has used, too. */
  compileAll(compiler: Compiler): void {
    for (const entry of this.#entries) this.#compile(compiler, entry);
  }

  /** The context that `file` means by a name. Otherwise `refuse` is told why there is none. */
  find(
    compiler: Compiler,
    name: string,
    file: string | undefined,
    refuse: (message: string, hint?: string) => void,
  ): Context | undefined {
    const local = file === undefined ? undefined : this.#byFile.get(file);
    const entry = local?.get(name) ?? this.#byFile.get(SHARED)?.get(name);
    if (entry && !this.#compiling.includes(entry)) return this.#compile(compiler, entry);
    if (entry) {
      const cycle = [...this.#compiling.slice(this.#compiling.indexOf(entry)), entry].map(({ data }) => data.context);
      refuse(`contexts use each other in a cycle: ${cycle.join(" → ")}`);
    } else if (this.#isWhole) {
      const elsewhere = this.#entries.some(({ data }) => data.context === name);
      const hint = elsewhere
        ? "it is visible only in its own file; move it under contexts/"
        : didYouMean(name, [...(local?.keys() ?? []), ...this.sharedNames]);
      refuse(`unknown context "${name}"`, hint ?? `define it ${file ? "in this file, or " : ""}under contexts/`);
    }
    return undefined;
  }

  #compile(compiler: Compiler, entry: Entry): Context {
    let context = this.#compiled.get(entry);
    if (context) return context;
    this.#compiling.push(entry);
    context = compileContext(compiler, entry);
    this.#compiling.pop();
    this.#compiled.set(entry, context);
    return context;
  }
}

function compileContext(compiler: Compiler, { data: written, place }: Entry): Context {
  const data = soundKeys<ContextData>(compiler, "context", written, place);
  const inputs = Array.isArray(data.inputs) ? data.inputs : Object.keys(data.inputs ?? {});
  const inputsAreBroken = "inputs" in written && !data.inputs;
  const names = new Names(compiler.diagnostics, [...Object.keys(compiler.project.vars), ...inputs], {
    isSupplied: () => inputsAreBroken,
    advice: "a context has its own variables; add this to its inputs",
  });
  const site: Site = { compiler, names, facts: { checks: false, calls: new Map() } };
  const defaults = compileDefinitions(
    site,
    Array.isArray(data.inputs) ? {} : (data.inputs ?? {}),
    below(place, "inputs"),
  );
  const steps = compileSteps(site, data.steps ?? [], below(place, "steps"));
  const returns = "returns" in data ? compileValue(site, data.returns, below(place, "returns")) : undefined;
  const walk = { compiler, known: new Knowledge([...Object.keys(compiler.project.vars), ...inputs]) };
  if (inputsAreBroken) walk.known.forget();
  read(walk, ...defaults.values());
  walkSteps(walk, steps);
  read(walk, returns);
  return {
    ...site.facts,
    result: shapeOfData(data.returns, walk.known),
    name: String(written.context),
    place: below(place, "context"),
    scope: data.scope ?? "call",
    inputs,
    defaults,
    maxInstances: data.max_instances ?? DEFAULT_MAX_INSTANCES,
    typeSensitive: data.type_sensitive ?? true,
    steps,
    returns,
  };
}

/** What is wrong with giving a context these inputs. Paths lead into the inputs. */
export function inputProblems(context: Context, given: readonly string[]): Problem[] {
  const unknown = given.filter((name) => !context.inputs.includes(name));
  if (unknown.length > 0) {
    return unknown.map((name) => ({
      message: `the context "${context.name}" has no input "${name}"`,
      hint: didYouMean(name, context.inputs) ?? "add it to the context's inputs",
      path: [name],
      target: "key",
    }));
  }
  return context.inputs
    .filter((name) => !given.includes(name) && !context.defaults.has(name))
    .map((name) => ({ message: `the context "${context.name}" needs the input "${name}"`, hint: "give it in `with`" }));
}

export function compileUse(
  site: Site,
  name: string,
  given: Mapping | string | undefined,
  step: Place,
): UseBody | undefined {
  const { compiler } = site;
  const place = below(step, "use");
  const inputs = given === undefined ? undefined : compileValue(site, given, below(step, "with"));
  const context = compiler.contexts.find(compiler, name, place.document.file, (message, hint) =>
    compiler.diagnostics.error(place, message, hint),
  );
  if (!context) return undefined;
  if (typeof given !== "string")
    compiler.diagnostics.problems(
      inputs ? aimed(inputs.place, "key") : place,
      inputProblems(context, Object.keys(given ?? {})),
    );
  adoptFacts(site, context);
  return { kind: "use", context, inputs, place };
}
