import { type Mapping, table, text } from "runsheet/kit";
import { authSchema } from "./auth-schema.ts";

const SCALARS = ["string", "number", "boolean"];

/** The schema of headers, a query or a form. */
export function fields(description: string): Mapping {
  return {
    type: "object",
    description,
    additionalProperties: { type: [...SCALARS, "null", "array"], items: { type: SCALARS } },
  };
}

/** The schema of a method's name. */
export function method(description: string): Mapping {
  return { type: "string", pattern: "^[A-Za-z][A-Za-z_-]*$", title: "a method such as GET", description };
}

/** The schemas of a body that is one piece. */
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

/** The schemas of the arguments that give a request its body. */
export const bodyFields = {
  ...content,
  form: fields("Fields sent as application/x-www-form-urlencoded. A list repeats a name."),
  multipart: {
    type: "object",
    description: "Parts sent as multipart/form-data: text, or a table with file, body or json. A list repeats a name.",
    additionalProperties: { ...part, type: [...part.type, "null", "array"], items: part },
  },
};

/** The schemas of the arguments that `prepareRequest` reads, apart from the method and the body. */
export const requestFields = {
  url: text("A whole URL, or a path under base_url. Templated values are encoded; literal text is not."),
  base_url: text("Goes in front of every URL that has no scheme. Its path is kept."),
  headers: fields("Request headers. A list repeats a header; null or an empty list removes a default."),
  query: fields("Query parameters, not yet encoded. A list repeats a name; null or an empty list removes a default."),
  auth: authSchema,
  cookies: {
    type: "object",
    additionalProperties: { type: [...SCALARS, "null"] },
    description: "Cookies to send, in place of those of the same name in the jar. null leaves one out.",
  },
  cookie_jar: { type: "boolean", description: "Keeps and sends the cookies that responses set. Default: true." },
  ca: text("The certificate authorities to trust in place of Node's own: a PEM file, or PEM text."),
  cert: text("A client certificate: a PEM file, or PEM text."),
  key: text("The client certificate's private key: a PEM file, or PEM text. Default: the key inside cert."),
  passphrase: text("Unlocks an encrypted key."),
  insecure: { type: "boolean", description: "Accepts any server certificate. Default: false." },
  proxy: {
    anyOf: [{ type: "string" }, { const: false }],
    description: "A proxy's URL, or false for none. Default: what the proxy variables say.",
  },
  socket_path: {
    anyOf: [{ type: "string", minLength: 1 }, { const: false }],
    description: "A Unix socket or named pipe to connect to in place of the URL's host. false removes a default.",
  },
};

/** The arguments in which a number goes out as it was typed, for an action's `asTyped`. */
export const TYPED_FIELDS = ["headers", "query", "cookies", "auth", "form", "body", "multipart"];
