import type { Ajv2020 } from "ajv/dist/2020.js";
import { cached } from "../../base/cached.ts";
import { InvalidInput, type Problem, ScenarioMistake } from "../../base/errors.ts";
import { stringifyJson } from "../../base/json.ts";
import type { Diagnostic } from "../../base/types.ts";
import { formatPosition } from "../../source/print.ts";
import { createAjv } from "../schema/ajv.ts";
import type { Direction, ModelLibrary, ModelReference, ModelSource, Models } from "../types.ts";
import { bundle } from "./bundle.ts";
import { Model } from "./model.ts";
import { nameOf, References, type Target } from "./references.ts";

export function createModelLibrary(sources: readonly ModelSource[]): ModelLibrary {
  const references = new References(sources);
  const models = new Map<string, Model>();
  let ajv: Ajv2020 | undefined;
  const sharedAjv = (): Ajv2020 => (ajv ??= createAjv());

  /** Throws `ScenarioMistake` for a fault in the reference, and `InvalidInput` for one in a file. */
  function load(reference: ModelReference, file: string, direction?: Direction): Model {
    const written = stringifyJson([reference, file, direction]);
    const known = models.get(written);
    if (known) return known;
    const resource = { root: reference, file, foreign: false };
    const target: Target =
      typeof reference === "string" ? references.find(reference, resource) : { resource, path: [] };
    // Many files name one model, which is compiled once.
    const { home } = target.resource;
    const found = home
      ? stringifyJson([home.document.file, home.document.line, target.path, direction, "at"])
      : written;
    let model = models.get(found);
    if (!model) {
      const bundled = bundle(target, references, direction);
      if (bundled.problems.length > 0) throw new ScenarioMistake(bundled.problems);
      if (bundled.diagnostics.length > 0) throw new InvalidInput(bundled.diagnostics);
      model = new Model(bundled, sharedAjv);
    }
    models.set(found, model).set(written, model);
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
        // Faults in the models' own files are reported once, there, and not at every use.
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
      generate: (model, random, pins) => load(model, file).generate(random, pins),
    };
  }

  function check(): Diagnostic[] {
    const homes = new Map<string, ModelSource>();
    return sources.flatMap((source) => {
      const key = `${source.shared ? "" : source.document.file}\0${nameOf(source)}`;
      const first = homes.get(key);
      homes.set(key, first ?? source);
      if (!first) return bundle({ resource: references.ofModel(source), path: [] }, references).diagnostics;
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
