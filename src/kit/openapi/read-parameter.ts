import type { HeaderList } from "runsheet/kit";
import { isJsonType } from "./media-types.ts";
import { outlineOf } from "./model.ts";
import type { SchemaOutline } from "./outline.ts";
import { decoded } from "./template.ts";
import type { ApiModel, ApiParameter } from "./types.ts";
import { bestReading, nested, readJson, typed, type Untyped } from "./typing.ts";

/** What stands between the items of a value that is not exploded. The tab is Swagger's. */
export const SEPARATORS: Readonly<Record<string, string>> = {
  simple: ",",
  label: ",",
  matrix: ",",
  form: ",",
  spaceDelimited: " ",
  pipeDelimited: "|",
  tabDelimited: "\t",
  deepObject: ",",
};

/** A parameter, or a field of a form. */
export interface Field extends Pick<ApiParameter, "name" | "style" | "explode" | "mediaType"> {
  outline: SchemaOutline;
  model: ApiModel | undefined;
  decode(text: string): string;
  /** Whether a name belongs to some other field. */
  isTaken(name: string): boolean;
}

export interface FieldReading {
  value: unknown;
  /** The names that it was read from. */
  names: string[];
  /** What it must be, if it is not written as its style or media type asks. */
  malformed?: string;
}

export const decodedForm = (text: string): string => decoded(text.replaceAll("+", " "));

/** The names are decoded, and the values not yet, since an encoded separator is part of an item. */
export function formPairs(text: string): HeaderList {
  if (text === "") return [];
  return text.split("&").flatMap((pair): HeaderList => {
    const equals = pair.includes("=") ? pair.indexOf("=") : pair.length;
    return pair === "" ? [] : [[decodedForm(pair.slice(0, equals)), pair.slice(equals + 1)]];
  });
}

/** Many clients encode the separators too, so those count where there is no plain one. */
function split(text: string, separator: string, decode: Field["decode"]): string[] {
  if (text === "") return [];
  return text.includes(separator) ? text.split(separator).map(decode) : decode(text).split(separator);
}

/** From `k=v` items, or from keys and values in turn. */
function mappingOf(items: readonly string[], isExploded: boolean, separator: string): Map<string, Untyped> | undefined {
  if (!isExploded) {
    const pairs = items.flatMap(
      (key, index): HeaderList => (index % 2 === 0 ? [[key, items[index + 1] as string]] : []),
    );
    return items.length % 2 === 0 ? new Map(pairs) : undefined;
  }
  const pairs: HeaderList = [];
  for (const item of items) {
    const last = pairs.at(-1);
    if (item.includes("=")) pairs.push([item.slice(0, item.indexOf("=")), item.slice(item.indexOf("=") + 1)]);
    // The dot of a label cannot be encoded, so it may be part of a value.
    else if (last) last[1] += separator + item;
    else return undefined;
  }
  return new Map(pairs);
}

/** The ways to cut up the texts that were sent under a field's own name. Without `separator`, each is one item. */
function shapesOf(texts: readonly string[], separator: string | undefined, field: Field): Untyped[] {
  const { outline, decode, explode } = field;
  const items = texts.flatMap((text) => (separator === undefined ? [decode(text)] : split(text, separator, decode)));
  const whole = new Set(texts).size > 1 ? texts.map(decode) : decode(texts[0] as string);
  const mapping =
    outline.allows("object") && separator !== undefined ? mappingOf(items, explode, separator) : undefined;
  const isOnlyList = outline.types.every((type) => type === "array") && separator !== undefined;
  const shapes = [...(outline.allows("array") ? [items] : []), ...(mapping ? [mapping] : [])];
  return shapes.length > 0 && isOnlyList ? shapes : [...shapes, whole];
}

