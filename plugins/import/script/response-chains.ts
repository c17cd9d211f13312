// What `pm.response.to` can assert.
import { bodyOf, headerOf, statusOf } from "./api.ts";
import { nestedField } from "./chai.ts";
import { equals } from "./comparisons.ts";
import { type Condition, checkOf, isDefined, isJson, not } from "./conditions.ts";
import type { Machine } from "./machine.ts";
import { matches } from "./patterns.ts";
import { fitsSchema, ignoredFormats } from "./schemas.ts";
import { constant, data, knownText, refuse, typeOf, type Value } from "./values.ts";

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
  if (/^status(Code)?$/.test(name) && first && typeOf(first) === "number") return equals(statusOf(response), first);
  if (name === "status" && first?.kind === "constant")
    return equals(data(`${response}.status_text`, { type: "string", path: [response, "status_text"] }), first);
  if (name === "header") {
    const header = headerOf(response, first);
    return second ? equals(header, second) : isDefined(header);
  }
  if (name === "body" && !first) return hasText(response);
  if (name === "body" && first && typeOf(first) === "string") return equals(text, first);
  if (name === "body" && first?.kind === "regex") return matches(text, first);
  if (name === "jsonSchema" && first)
    return fitsSchema(machine, bodyOf(machine, response), first, "ajv", ignoredFormats(second));
  if (name === "property" && second && knownText(first) === "code") return equals(statusOf(response), second);
  if (name === "jsonBody" && !first) return isJson(response);
  if (name !== "jsonBody" || first?.kind !== "constant")
    return refuse(`pm.response.to.have.${name} with these arguments`);
  const field = nestedField(machine, bodyOf(machine, response), knownText(first));
  return second ? equals(field, second) : isDefined(field);
}
