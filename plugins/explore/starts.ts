import { type DataPath, isMapping, type JsonSchema, type Mapping, type Random, ScenarioMistake } from "runsheet/kit";
import { type ApiMedia, type ApiModel, type ApiOperation, type ApiParameter, isJsonType } from "runsheet/kit/openapi";
import { asList, facetsOf, schemasBelow, valueAt } from "#helpers";
import { type Draft, partsOf, replaced, type Slot } from "./draft.ts";
import { holdsHost, reserved } from "./hosts.ts";

/** Fields that a service is likely to want unique, so that an example's value works only once. */
const IDENTITY = /(name|mail|slug|key|title|login|sku)$|^(id|code|value)$/i;

export function bodyMedia({ body }: ApiOperation): ApiMedia | undefined {
  const content = body?.content ?? [];
  const isForm = ({ mediaType }: ApiMedia): boolean => /form/.test(mediaType);
  return content.find(({ mediaType }) => isJsonType(mediaType)) ?? content.find(isForm) ?? content[0];
}

/** All that any branch of a model says of the value at a path. */
export function facetsAt(model: ApiModel | undefined, path: DataPath): Mapping[] {
  const all = (schemas: JsonSchema[]): Mapping[] => facetsOf(schemas, (branches) => branches);
  return path.reduce((facets: Mapping[], key) => all(schemasBelow(facets, key)), all([model?.schema ?? true]));
}

/** Nothing where the generator finds no value. */
export function generated(model: ApiModel | undefined, random: Random, optional?: "all" | "some"): unknown {
  try {
    return model ? model.generate(random, { optional }) : "a";
  } catch (error) {
    if (ScenarioMistake.is(error)) return undefined;
    throw error;
  }
}

/** A schema for text like this one, with other letters in its first word. */
export function likeness(text: string): Mapping | undefined {
  const [, before, word, after] = /^([^a-z@]*)([a-z]+)(.*)$/s.exec(text) ?? [];
  if (!word || text.length > 300 || (holdsHost(text) && !after?.includes("@"))) return undefined;
  const escaped = (part = ""): string => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return { type: "string", pattern: `^${escaped(before)}[a-z]{${word.length}}${escaped(after)}$` };
}

function freshSchema(facets: Mapping[], text: string): Mapping | undefined {
  const [format] = facets.flatMap((facet) => asList(facet.format as string));
  if (facets.some((facet) => facet.enum || "const" in facet)) return undefined;
  if (format === "uuid") return { type: "string", format };
  if (holdsHost(text))
    return likeness(reserved(text).replace(/^[^@]*(?=@)/, (name) => "a".repeat(Math.max(name.length, 8))));
  if (format !== undefined && format !== "password") return undefined;
  const rules = facets.flatMap(Object.entries).filter(([keyword]) => /^(pattern|m..Length)$/.test(keyword));
  // Rules of several branches might contradict each other.
  return new Set(rules.map(([keyword]) => keyword)).size < rules.length
    ? undefined
    : { type: "string", ...Object.fromEntries(rules) };
}

function exampleAt(model: ApiModel | undefined, path: DataPath): unknown {
  return facetsAt(model, path)
    .flatMap((facet) => [facet.example, ...asList(facet.examples), facet.default])
    .find((value) => value !== undefined && value !== null);
}

/** Puts the example of each field in its place, where that leaves the value valid. */
function withExamples(model: ApiModel | undefined, body: unknown): unknown {
  return partsOf(body).reduce((value, [path]) => {
    const example = valueAt(value, path) === undefined ? undefined : exampleAt(model, path);
    const changed = example === undefined ? value : replaced(value, path, example);
    return model?.fits(changed) ? changed : value;
  }, body);
}

/** Ordinary valid requests, the plainest first, to find one that the service takes. Ids are not filled in yet. */
export function* startsOf(
  operation: ApiOperation,
  isSupplied: (parameter: ApiParameter) => boolean,
  known: Mapping,
  random: Random,
): Generator<Draft> {
  const media = bodyMedia(operation);
  const model = media?.model;
  const draftOf = (given: unknown, isFresh: (path: DataPath) => boolean, usesExamples: boolean): Draft => {
    const configured = Object.entries(known).filter(([name]) => valueAt(given, [name]) !== undefined);
    const body = configured.length > 0 ? { ...(given as Mapping), ...Object.fromEntries(configured) } : given;
    const values = { path: {}, query: {}, header: {}, cookie: {} } as Record<string, Mapping>;
    for (const parameter of operation.parameters) {
      const { name, place, required, examples } = parameter;
      const example = usesExamples ? examples.find((each) => parameter.model?.fits(each)) : undefined;
      if (isSupplied(parameter) || (!required && !Object.hasOwn(known, name))) continue;
      const value = valueAt(known, [name]) ?? example ?? generated(parameter.model, random);
      values[place] = { ...values[place], [name]: value };
    }
    const slots = partsOf(body).flatMap(([path, text]): Slot[] => {
      const isFree = typeof text === "string" && isFresh(path) && !Object.hasOwn(known, String(path[0]));
      const fresh = isFree ? freshSchema(facetsAt(model, path), text) : undefined;
      return fresh ? [{ path: ["body", ...path], fresh }] : [];
    });
    return { key: Symbol(operation.label), operation, values: { ...values, body, mediaType: media?.mediaType }, slots };
  };
  const made = (optional?: "all" | "some"): unknown => media && (model ? generated(model, random, optional) : {});
  const isIdentity = (path: DataPath): boolean => path.length === 1 && IDENTITY.test(String(path[0]));
  yield draftOf(made(), () => true, false);
  if (!media) {
    if (operation.parameters.some(({ required, examples }) => required && examples.length > 0))
      yield draftOf(undefined, () => false, true);
    return;
  }
  const examples = media.examples.filter((example) => model?.fits(example) !== false).slice(0, 2);
  for (const example of examples) yield draftOf(example, isIdentity, true);
  const [least, most] = [withExamples(model, made()), withExamples(model, made("all"))];
  yield draftOf(least, isIdentity, true);
  yield draftOf(most, isIdentity, true);
  for (const body of [...examples, least]) yield draftOf(body, () => false, true);
  // One optional field may be needed after all, where another is refused.
  const optional = isMapping(most) && isMapping(least) ? Object.keys(most).filter((key) => !(key in least)) : [];
  for (const key of optional.slice(0, 8)) yield draftOf(replaced(least, [key], valueAt(most, [key])), isIdentity, true);
  yield draftOf(made("some"), () => true, false);
}
