import { InvalidInput, isMapping, type Mapping } from "runsheet/kit";
import { asList, cached } from "#helpers";
import type { Dialect } from "./model.ts";
import type { SpecNode } from "./node.ts";
import { contentOf, parameterOf } from "./parts.ts";
import { type Server, serversOf } from "./servers.ts";
import { straysOf } from "./strays.ts";
import { namesIn } from "./template.ts";
import type { ApiLink, ApiOperation, ApiParameter, ApiResponse } from "./types.ts";

/** In lower case, as a document writes them. */
export const METHODS: readonly string[] = ["get", "head", "post", "put", "patch", "delete", "options", "trace"];

/** The specification has a parameter for one of these ignored. */
const DESCRIBED_ELSEWHERE = /^(accept|content-type|authorization)$/i;

/** An operation, with what routing needs to know of it. */
export interface Entry {
  operation: ApiOperation;
  node: SpecNode;
  servers: Server[];
  /** What its path's key holds after `?`, which a request must have too. */
  query: [name: string, value: string][];
  /** The same after `#`, which only hints at a query parameter or a header. */
  hints: [name: string, value: string][];
  /** The keys that mean nothing where they stand: in the request's parts, or in the response with a status. */
  strays(part: string): string[];
}

/** What a path item holds under a key, itself or through its `$ref`. */
export function inPathItem(item: SpecNode, key: string): SpecNode {
  return item.at(key).exists ? item.get(key) : item.resolved().asMapping("a path").get(key);
}

function parametersOf(
  nodes: readonly SpecNode[],
  query: Entry["query"],
  path: string,
  dialect: Dialect,
): ApiParameter[] {
  const inKey = query.flatMap(([, value]) => namesIn(value));
  const declared = nodes.map((node) => parameterOf(node, dialect));
  const implied = (name: string, place: "path" | "query", examples: unknown[]): ApiParameter => ({
    name,
    place,
    required: place === "path" || examples.length > 0,
    style: place === "path" ? "simple" : "form",
    explode: place === "query",
    allowEmptyValue: place === "query",
    examples,
  });
  const all = [
    ...namesIn(path).map((name) => implied(name, "path", [])),
    ...query.map(([name, value]) => implied(name, "query", value.includes("{") ? [] : [value])),
    ...declared.flatMap((parameter) => {
      if (parameter.place === "header" && DESCRIBED_ELSEWHERE.test(parameter.name)) return [];
      if (parameter.place !== "path" || namesIn(path).includes(parameter.name)) return [parameter];
      // `/search?q={text}` describes a query parameter as one of the path.
      const [name] =
        (inKey.includes(parameter.name) && query.find(([, value]) => value === `{${parameter.name}}`)) || [];
      return name === undefined ? [] : [Object.assign(parameter, { name, place: "query", style: "form" })];
    }),
  ];
  // An operation's own replace those of its path.
  const keyOf = ({ place, name }: ApiParameter): string => `${place} ${place === "header" ? name.toLowerCase() : name}`;
  return [...new Map(all.map((parameter) => [keyOf(parameter), parameter])).values()];
}

function linkOf(name: string, node: SpecNode, entries: readonly Entry[]): ApiLink {
  const id = node.at("operationId").text;
  let named: unknown;
  try {
    named = node.at("operationRef").exists ? node.at("operationRef").follow().resolved().value : undefined;
  } catch (error) {
    // A link may lead to another API.
    if (!InvalidInput.is(error)) throw error;
  }
  const parameters = node.get("parameters").value;
  return {
    name,
    operation: entries.find((each) => (id === undefined ? each.node.value === named : each.operation.id === id))
      ?.operation,
    parameters: isMapping(parameters) ? parameters : {},
    requestBody: node.at("requestBody").value,
  };
}

function responsesOf(operation: SpecNode, dialect: Dialect, entries: readonly Entry[]): ApiResponse[] {
  const responses = operation.get("responses").asMapping("responses");
  return responses
    .keys()
    .filter((key) => !key.startsWith("x-"))
    .map((key) => {
      const node = responses.get(key).asMapping("a response");
      const headers = node
        .get("headers")
        .entries()
        .filter(([name]) => name.toLowerCase() !== "content-type");
      return {
        status: key === "default" ? key : key.toUpperCase(),
        headers: headers.map(([name, header]) => parameterOf(header, dialect, name)),
        content: contentOf(node, dialect, "response"),
        mayBeEmpty: Boolean(node.at("x-may-be-empty").value),
        get links() {
          return node
            .get("links")
            .entries()
            .map(([name, link]) => linkOf(name, link, entries));
        },
      };
    });
}

function securityOf(list: SpecNode): ApiOperation["security"] {
  const scopesOf = (way: Mapping): [string, string[]][] =>
    Object.entries(way).map(([name, scopes]) => [name, asList(scopes ?? undefined).map(String)]);
  return list.items().map(({ value }) => Object.fromEntries(scopesOf(isMapping(value) ? value : {})));
}

/** Throws `InvalidInput`. */
export function entriesOf(root: SpecNode, dialect: Dialect): Entry[] {
  const entries: Entry[] = [];
  const paths = root.get("paths");
  const common = serversOf(root.get("servers"));
  for (const key of paths.keys().filter((each) => each.startsWith("/"))) {
    const item = paths.at(key);
    const [, path = "", search = "", fragment = ""] =
      /^([^?#]*?)(?:\{[?&][^#]*|\?([^#]*))?(?:#(.*))?$/s.exec(key) ?? [];
    const query = [...new URLSearchParams(search)];
    for (const method of METHODS) {
      const node = inPathItem(item, method).asMapping("an operation");
      if (!node.exists) continue;
      const own = [node.get("servers"), inPathItem(item, "servers")].find((list) => list.keys().length > 0);
      const servers = own ? serversOf(own) : common;
      const body = node.get("requestBody").asMapping("requestBody");
      const parameters = [inPathItem(item, "parameters"), node.get("parameters")].flatMap((list) => list.items());
      const operation: ApiOperation = {
        label: `${method.toUpperCase()} ${key}`,
        method: method.toUpperCase(),
        path,
        id: node.at("operationId").text,
        summary: node.at("summary").text,
        tags: node
          .get("tags")
          .items()
          .flatMap(({ text }) => text ?? []),
        deprecated: node.at("deprecated").value === true,
        servers: servers.map(({ url }) => url),
        parameters: parametersOf(parameters, query, path, dialect),
        body: body.exists
          ? { required: body.at("required").value === true, content: contentOf(body, dialect, "request") }
          : undefined,
        responses: responsesOf(node, dialect, entries),
        security: securityOf((node.at("security").exists ? node : root).get("security")),
        locate: () => node.locate(),
      };
      const strays = cached((part) => (dialect.isConverted ? [] : straysOf(node, parameters, part)));
      entries.push({ operation, node, servers, query, hints: [...new URLSearchParams(fragment)], strays });
    }
  }
  return entries;
}
