import { STATUS_CODES } from "node:http";
import { type HeaderList, type Mapping, stringifyJson } from "runsheet/kit";
import { decoded, isJsonType, matcherOf, namesIn } from "runsheet/kit/openapi";
import { isCredentialHeader } from "#helpers";
import { type RecordedBody, type RecordedExchange, wasAccepted } from "../recorded.ts";
import { type Examples, isKeyInQuery, schemesOf } from "./credentials.ts";
import { groupBy } from "./paths.ts";
import { bestSample, schemaOf, typed, type Version } from "./schemas.ts";

export interface Dialect {
  version: Version;
  examples: Examples;
}

/** Marks a response that came both with and without a body, which OpenAPI itself cannot say. */
const MAY_BE_EMPTY = "x-may-be-empty";

// What a browser, a proxy or the protocol adds, and what OpenAPI describes in other ways.
const NOT_A_PARAMETER =
  /^(:|sec-|accept|content-|proxy-|access-control-|x-forwarded-|x-b3-|x-datadog-|cf-)|^(host|user-agent|connection|keep-alive|te|transfer-encoding|upgrade(-insecure-requests)?|origin|referer|cache-control|pragma|dnt|priority|purpose|via|forwarded|expect|alt-used|if-none-match|if-modified-since|x-requested-with|x-client-data|trace(parent|state)|baggage|sentry-trace|postman-token|dpr|viewport-width|device-memory|downlink|ect|rtt|save-data)$/;

interface Field {
  name: string;
  required: boolean;
  schema: Mapping;
  example: unknown;
}

/** The names in some lists of pairs. One that repeats within a list is a list. */
function fieldsOf(lists: readonly HeaderList[], { version, examples }: Dialect): Field[] {
  const all = lists.flatMap((pairs, index) => pairs.map(([name, value]) => ({ name, value, index })));
  return [...groupBy(all, ({ name }) => name)].map(([name, found]) => {
    const uses = new Set(found.map(({ index }) => index)).size;
    const values = typed(found.map(({ value }) => value));
    const [schema, example] = [schemaOf(values, version), examples.of(bestSample(values, String), name)];
    const isList = found.length > uses;
    return {
      name,
      required: uses === lists.length,
      schema: isList ? { type: "array", items: schema } : schema,
      example: isList ? [example] : example,
    };
  });
}

function parametersOf(template: string, accepted: readonly RecordedExchange[], dialect: Dialect): Mapping[] {
  const fits = matcherOf(template);
  const names = namesIn(template);
  const seen = fieldsOf(
    accepted.map(({ path }) => (fits(path) ?? []).map((value, index) => [names[index] as string, decoded(value)])),
    dialect,
  );
  const inPath = names.map((name) => ({
    name,
    schema: { type: "string" },
    ...seen.find((field) => field.name === name),
    required: true,
  }));
  const inQuery = fieldsOf(
    accepted.map(({ query }) => query.filter((pair) => !isKeyInQuery(pair))),
    dialect,
  );
  const isParameter = (name: string): boolean => !NOT_A_PARAMETER.test(name) && !isCredentialHeader(name);
  const inHeader = fieldsOf(
    accepted.map(({ headers }) =>
      headers.map(([name, value]): HeaderList[0] => [name.toLowerCase(), value]).filter(([name]) => isParameter(name)),
    ),
    dialect,
  );
  return Object.entries({ path: inPath, query: inQuery, header: inHeader }).flatMap(([place, fields]) =>
    fields.map(({ name, required, ...rest }) => ({ name, in: place, required, ...rest })),
  );
}

function formOf(bodies: readonly RecordedBody[], dialect: Dialect): Mapping {
  const parts = bodies.flatMap(({ fields = [] }) => fields);
  const files = new Set(parts.filter(({ fileName }) => typeof fileName === "string").map(({ name }) => name));
  const fields = fieldsOf(
    bodies.map((body) => (body.fields ?? []).map(({ name, value }) => [name, value ?? ""])),
    dialect,
  );
  const file = { type: "string", format: "binary" };
  const properties = fields.map(({ name, schema }) => [
    name,
    files.has(name) ? (schema.type === "array" ? { type: "array", items: file } : file) : schema,
  ]);
  const required = fields.filter((field) => field.required).map(({ name }) => name);
  return {
    schema: { type: "object", ...(required.length > 0 && { required }), properties: Object.fromEntries(properties) },
    example: Object.fromEntries(
      fields.filter(({ name }) => !files.has(name)).map(({ name, example }) => [name, example]),
    ),
  };
}

function mediaOf(mediaType: string, bodies: readonly RecordedBody[], dialect: Dialect): Mapping {
  if (bodies.some(({ fields }) => fields)) return formOf(bodies, dialect);
  const values = bodies.flatMap(({ json }) => (json ? [json.value] : []));
  const isJson =
    isJsonType(mediaType) || (values.length > 0 && bodies.every(({ json, text }) => json || text === undefined));
  if (!isJson)
    return { schema: /^text\/|xml$|yaml$/.test(mediaType) ? { type: "string" } : { type: "string", format: "binary" } };
  if (values.length === 0) return {};
  return { schema: schemaOf(values, dialect.version), example: dialect.examples.of(bestSample(values, stringifyJson)) };
}

function contentOf(bodies: readonly (RecordedBody | undefined)[], dialect: Dialect): Mapping | undefined {
  const groups = [
    ...groupBy(
      bodies.filter((body) => body !== undefined),
      ({ mediaType }) => mediaType,
    ),
  ];
  return groups.length > 0
    ? Object.fromEntries(groups.map(([type, group]) => [type, mediaOf(type, group, dialect)]))
    : undefined;
}

function responseOf(status: string, exchanges: readonly RecordedExchange[], dialect: Dialect): Mapping {
  const bodies = exchanges.map(({ responseBody }) => responseBody);
  const content = contentOf(bodies, dialect);
  return {
    description: STATUS_CODES[status] ?? `Status ${status}`,
    content,
    [MAY_BE_EMPTY]: (content && bodies.includes(undefined)) || undefined,
  };
}

/** The ways to log in that the API accepted. An empty one among them means that logging in is optional. */
function securityOf(accepted: readonly RecordedExchange[]): Mapping[] | undefined {
  const ways = [...groupBy(accepted, (exchange) => Object.keys(schemesOf(exchange)).sort().join(" ")).keys()];
  return ways.some(Boolean)
    ? ways.map((way) =>
        Object.fromEntries(
          way
            .split(" ")
            .filter(Boolean)
            .map((name) => [name, []]),
        ),
      )
    : undefined;
}

/** One method of one path. What it takes is learnt only from the requests that it accepted. */
export function operationOf(template: string, exchanges: readonly RecordedExchange[], dialect: Dialect): Mapping {
  const accepted = exchanges.filter(wasAccepted);
  const parameters = parametersOf(template, accepted, dialect);
  const content = contentOf(
    accepted.map(({ body }) => body),
    dialect,
  );
  const statuses = groupBy(exchanges, ({ status }) => String(status));
  return {
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: content && { required: accepted.every(({ body }) => body), content },
    responses: Object.fromEntries([...statuses].map(([status, group]) => [status, responseOf(status, group, dialect)])),
    security: securityOf(accepted),
  };
}
