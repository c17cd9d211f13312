import { resolve } from "node:path";
import { type HeaderList, isMapping, type SourceDocument } from "runsheet/kit";
import { headerValue } from "runsheet/kit/http";
import { isOldDialect, References, Resolver } from "#helpers";
import { judgeRequest, judgeResponse, responseFor } from "./judge.ts";
import { SpecNode } from "./node.ts";
import { type Entry, entriesOf } from "./operations.ts";
import { decodedForm, formPairs } from "./read-parameter.ts";
import { type Match, Router } from "./router.ts";
import { prefixOf, serversOf } from "./servers.ts";
import { shapeOf } from "./template.ts";
import type {
  ApiDocument,
  ApiOperation,
  ApiRoute,
  JudgedExchange,
  Judgement,
  JudgeOptions,
  SecurityScheme,
} from "./types.ts";

function schemeOf(node: SpecNode): SecurityScheme {
  return {
    type: node.at("type").text,
    scheme: node.at("scheme").text?.toLowerCase(),
    place: node.at("in").text,
    name: node.at("name").text,
    flows: node.get("flows").value,
  } as SecurityScheme;
}

function isIn(query: HeaderList, [name, value]: HeaderList[0]): boolean {
  return (
    value.includes("{") || query.some(([key, text]) => key === name && (value === "" || decodedForm(text) === value))
  );
}

/** The operations that only what follows `?` or `#` in their keys tells apart, the most particular first. */
function likeliest(matches: readonly Match[], query: HeaderList, headers: HeaderList): Match[] {
  const fitting = matches.filter(({ entry }) => entry.query.every((pair) => isIn(query, pair)));
  const [first] = fitting;
  if (!first || fitting.length === 1) return fitting;
  const isHinted = (pair: HeaderList[0]): boolean =>
    isIn(query, pair) || headerValue(headers, pair[0].toLowerCase()) === pair[1];
  const marksOf = ({ entry }: Match): number => entry.query.length + entry.hints.filter(isHinted).length;
  const alike = fitting.filter(({ operation }) => shapeOf(operation.path) === shapeOf(first.operation.path));
  const most = Math.max(...alike.map(marksOf));
  const demandsOf = ({ operation }: Match): number => operation.parameters.filter(({ required }) => required).length;
  return alike.filter((match) => marksOf(match) === most).sort((a, b) => demandsOf(b) - demandsOf(a));
}

class Document implements ApiDocument {
  readonly file: string;
  readonly title: string;
  readonly servers: string[];
  readonly operations: ApiOperation[];
  readonly securitySchemes: Record<string, SecurityScheme>;
  readonly #origins: RegExp;
  readonly #router: Router;

  constructor(root: SpecNode, entries: readonly Entry[]) {
    const servers = serversOf(root.get("servers"));
    const schemes = root.get("components").get("securitySchemes").entries();
    const origins = [...servers, ...entries.flatMap((entry) => entry.servers)].flatMap((server) => server.origins);
    this.file = root.target.resource.file;
    this.title = root.get("info").at("title").text ?? "API";
    this.servers = servers.map(({ url }) => url);
    this.operations = entries.map(({ operation }) => operation);
    this.securitySchemes = Object.fromEntries(schemes.map(([name, node]) => [name, schemeOf(node)]));
    this.#origins = new RegExp(`^(${[...new Set(origins)].join("|")})$`);
    this.#router = new Router(entries);
  }

  hasOrigin(origin: string): boolean {
    return this.#origins.test(origin);
  }

  routes(path: string, baseUrl?: string): ApiRoute[] {
    return [...this.#router.matches(path, baseUrl)];
  }

  judge(exchange: JudgedExchange, options: JudgeOptions = {}): Judgement {
    const { request, response } = exchange;
    const [, path, search = ""] = /^(?:[^/?#]*\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/.exec(request.url) as RegExpExecArray;
    const query = formPairs(search);
    const baseUrl = options.baseUrl ?? (exchange.baseUrl && prefixOf(exchange.baseUrl) ? exchange.baseUrl : undefined);
    const method = request.method.toUpperCase();
    const matches = this.#router
      .matches(path || "/", baseUrl)
      .filter(({ operation }) => (options.operation ? operation === options.operation : operation.method === method));
    const candidates = options.operation ? matches : likeliest(matches, query, request.headers);
    const judgements = candidates.map((match): Judgement => {
      const { operation, entry } = match;
      const asked =
        options.responseOnly && candidates.length === 1
          ? undefined
          : judgeRequest(match, request, query, this.securitySchemes);
      const answered = response && judgeResponse(operation, response);
      const documented = response && responseFor(operation, response.status);
      asked?.unchecked.push(...entry.strays("request"));
      if (documented) answered?.unchecked.push(...entry.strays(documented.status));
      return {
        operation,
        documented,
        request: asked?.violations ?? [],
        response: answered?.violations ?? [],
        unchecked: { request: asked?.unchecked ?? [], response: answered?.unchecked ?? [] },
      };
    });
    const [best] = judgements.sort(
      (a, b) => a.request.length - b.request.length || a.response.length - b.response.length,
    );
    if (!best) return { request: [], response: [], unchecked: { request: [], response: [] } };
    return options.responseOnly ? { ...best, request: [], unchecked: { ...best.unchecked, request: [] } } : best;
  }
}

function read(root: SpecNode, references: References, isConverted = false): ApiDocument {
  const isOld = isOldDialect(root.value) === true;
  return new Document(root, entriesOf(root, { resolver: new Resolver(references), isOld, isConverted }));
}

/** Of OpenAPI 3 data that is in memory. Throws `InvalidInput`. */
export function apiDocumentOf(source: SourceDocument): ApiDocument {
  const references = new References([]);
  return read(new SpecNode({ resource: references.ofDocument(source), path: [] }, references), references);
}

/** Reads OpenAPI 3.0 or 3.1 or Swagger 2.0, from YAML or JSON. Nothing is ever fetched. Throws `InvalidInput`. */
export async function openApiDocument(file: string): Promise<ApiDocument> {
  const references = new References([]);
  const written = new SpecNode({ resource: references.ofFile(resolve(file)), path: [] }, references);
  const isSwagger = /^2(\.0)?$/.test(written.at("swagger").text ?? "");
  if (!isSwagger && !/^3(\.[01](\.|$)|$)/.test(written.at("openapi").text ?? "")) {
    throw written
      .at(written.at("swagger").exists ? "swagger" : "openapi")
      .invalid(
        "this is not an OpenAPI 3.0 or 3.1 document, nor a Swagger 2.0 one",
        'those start with openapi: "3.1.0"',
      );
  }
  const source = isSwagger && (await (await import("./swagger.ts")).fromSwagger(written, written.document));
  const root = source ? new SpecNode({ resource: references.ofDocument(source), path: [] }, references) : written;
  const document = read(root, references, isSwagger);
  // `paths: {}` and webhooks alone are legal. Otherwise the paths are most likely misspelt or wrongly indented.
  const { value: paths } = written.get("paths");
  const isMeantEmpty = (isMapping(paths) && Object.keys(paths).length === 0) || written.at("webhooks").exists;
  if (document.operations.length === 0 && !isMeantEmpty)
    throw written.at("paths").invalid("this document has no operations");
  return document;
}
