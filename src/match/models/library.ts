import { cached } from "../../base/cached.ts";
import { InvalidInput, type Problem, ScenarioMistake } from "../../base/errors.ts";
import { stringifyJson } from "../../base/json.ts";
import type { Diagnostic } from "../../base/types.ts";
import { copyData } from "../../base/values.ts";
import { formatPosition } from "../../source/print.ts";
import type { Direction, ModelLibrary, ModelReference, ModelSource, Models } from "../types.ts";
import type { Model } from "./model.ts";
import { nameOf, References, type Target } from "./references.ts";
import { Resolver } from "./resolver.ts";

export function createModelLibrary(sources: readonly ModelSource[]): ModelLibrary {
  const references = new References(sources);
  const models = new Map<string, Model>();
  let resolver: Resolver | undefined;

  function modelAt(target: Target, direction?: Direction): Model {
    resolver ??= new Resolver(references);
    return resolver.modelAt(target, direction);
  }

  /** Throws `ScenarioMistake` for a problem in the reference, and `InvalidInput` for one in a file. */
  function load(reference: ModelReference, file: string, direction?: Direction): Model {
    const written = stringifyJson([reference, file, direction]);
    const known = models.get(written);
    if (known) return known;
    // A copy, since what is linked is known by identity, and a name in it means another model in another file.
    const here = { resource: { root: copyData(reference), file, foreign: false }, path: [] };
    const model = modelAt(typeof reference === "string" ? references.find(reference, here) : here, direction);
    models.set(written, model);
    return model;
  }

  const ownFiles = new Set(sources.map(({ document }) => document.file));

  function visibleFrom(file: string): Models {
    const problemsOf = (work: () => Problem[]): Problem[] => {
      try {
        return work();
      } catch (error) {
        if (ScenarioMistake.is(error)) return error.problems;
        if (!InvalidInput.is(error)) throw error;
        // Problems in the models' own files are reported once, there, and not at every use.
        const known = new Set(ownFiles.size > 0 ? check().map(located) : []);
        return error.diagnostics
          .filter((each) => !known.has(located(each)))
          .map((each) => ({ message: located(each), hint: each.hint }));
      }
    };
    return {
      get names() {
        return [...new Set(references.visibleFrom(file).map(nameOf))];
      },
      check: (model) => problemsOf(() => load(model, file) && []),
      checkPins: (model, pins) => problemsOf(() => load(model, file).pinProblems(pins)),
      validate: (model, value, direction) => load(model, file, direction).validate(value),
      generate: (model, random, pins, options) =>
        load(model, file, options?.direction).generate(random, { ...options, pins }),
      resolve: (model, direction) => load(model, file, direction),
    };
  }

  function diagnosticsOf(source: ModelSource): Diagnostic[] {
    try {
      modelAt({ resource: references.ofModel(source), path: [] });
      return [];
    } catch (error) {
      if (InvalidInput.is(error)) return error.diagnostics;
      throw error;
    }
  }

  function check(): Diagnostic[] {
    const homes = new Map<string, ModelSource>();
    return sources.flatMap((source) => {
      const key = `${source.shared ? "" : source.document.file}\0${nameOf(source)}`;
      const first = homes.get(key);
      homes.set(key, first ?? source);
      if (!first) return diagnosticsOf(source);
      const related = [{ message: "the other one", position: first.document.locate(["model"]) }];
      return {
        severity: "error",
        message: `there are two models named "${nameOf(source)}"`,
        hint: "rename one",
        position: source.document.locate(["model"]),
        related,
      };
    });
  }

  return { visibleFrom: cached(visibleFrom), check };
}

function located({ position, message }: Diagnostic): string {
  return position ? `${formatPosition(position)} ${message}` : message;
}
