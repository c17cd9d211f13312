import type { DataPath, Direction, HeaderList, Models } from "runsheet/kit";
import { cookiePairs, headerValue, headerValues } from "runsheet/kit/http";
import type { SpecNode } from "runsheet/kit/openapi";
import {
  type Body,
  type Exchange,
  isJsonType,
  mediaFor,
  type Parameter,
  type Route,
  responseKey,
  SchemaOutline,
  type Spec,
  wasAccepted,
} from "runsheet/kit/openapi";
import { describeProblem } from "#helpers";
import { MAY_BE_EMPTY } from "./generate/operation.ts";
import { groupBy } from "./generate/paths.ts";

const SEPARATORS: Record<string, string> = { spaceDelimited: " ", pipeDelimited: "|" };

/** Checks the values that travel one way against the document's schemas. */
class Checker {
  readonly #models: Models;
  readonly #direction: Direction;

  constructor(models: Models, direction: Direction) {
    this.#models = models;
    this.#direction = direction;
  }

  #validate(schema: SpecNode, value: unknown, subject: DataPath): string[] {
    const problems = schema.exists ? this.#models.validate(schema.reference, value, this.#direction) : [];
    return problems.map((problem) => `${this.#direction} ${describeProblem(problem, subject)}`);
  }

  parameter({ name, place, node }: Parameter, texts: readonly string[]): string[] {
    const outline = new SchemaOutline([node.at("schema")]);
    // An object is spread over several names, which are not put together again.
    if (outline.types.includes("object")) return [];
    if (texts.length === 0)
      return node.at("required").value === true
        ? [`${this.#direction} lacks the required ${place} parameter "${name}"`]
        : [];
    const style = node.at("style").value as string | undefined;
    const isExploded = node.at("explode").value ?? (style ?? (place === "query" ? "form" : "simple")) === "form";
    const separator = isExploded && place === "query" ? undefined : (SEPARATORS[style ?? ""] ?? ",");
    return this.#validate(node.at("schema"), outline.read(texts, separator), [place, name]);
  }

  body(content: SpecNode, { mediaType, json, text, fields }: Body): string[] {
    const media = mediaFor(content, mediaType);
    if (!media)
      return [
        `${this.#direction} body is ${mediaType}, and the contract has ${
          content
            .entries()
            .map(([type]) => type)
            .join(", ") || "none"
        }`,
      ];
    const schema = media.at("schema");
    const outline = new SchemaOutline([schema]);
    if (fields) {
      const values = [...groupBy(fields, ({ name }) => name)].map(([name, parts]) => [
        name,
        (outline.fields?.get(name) ?? outline.inner("additionalProperties")).read(
          parts.map(({ value, fileName }) => value ?? fileName ?? ""),
        ),
      ]);
      return this.#validate(schema, Object.fromEntries(values), ["body"]);
    }
    if (isJsonType(mediaType))
      return json ? this.#validate(schema, json.value, ["body"]) : [`${this.#direction} body is not valid JSON`];
    if (outline.types.includes("string")) return text === undefined ? [] : this.#validate(schema, text, ["body"]);
    // A schema may describe XML too, which is not read.
    return /xml$/.test(mediaType)
      ? []
      : this.#validate(schema, json ? json.value : outline.read([text ?? ""]), ["body"]);
  }
}

function textsOf({ name, place }: Parameter, { query, headers }: Exchange, { values }: Route): string[] {
  const named = (pairs: HeaderList): string[] => pairs.filter(([each]) => each === name).map(([, value]) => value);
  if (place === "header") return headerValues(headers, name.toLowerCase());
  return named(
    place === "query" ? query : place === "path" ? [...values] : headerValues(headers, "cookie").flatMap(cookiePairs),
  );
}

function securityViolations(spec: Spec, exchange: Exchange, route: Route): string[] {
  const own = route.operation.node.at("security");
  const ways = (own.exists ? own : spec.root.at("security")).items().map((way) => way.entries().map(([name]) => name));
  const isSent = (name: string): boolean => {
    const node = spec.root.at("components", "securitySchemes", name).resolved();
    const [type, scheme, place, key] = ["type", "scheme", "in", "name"].map((field) =>
      String(node.at(field).value ?? ""),
    );
    if (type === "apiKey")
      return textsOf({ name: key as string, place: place as string, node }, exchange, route).length > 0;
    return (
      type === "mutualTLS" ||
      headerValue(exchange.headers, "authorization")
        ?.toLowerCase()
        .startsWith(scheme?.toLowerCase() ?? "") === true
    );
  };
  // A refusal may be a redirect to the login page.
  const isLetIn = exchange.status < 300 && ways.length > 0 && !ways.some((way) => way.every(isSent));
  return isLetIn
    ? [
        `request was accepted without the credentials that the contract asks for: ${ways.map((way) => way.join(" and ")).join(", or ")}`,
      ]
    : [];
}

function requestViolations(spec: Spec, exchange: Exchange, route: Route, checker: Checker): string[] {
  const { parameters, node } = route.operation;
  const documented = node.at("requestBody").resolved();
  const lacksBody = documented.at("required").value === true ? ["request lacks the required body"] : [];
  return [
    ...parameters.flatMap((parameter) => checker.parameter(parameter, textsOf(parameter, exchange, route))),
    ...(exchange.body ? checker.body(documented.at("content"), exchange.body) : lacksBody),
    ...securityViolations(spec, exchange, route),
  ];
}

function responseViolations(
  { status, method, responseHeaders, responseBody }: Exchange,
  { operation }: Route,
  checker: Checker,
): string[] {
  const response = operation.responses.get(responseKey(operation, status) ?? "");
  if (!response)
    return operation.responses.size === 0
      ? []
      : [`status ${status} is not documented; the contract has ${[...operation.responses.keys()].join(", ")}`];
  const headers = response
    .at("headers")
    .entries()
    .flatMap(([name, node]) =>
      checker.parameter(
        { name, place: "header", node: node.resolved() },
        headerValues(responseHeaders, name.toLowerCase()),
      ),
    );
  const content = response.at("content");
  if (content.entries().length === 0) return headers;
  if (responseBody) return [...headers, ...checker.body(content, responseBody)];
  const mayBeEmpty =
    method === "head" ||
    status === 204 ||
    status === 304 ||
    response.at(MAY_BE_EMPTY).value ||
    !content.entries().every(([type]) => isJsonType(type));
  return mayBeEmpty ? headers : [...headers, "response has no body, and the contract has one"];
}

/** How an exchange breaks the contract. A request that the API refused may be as wrong as it likes. */
export function violationsOf(spec: Spec, exchange: Exchange, route: Route, models: Models): string[] {
  return [
    ...responseViolations(exchange, route, new Checker(models, "response")),
    ...(wasAccepted(exchange) ? requestViolations(spec, exchange, route, new Checker(models, "request")) : []),
  ];
}
