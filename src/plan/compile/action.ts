import type { Mapping, Place, TypedNumber } from "../../base/types.ts";
import { copyData, isMapping, valueAt } from "../../base/values.ts";
import { setWritten, writtenOf } from "../../base/written.ts";
import type { JsonSchema, SchemaProblem } from "../../match/types.ts";
import { schemaProblems } from "../../plugin/published.ts";
import { asArguments, exceptMatchers } from "../../plugin/registry.ts";
import { below, typedNumbersAt } from "../../source/places.ts";
import { hasTemplate } from "../../template/engine.ts";
import type { NameUse } from "../../template/types.ts";
import { withAdviceInArguments } from "../habits/keys.ts";
import { allowTemplates } from "../schema/loosen.ts";
import type { ActionBody, Value } from "../types.ts";
import type { ActionCall } from "./action-keys.ts";
import { runOwnCheck } from "./own-check.ts";
import { type Compiler, compileExpectation, compileValue, noteCall, type Site } from "./site.ts";

export function compileAction(site: Site, call: ActionCall): ActionBody {
  const { compiler } = site;
  const { action } = call;
  const { definition } = action;
  const all = asArguments(definition, call.args);
  const place =
    all === call.args || call.args === null ? call.place : { ...call.place, shorthand: definition.shorthand };
  const before = compiler.diagnostics.errorCount;
  const { data, matchers } = takeMatchers(site, definition.matchers, all, place);
  const { args, reads } = definition.expressions
    ? compileExpressions(site, data, place)
    : compileArguments(site, data, place, definition.asTyped);
  const { constant } = args.compiled;
  const models = compiler.models.visibleFrom(place.document.file);

  const { schema } = definition;
  const written = constant ? args.compiled.render({ vars: {}, host: compiler.project.host() }) : data;
  if (schema !== undefined)
    compiler.diagnostics.problems(
      place,
      schemaProblems(
        withAdviceInArguments(
          exceptMatchers(problemsBeforeRun(compiler, schema, written, constant), matchers),
          written,
          action,
        ),
        action.name,
      ),
    );
  if (compiler.diagnostics.errorCount === before) runOwnCheck(site, call, written, place, models);
  noteCall(site.facts, action.name, call.args);
  site.facts.checks ||= definition.checks === true;
  const validate = schema === undefined || constant ? undefined : compiler.project.validators.get(schema);
  return { kind: "action", action, args, validate, reads, matchers, models };
}

interface Arguments {
  args: Value;
  reads: readonly NameUse[];
}

function takeMatchers(
  site: Site,
  fields: readonly string[] | undefined,
  all: unknown,
  place: Place,
): { data: unknown; matchers?: ActionBody["matchers"] } {
  const given = isMapping(all) ? fields?.filter((field) => field in all) : undefined;
  // A template in the shorthand's place may give all the arguments, and so its matchers too.
  if (!given?.length || (place.shorthand !== undefined && !given.includes(place.shorthand))) return { data: all };
  const data = setWritten({ ...(all as Mapping) }, writtenOf(all as Mapping));
  const matchers: ActionBody["matchers"] = {};
  for (const field of given) {
    matchers[field] = compileExpectation(site, data[field], place.shorthand ? below(place) : below(place, field));
    delete data[field];
  }
  return { data, matchers };
}

function compileArguments(site: Site, data: unknown, place: Place, fields: readonly string[] = []): Arguments {
  const numbers = place.document.typedNumbers.length === 0 ? [] : typedNumbersAt(place);
  const fromTop = ({ path, text }: TypedNumber): TypedNumber => ({
    path: place.shorthand ? [place.shorthand, ...path] : path,
    text,
  });
  const args = compileValue(
    site,
    data,
    place,
    numbers.map(fromTop).filter(({ path }) => fields.includes(path[0] as string)),
  );
  return { args, reads: args.compiled.names };
}

function compileExpressions(site: Site, data: unknown, place: Place): Arguments {
  const listed: [unknown, Place][] = Array.isArray(data)
    ? data.map((each, index) => [each, below(place, index)])
    : [[data, place]];
  const reads = listed.flatMap(([source, at]) => {
    if (typeof source !== "string") return [];
    const compiled = site.compiler.project.templates.expression(source);
    site.names.check(compiled, at);
    return compiled.names.map((use) => ({ ...use, path: at.path.slice(place.path.length) }));
  });
  const render = (): unknown => copyData(data);
  const compiled = {
    problems: [],
    names: [],
    constant: true,
    render,
    renderWithParts: () => ({ value: render(), parts: {} }),
  };
  return { args: { compiled, place }, reads };
}

/** The strict schema words its problems best, and the loosened one knows which of them a template excuses. */
function problemsBeforeRun(
  { project, loosened }: Compiler,
  schema: JsonSchema,
  data: unknown,
  constant: boolean,
): SchemaProblem[] {
  const strict = project.validators.get(schema)(data);
  if (constant || strict.length === 0) return strict;
  const certain = strict.filter((problem) => !isTemplate(data, problem));
  if (certain.length === 0) return certain;
  if (!loosened.has(schema)) loosened.set(schema, allowTemplates(schema));
  return project.validators.get(loosened.get(schema) as JsonSchema)(data).length === 0 ? [] : certain;
}

function isTemplate(data: unknown, { path, target }: SchemaProblem): boolean {
  const value = target === "key" ? path.at(-1) : valueAt(data, path);
  return typeof value === "string" && hasTemplate(value);
}
