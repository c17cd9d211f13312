import { type Direction, isMapping, type Mapping } from "runsheet/kit";
import { asList, facetsOf } from "#helpers";
import { type Dialect, LazyModel } from "./model.ts";
import type { SpecNode } from "./node.ts";
import type { ApiMedia, ApiModel, ApiParameter, ParameterPlace } from "./types.ts";

const PLACES = ["path", "query", "header", "cookie"];

function modelIn(holder: SpecNode, dialect: Dialect, direction: Direction): ApiModel | undefined {
  const schema = holder.at("schema");
  return schema.exists ? new LazyModel(schema, dialect, direction) : undefined;
}

function examplesIn(holders: readonly SpecNode[], model: ApiModel | undefined): unknown[] {
  const own = holders.flatMap((holder) => [
    holder.at("example").value,
    ...holder
      .get("examples")
      .items()
      .map((example) => example.at("value").value),
  ]);
  const facets = facetsOf(asList(model?.schema), (branches) =>
    branches.length === 2 && (branches[1] as Mapping).type === "null" ? branches : [],
  );
  const ofSchema = facets.flatMap(({ example, examples }) => [example, ...(Array.isArray(examples) ? examples : [])]);
  return [...own, ...ofSchema].filter((example) => example !== undefined);
}

/** Also reads a response's header, whose name and place are not written in it. */
export function parameterOf(node: SpecNode, dialect: Dialect, headerName?: string): ApiParameter {
  node.asMapping(headerName === undefined ? "a parameter" : "a header");
  const name = headerName ?? node.at("name").text;
  const place = (headerName === undefined ? node.at("in").text : "header") as ParameterPlace;
  if (name === undefined) throw node.invalid("this parameter has no name");
  if (!PLACES.includes(place))
    throw node
      .at("in")
      .invalid(`the parameter "${name}" must be in path, query, header or cookie`, "a body goes under requestBody");
  const [mediaType, media] = node.get("content").entries()[0] ?? [];
  const model = modelIn(media ?? node, dialect, headerName === undefined ? "request" : "response");
  const style = node.at("style").text ?? (place === "query" || place === "cookie" ? "form" : "simple");
  return {
    name,
    place,
    required: place === "path" || node.at("required").value === true,
    style,
    explode: (node.at("explode").value ?? style === "form") === true,
    allowEmptyValue: node.at("allowEmptyValue").value === true,
    mediaType,
    model,
    get examples() {
      return examplesIn(media ? [node, media] : [node], model);
    },
  };
}

export function contentOf(holder: SpecNode, dialect: Dialect, direction: Direction): ApiMedia[] {
  return holder
    .get("content")
    .asMapping("content")
    .entries()
    .map(([mediaType, node]) => {
      const model = modelIn(node.asMapping(`what ${mediaType} holds`), dialect, direction);
      const encodings = node
        .get("encoding")
        .entries()
        .map(([name, { value }]) => [name, isMapping(value) ? value : {}]);
      return {
        mediaType,
        model,
        encoding: Object.fromEntries(encodings),
        get examples() {
          return examplesIn([node], model);
        },
      };
    });
}
