import { duration, flag, type JsonSchema, sizeSchema, table, text } from "runsheet/kit";
import { bodyFields, method, requestFields } from "runsheet/kit/http";

const retry = {
  ...table({
    attempts: { type: "integer", minimum: 1, description: "How many times to send the request in all. Default: 3." },
    delay: duration("The longest wait before the first retry. Default: 200ms."),
    backoff: { type: "number", minimum: 1, description: "Multiplies the delay after each retry. Default: 2." },
    max_delay: duration("Caps the delay, but not a Retry-After header. Default: 5s."),
    methods: {
      type: "array",
      items: method("A method."),
      description: "Further methods that are safe to repeat, such as POST.",
    },
  }),
  type: ["boolean", "object"],
  description: "Repeats the request after a network error, a timeout, 429 or 5xx. Default: false.",
};

const { url, ...connection } = requestFields;

const settings = {
  ...connection,
  timeout: duration("For each attempt, from connecting to the last byte. 0s means none. Default: 30s."),
  follow_redirects: {
    type: ["boolean", "integer"],
    minimum: 0,
    description: "Whether to follow redirects, or how many at most. Default: 10.",
  },
  retry,
  max_body_size: sizeSchema("The largest response body, once decoded. Default: 64MB, and none with save_to."),
  http_version: {
    enum: [1.1, 2, "1.1", "2"],
    description: "2 speaks HTTP/2, over TLS or in clear, and fails if the server does not. Default: 1.1.",
  },
  lenient: flag(
    "Reads on through faults in an HTTP/1.1 answer, such as folded headers or bare line feeds. Default: false.",
  ),
  charset: text("The charset in which to read the response, whatever it declares."),
  parse_json: flag("Parses any body that is valid JSON, whatever its Content-Type. Default: false."),
  contract: { type: "boolean", description: "false leaves the request out of OpenAPI contract checks." },
};

const request = {
  url,
  ...bodyFields,
  save_to: { ...text("A file to stream the response's body to, in place of keeping it in memory."), minLength: 1 },
  ...settings,
};

export const settingsSchema: JsonSchema = table(settings);

export const requestSchema: JsonSchema = table(request, ["url"]);

export const anyMethodSchema: JsonSchema = table({ method: method("The method."), ...request }, ["method", "url"]);

export const graphqlSchema: JsonSchema = table(
  {
    url,
    ...settings,
    query: text("The GraphQL query or mutation."),
    variables: { type: "object", description: "The query's variables." },
    operation_name: text("Which operation to run, when the query holds several."),
  },
  ["url", "query"],
);
