import type { SpecNode } from "./node.ts";

const PARAMETER = "name in required deprecated allowEmptyValue style explode allowReserved schema content";
/** The keys that OpenAPI 3 gives each part, besides those that only describe it. */
const KEYS = {
  operation: "tags operationId parameters requestBody responses callbacks deprecated security servers",
  parameter: PARAMETER,
  header: PARAMETER,
  requestBody: "required content",
  response: "headers content links",
  "media type": "schema encoding",
};
const DESCRIBING = /^(x-.*|title|summary|description|examples?|externalDocs)$/;

/**
 * The keys in a part of a document, and in the parts that it holds, that mean nothing there: a typo, or Swagger's
 * `schema` on a response. What they were meant to demand is not checked.
 */
function straysIn(node: SpecNode, part: keyof typeof KEYS): string[] {
  const known = KEYS[part].split(" ");
  const inEach = (key: string, inner: keyof typeof KEYS): string[] =>
    known.includes(key)
      ? node
          .get(key)
          .items()
          .flatMap((each) => straysIn(each, inner))
      : [];
  return [
    ...node
      .keys()
      .filter((key) => !known.includes(key) && !DESCRIBING.test(key))
      .map((key) => `${part} with the unknown key "${key}"`),
    ...inEach("content", "media type"),
    ...inEach("headers", "header"),
  ];
}

/** `part` is "request", or the status of a response. */
export function straysOf(operation: SpecNode, parameters: readonly SpecNode[], part: string): string[] {
  if (part === "request")
    return [
      ...straysIn(operation, "operation"),
      ...parameters.flatMap((parameter) => straysIn(parameter, "parameter")),
      ...straysIn(operation.get("requestBody"), "requestBody"),
    ];
  const responses = operation.get("responses");
  return straysIn(responses.get(responses.at(part).exists ? part : part.toLowerCase()), "response");
}
