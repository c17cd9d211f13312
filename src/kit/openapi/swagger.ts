import { isMapping, type Mapping, type SourceDocument } from "runsheet/kit";
import { mapValues } from "#helpers";
import { essenceOf, FORM, MULTIPART } from "./media-types.ts";
import type { SpecNode } from "./node.ts";
import { inPathItem, METHODS } from "./operations.ts";

type Convert = (document: Mapping) => Mapping;

/** Where a document does not say, anything may be sent, and it is most often JSON. */
const UNSAID = ["application/json", "*/*"];
const PLACES = ["path", "query", "header", "formData", "body"];
/** The converter keeps these only in a query, and the last nowhere. */
const STYLES: Record<string, string> = { ssv: "spaceDelimited", pipes: "pipeDelimited", tsv: "tabDelimited" };

/** A schema is read where it is written, so that a message about it points into the user's file. */
function withSchemaInPlace(node: SpecNode): Mapping {
  const { schema: _written, ...rest } = node.value as Mapping;
  const style = STYLES[String(rest.collectionFormat)];
  return {
    ...structuredClone(rest),
    ...(style && { style, explode: false }),
    ...(node.at("items", "$ref").exists && { items: { $ref: node.at("items").reference } }),
    ...(node.at("schema").exists && { schema: { $ref: node.at("schema").reference } }),
  };
}

function parametersOf(lists: readonly SpecNode[]): Mapping[] {
  const all = lists
    .flatMap((list) => list.items())
    .map((node) => {
      const place = node.asMapping("a parameter").at("in").text ?? "";
      if (!PLACES.includes(place)) throw node.at("in").invalid(`a parameter must be in ${PLACES.join(", ")}`);
      if (!node.at("name").exists && place !== "body") throw node.invalid("this parameter has no name");
      return withSchemaInPlace(node);
    });
  return [...new Map(all.map((each) => [each.in === "body" ? "" : `${each.in} ${each.name}`, each])).values()];
}

function responsesOf(responses: SpecNode, produces: readonly string[]): Mapping {
  const entries = responses
    .keys()
    .filter((status) => !status.startsWith("x-"))
    .map((status) => {
      const node = responses.get(status).asMapping("a response");
      if (!node.exists) return [status, {}];
      const headers = node
        .get("headers")
        .entries()
        .map(([name, header]) => [name, header.exists ? withSchemaInPlace(header) : {}]);
      // An example alone would become a media type that takes any body.
      const examples = produces.filter(
        (type) => /^[\w.+-]+\/[\w.+-]+$/.test(type) && node.at("schema").exists && node.at("examples", type).exists,
      );
      return [
        status,
        {
          ...withSchemaInPlace(node),
          headers: Object.fromEntries(headers),
          examples:
            examples.length > 0
              ? Object.fromEntries(examples.map((type) => [type, node.at("examples", type).value]))
              : undefined,
        },
      ];
    });
  return Object.fromEntries(entries);
}

/** From fields that were converted as if they were in a query, since the converter drops the rules of a form's own. */
function formOf(fields: readonly Mapping[], consumes: readonly string[]): Mapping {
  const required = fields.filter((field) => field.required === true).map(({ name }) => name);
  const properties = fields.map(({ name, schema, allowEmptyValue }) => [
    name,
    allowEmptyValue ? { anyOf: [schema, { const: "" }] } : schema,
  ]);
  const encoding = fields.filter(({ style }) => style).map(({ name, style, explode }) => [name, { style, explode }]);
  const media = {
    schema: { type: "object", required, properties: Object.fromEntries(properties) },
    encoding: Object.fromEntries(encoding),
  };
  const hasFile = fields.some(({ schema }) => (schema as Mapping).format === "binary");
  const namesForm = consumes.some((type) => essenceOf(type) === FORM || essenceOf(type) === MULTIPART);
  const types = namesForm ? consumes : hasFile ? [MULTIPART, FORM] : [FORM, MULTIPART];
  return { required: required.length > 0, content: Object.fromEntries(types.map((type) => [type, media])) };
}

function listed(key: string, ...holders: SpecNode[]): string[] | undefined {
  const texts = holders
    .find((holder) => holder.at(key).exists)
    ?.get(key)
    .items()
    .flatMap(({ text }) => text ?? []);
  return texts?.length ? texts : undefined;
}

/** One at a time, with what it inherits written out: the converter follows no reference, and lets the document's `produces` win. */
function operationOf(root: SpecNode, item: SpecNode, node: SpecNode, convert: Convert): Mapping {
  const consumes = listed("consumes", node, root) ?? UNSAID;
  const produces = listed("produces", node, root) ?? UNSAID;
  const parameters = parametersOf([inPathItem(item, "parameters"), node.get("parameters")]);
  const converted = (get: Mapping): Mapping =>
    (
      convert({ swagger: "2.0", parameters: {}, consumes, produces, paths: { "/": { get } } }).paths as Record<
        string,
        Mapping
      >
    )["/"]?.get as Mapping;
  const { operationId, summary, tags, deprecated, security } = node.value as Mapping;
  const operation = converted({
    parameters: parameters.filter((each) => each.in !== "formData"),
    responses: responsesOf(node.get("responses").asMapping("responses"), produces),
  });
  const fields = parameters.filter((each) => each.in === "formData").map((each) => ({ ...each, in: "query" }));
  if (fields.length > 0)
    operation.requestBody = formOf(converted({ parameters: fields }).parameters as Mapping[], consumes);
  return { ...operation, operationId, summary, tags, deprecated, security };
}

/** A Swagger 2.0 document as OpenAPI 3.0. Its positions are those of the original. Throws `InvalidInput`. */
export async function fromSwagger(root: SpecNode, source: SourceDocument): Promise<SourceDocument> {
  const { upgradeFromTwoToThree } = await import("@scalar/openapi-upgrader/2.0-to-3.0");
  const convert = upgradeFromTwoToThree as Convert;
  const paths = root.get("paths");
  const schemes = root
    .get("securityDefinitions")
    .entries()
    .filter(([, { value }]) => isMapping(value));
  const top = convert({
    swagger: "2.0",
    host: root.at("host").text,
    basePath: root.at("basePath").text,
    schemes: listed("schemes", root) ?? ["https", "http"],
    securityDefinitions: Object.fromEntries(schemes.map(([name, { value }]) => [name, value])),
  });
  const itemOf = (_written: unknown, key: string): Mapping => {
    const item = paths.at(key);
    const nodes = key.startsWith("/")
      ? METHODS.map((method) => [method, inPathItem(item, method).asMapping("an operation")] as const)
      : [];
    return Object.fromEntries(
      nodes.filter(([, node]) => node.exists).map(([method, node]) => [method, operationOf(root, item, node, convert)]),
    );
  };
  const data = {
    ...top,
    info: root.get("info").value,
    security: root.get("security").value,
    paths: mapValues(isMapping(paths.value) ? paths.value : {}, itemOf),
  };
  return { ...source, data };
}
