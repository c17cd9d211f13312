import { duration, type JsonSchema, type Mapping, sizeSchema, table, text } from "runsheet/kit";

const SCALARS = ["string", "number", "boolean"];

export function fields(description: string): Mapping {
  return {
    type: "object",
    description,
    additionalProperties: { type: [...SCALARS, "null", "array"], items: { type: SCALARS } },
  };
}

export function method(description: string): Mapping {
  return { type: "string", pattern: "^[A-Za-z][A-Za-z_-]*$", title: "a method such as GET", description };
}

const credential = (description: string): Mapping => ({ type: ["string", "number"], description });

const auth = {
  description: "Sets the Authorization header. false or null removes a default.",
  anyOf: [
    {
      ...table({
        // Other keys are let through, so that a whole user record can be given.
        basic: {
          type: "object",
          description: "Basic authentication.",
          required: ["username", "password"],
          properties: { username: credential("The user's name."), password: credential("The user's password.") },
        },
        bearer: credential("A bearer token, without the word Bearer."),
      }),
      minProperties: 1,
      maxProperties: 1,
    },
    { enum: [false, null] },
  ],
};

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

const settings = {
  base_url: text("Goes in front of every URL that has no scheme. Its path is kept."),
  headers: fields("Request headers. A list repeats a header; null or an empty list removes a default."),
  query: fields("Query parameters, not yet encoded. A list repeats a name; null or an empty list removes a default."),
  auth,
  cookies: {
    type: "object",
    additionalProperties: { type: [...SCALARS, "null"] },
    description: "Cookies to send, in place of those of the same name in the jar. null leaves one out.",
  },
  cookie_jar: { type: "boolean", description: "Keeps and sends the cookies that responses set. Default: true." },
  timeout: duration("For each attempt, from connecting to the last byte. 0s means none. Default: 30s."),
  follow_redirects: {
    type: ["boolean", "integer"],
    minimum: 0,
    description: "Whether to follow redirects, or how many at most. Default: 10.",
  },
  retry,
  max_body_size: sizeSchema("The largest response body, once decoded. Default: 64MB."),
  ca: text("The certificate authorities to trust in place of Node's own: a PEM file, or PEM text."),
  cert: text("A client certificate: a PEM file, or PEM text."),
  key: text("The client certificate's private key: a PEM file, or PEM text. Default: the key inside cert."),
  passphrase: text("Unlocks an encrypted key."),
  insecure: { type: "boolean", description: "Accepts any server certificate. Default: false." },
  proxy: {
    anyOf: [{ type: "string" }, { const: false }],
    description: "A proxy's URL, or false for none. Default: what the proxy variables say.",
  },
  contract: { type: "boolean", description: "false leaves the request out of OpenAPI contract checks." },
};

export const content = {
  json: { description: "Any value, sent as JSON." },
  body: { description: "Text or bytes, sent as they are." },
  file: text("A file whose bytes are sent."),
};

const part = {
  ...table({
    ...content,
    filename: text("Default: the name of the file."),
    type: text("The part's media type. Default: what the filename suggests."),
  }),
  type: [...SCALARS, "object"],
};

const url = text("A whole URL, or a path under base_url. Templated values are encoded; literal text is not.");

const request = {
  url,
  ...content,
  form: fields("Fields sent as application/x-www-form-urlencoded. A list repeats a name."),
  multipart: {
    type: "object",
    description: "Parts sent as multipart/form-data: text, or a table with file, body or json. A list repeats a name.",
    additionalProperties: { ...part, type: [...part.type, "null", "array"], items: part },
  },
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

const { base_url, headers, query, cookies, cookie_jar, ca, cert, key, passphrase, insecure } = settings;

/** The schemas of the arguments that `prepareRequest` reads, apart from the method and the body. */
export const requestFields = {
  url,
  base_url,
  headers,
  query,
  auth,
  cookies,
  cookie_jar,
  ca,
  cert,
  key,
  passphrase,
  insecure,
};

/** The schemas of the arguments that give a request its body. */
export const bodyFields = { ...content, form: request.form, multipart: request.multipart };

/** The arguments in which a number goes out as it was typed, for an action's `asTyped`. */
export const TYPED_FIELDS = ["headers", "query", "cookies", "auth", "form", "body", "multipart"];
