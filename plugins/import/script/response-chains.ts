// What `pm.response.to` can assert.
import { schemaAsJudged } from "runsheet/kit/postman";
import { createModelLibrary } from "#helpers";
import { bodyOf, headerOf, statusOf } from "./api.ts";
import { nestedField } from "./chai.ts";
import { equals } from "./comparisons.ts";
import { type Condition, checkOf, isDefined, isJson, not } from "./conditions.ts";
import type { Machine } from "./machine.ts";
import { matches } from "./patterns.ts";
import { codeOf, constant, data, knownText, refuse, typeOf, type Value, written } from "./values.ts";

const STATUSES = new Map<string, [from: number, to: number]>(
  Object.entries({
    ok: [200, 200],
    accepted: [202, 202],
    withoutContent: [204, 204],
    badRequest: [400, 400],
    unauthorized: [401, 401],
    unauthorised: [401, 401],
    forbidden: [403, 403],
    notFound: [404, 404],
    rateLimited: [429, 429],
    info: [100, 199],
    success: [200, 299],
    redirection: [300, 399],
    clientError: [400, 499],
    serverError: [500, 599],
    error: [400, 599],
  }),
);

/** Throws unless Runsheet can use the schema as Postman's validator would. */
export function fitsSchema(value: Value, schema: Value, validator: "tv4" | "ajv"): Condition {
  if (schema.kind === "data" && validator === "tv4")
    return { check: checkOf(value, { $model: `{{ tv4_schema(${codeOf(schema)}) }}` }) };
  if (schema.kind !== "object") refuse("a schema that is computed");
  const model = schemaAsJudged(written(schema), validator) as Record<string, unknown>;
  const isTemplated = JSON.stringify(model).includes("{{");
  if (!isTemplated && createModelLibrary([]).visibleFrom("schema").check(model).length > 0)
    refuse("a schema that Runsheet finds invalid");
  return { check: checkOf(value, { $model: model }), oppositeCheck: checkOf(value, { $not: { $model: model } }) };
}

export function responseProperty(response: string, name: string): Condition | undefined {
  const [from, to] = STATUSES.get(name) ?? [];
  const status = statusOf(response);
  if (from === undefined)
    return name === "json" ? isJson(response) : name === "withBody" ? hasText(response) : undefined;
  if (from === to) return equals(status, constant(from));
  return { code: `${from} <= ${status.code} <= ${to}`, check: checkOf(status, { $gte: from, $lte: to }) };
}

function hasText(response: string): Condition {
  return not(equals(data(`${response}.text`, { type: "string", path: [response, "text"] }), constant("")));
}

export function responseCall(
  machine: Machine,
  response: string,
  name: string,
  [first, second]: readonly Value[],
): Condition {
  const text = data(`${response}.text`, { type: "string", path: [response, "text"] });
  if (name === "status" && first && typeOf(first) === "number") return equals(statusOf(response), first);
  if (name === "status" && first?.kind === "constant")
    return equals(data(`${response}.status_text`, { type: "string", path: [response, "status_text"] }), first);
  if (name === "header") {
    const header = headerOf(response, first);
    return second ? equals(header, second) : isDefined(header);
  }
  if (name === "body" && !first) return hasText(response);
  if (name === "body" && first && typeOf(first) === "string") return equals(text, first);
  if (name === "body" && first?.kind === "regex") return matches(text, first);
  if (name === "jsonSchema" && first && !second) return fitsSchema(bodyOf(machine, response), first, "ajv");
  if (name === "jsonBody" && !first) return isJson(response);
  if (name !== "jsonBody" || !first) return refuse(`pm.response.to.have.${name} with these arguments`);
  if (first.kind === "object") return equals(bodyOf(machine, response), first);
  const field = nestedField(machine, bodyOf(machine, response), knownText(first));
  return second ? equals(field, second) : isDefined(field);
}
