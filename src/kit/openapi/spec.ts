import { type Exchange, METHODS } from "./exchange.ts";
import type { SpecNode } from "./node.ts";
import { literalFirst, matcherOf, namesIn } from "./template.ts";

export interface Parameter {
  name: string;
  place: string;
  node: SpecNode;
}

export interface Operation {
  /** Such as `GET /chats/{id}`. */
  label: string;
  method: string;
  template: string;
  node: SpecNode;
  parameters: Parameter[];
  /** By status, range or "default". */
  responses: Map<string, SpecNode>;
  fits(path: string): string[] | undefined;
}

export interface Route {
  operation: Operation;
  /** Without the server's prefix. */
  path: string;
  values: Map<string, string>;
}

function parametersOf(...lists: SpecNode[]): Parameter[] {
  const all = lists
    .flatMap((list) => list.items())
    .map((item) => item.resolved())
    .map((node) => ({ name: String(node.at("name").value), place: String(node.at("in").value), node }));
  // An operation's own replace those of its path.
  return [...new Map(all.map((parameter) => [`${parameter.place} ${parameter.name}`, parameter])).values()];
}

/** An OpenAPI 3.0 or 3.1 document, read for finding the operation that a request belongs to. */
export class Spec {
  readonly root: SpecNode;
  readonly operations: Operation[];
  /** The origins of its servers, where they are whole URLs. */
  readonly origins: string[];
  readonly #prefixes: string[];
  readonly #literalFirst: Operation[];

  /** Throws `InvalidInput`. */
  constructor(root: SpecNode) {
    this.root = root;
    if (!/^3(\.[01]|$)/.test(String(root.at("openapi").value))) {
      throw root
        .at(root.at("swagger").exists ? "swagger" : "openapi")
        .fault("this is not an OpenAPI 3.0 or 3.1 document", 'those start with openapi: "3.1.0"');
    }
    const items = root
      .at("paths")
      .entries()
      .filter(([template]) => template.startsWith("/"))
      .map(([template, node]) => ({ template, item: node.resolved() }));
    this.operations = items.flatMap(({ template, item }) =>
      METHODS.filter((method) => item.at(method).exists).map((method): Operation => {
        const node = item.at(method);
        const responses = node
          .at("responses")
          .entries()
          .filter(([key]) => !key.startsWith("x-"))
          .map(([key, response]) => [key === "default" ? key : key.toUpperCase(), response.resolved()] as const);
        const parameters = parametersOf(item.at("parameters"), node.at("parameters"));
        return {
          label: `${method.toUpperCase()} ${template}`,
          method,
          template,
          node,
          parameters,
          responses: new Map(responses),
          fits: matcherOf(template),
        };
      }),
    );
    if (this.operations.length === 0) throw root.at("paths").fault("this document has no operations");
    this.#literalFirst = this.operations.toSorted((a, b) => literalFirst(a.template, b.template));
    const urls = [root, ...items.map(({ item }) => item), ...this.operations.map(({ node }) => node)]
      .flatMap((node) => node.at("servers").items())
      .map((server) =>
        String(server.at("url").value).replace(/\{(.*?)\}/g, (_all, name: string) =>
          String(server.at("variables", name, "default").value),
        ),
      );
    this.origins = urls.filter((url) => URL.canParse(url)).map((url) => new URL(url).origin);
    this.#prefixes = urls.map(prefixOf);
  }

  /** The operations whose path fits, whatever their method, the most literal first. */
  routes(path: string, baseUrl = ""): Route[] {
    const prefixes = [...new Set([...this.#prefixes, prefixOf(baseUrl), ""])].filter((prefix) =>
      `${path}/`.startsWith(`${prefix}/`),
    );
    return prefixes
      .sort((a, b) => b.length - a.length)
      .flatMap((prefix) => {
        const rest = path.slice(prefix.length) || "/";
        return this.#literalFirst.flatMap((operation) => {
          const values = operation.fits(rest);
          return values
            ? {
                operation,
                path: rest,
                values: new Map(namesIn(operation.template).map((name, index) => [name, values[index] as string])),
              }
            : [];
        });
      });
  }

  route({ path, method }: Exchange, baseUrl?: string): Route | undefined {
    return this.routes(path, baseUrl).find(({ operation }) => operation.method === method);
  }
}

function prefixOf(url: string): string {
  return url.replace(/^([a-z]+:)?\/\/[^/?#]*|[?#].*/gi, "").replace(/\/+$/, "");
}

/** The key under which an operation documents a status. */
export function responseKey({ responses }: Operation, status: number): string | undefined {
  return [String(status), `${String(status).charAt(0)}XX`, "default"].find((key) => responses.has(key));
}

/** The entry of a `content` mapping that covers a media type. */
export function mediaFor(content: SpecNode, mediaType: string): SpecNode | undefined {
  const entries = new Map(content.entries().map(([type, node]) => [type.replace(/\s*;.*/, "").toLowerCase(), node]));
  return entries.get(mediaType) ?? entries.get(mediaType.replace(/\/.*/, "/*")) ?? entries.get("*/*");
}