function fromPathStyle(text: string, field: Field): Untyped[] | string {
  const { name, style, explode, outline } = field;
  const mark = style === "label" ? "." : ";";
  const plain = text.startsWith(mark) ? text : decoded(text).replaceAll("%", "%25");
  if (!plain.startsWith(mark)) return `must start with "${mark}", as its style is ${style}`;
  if (style === "label") {
    // OpenAPI 3.0.3 showed dots where RFC 6570 has commas.
    const separators = explode ? ["."] : [",", "."];
    return separators.flatMap((separator) => shapesOf([plain.slice(1)], separator, field));
  }
  const pairs = plain
    .slice(1)
    .split(";")
    .map((pair) => /^([^=]*)=?(.*)$/s.exec(pair)?.slice(1) as [string, string]);
  if (pairs.every(([key]) => decoded(key) === name))
    return shapesOf(
      pairs.map(([, value]) => value),
      explode ? undefined : ",",
      field,
    );
  if (explode && outline.allows("object"))
    return [new Map(pairs.map(([key, value]) => [decoded(key), decoded(value)]))];
  return `must start with ";${name}=", as its style is matrix`;
}

/** An object whose keys are names of their own. */
function spreadOver(pairs: HeaderList, field: Field): { shape: Untyped; names: string[] } | undefined {
  const { name, style, explode, outline, decode } = field;
  let own: HeaderList = [];
  if (style === "deepObject") own = pairs.filter(([key]) => key.startsWith(`${name}[`) && key.endsWith("]"));
  else if (style === "form" && explode && outline.allows("object")) {
    const isOpen = outline.names.length === 0 || outline.has("additionalProperties");
    own = pairs.filter(([key]) => outline.names.includes(key) || (isOpen && !field.isTaken(key)));
  }
  if (own.length === 0) return undefined;
  const bracketed = (key: string): string => (style === "deepObject" ? key.slice(name.length) : `[${key}]`);
  return { shape: nested(own.map(([key, text]) => [bracketed(key), decode(text)])), names: own.map(([key]) => key) };
}

/** Nothing when it was not sent. */
export function readField(field: Field, pairs: HeaderList): FieldReading | undefined {
  const { name, style, explode, mediaType, outline, model, decode } = field;
  const texts = pairs.filter(([key]) => key === name).map(([, text]) => text);
  const [first] = texts;
  const names = [name];
  if (first === undefined) {
    const spread = mediaType === undefined ? spreadOver(pairs, field) : undefined;
    return spread && { value: typed(spread.shape, outline, model), names: spread.names };
  }
  if (mediaType !== undefined && isJsonType(mediaType)) {
    const values = texts.map((text) => readJson(decode(text)));
    if (values.includes(undefined)) return { value: decode(first), names, malformed: "must be valid JSON" };
    return { value: values.length === 1 ? values[0]?.value : values.map((each) => each?.value), names };
  }
  const isScalar = !outline.allows("array") && !outline.allows("object");
  if (texts.length === 1 && isScalar && style !== "label" && style !== "matrix")
    return { value: typed(decode(first), outline, model), names };
  const isRepeated = mediaType !== undefined || style === "deepObject" || (explode && style !== "simple");
  const shapes =
    style === "label" || style === "matrix"
      ? fromPathStyle(first, field)
      : shapesOf(texts, isRepeated ? undefined : SEPARATORS[style], field);
  if (typeof shapes === "string") return { value: decode(first), names, malformed: shapes };
  return {
    value: bestReading(
      shapes.map((shape) => typed(shape, outline, model)),
      outline,
      model,
    ),
    names,
  };
}

const DECODERS = { path: decoded, query: decodedForm, cookie: decoded, header: (text: string): string => text.trim() };

export function fieldOf(parameter: ApiParameter, isTaken: Field["isTaken"] = () => false): Field {
  const { name, place, style, explode, mediaType, model } = parameter;
  return { name, style, explode, mediaType, model, outline: outlineOf(model), decode: DECODERS[place], isTaken };
}

/** The value in what `writeParameter` gave, as a server that follows the document reads it. Nothing if it is absent. */
export function readParameter(parameter: ApiParameter, pairs: HeaderList): unknown {
  const named = pairs.map(([name, text]): HeaderList[0] => [parameter.place === "header" ? name : decoded(name), text]);
  return readField(fieldOf(parameter), named)?.value;
}
