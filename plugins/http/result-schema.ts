import { flag, type Mapping, table, text } from "runsheet/kit";

const number = (description: string): Mapping => ({ type: "number", description });
const integer = (description: string): Mapping => ({ type: "integer", description });
const orNull = (schema: Mapping): Mapping => ({ ...schema, type: [schema.type, "null"] });
const headers = { type: "object", description: "By name, in any case." };

const setCookie = table({
  value: text("As it was sent."),
  domain: orNull(text("The Domain attribute.")),
  path: orNull(text("The Path attribute.")),
  expires: orNull(text("The Expires attribute, in ISO 8601.")),
  max_age: orNull(integer("The Max-Age attribute, in seconds.")),
  secure: flag("Whether it has the Secure attribute."),
  http_only: flag("Whether it has the HttpOnly attribute."),
  same_site: orNull(text("Strict, Lax or None.")),
  partitioned: flag("Whether it has the Partitioned attribute."),
});

const redirect = table({
  status: integer("The redirect's status."),
  url: text("The URL that answered with it."),
  headers,
});

const request = table({
  method: text("The method."),
  url: text("The whole URL."),
  headers,
  body: { description: "Parsed when it is JSON, bytes when it is binary, and otherwise text. null if there was none." },
  text: text("The body as text."),
});

const timings = table({
  dns_ms: number("Looking up the host. 0 on a connection that was reused."),
  connect_ms: number("Connecting. 0 on a connection that was reused."),
  tls_ms: number("The TLS handshake. 0 on a connection that was reused."),
  first_byte_ms: number("From the start until the response's headers came."),
  download_ms: number("From the response's headers to its last byte."),
  total_ms: number("From the start to the last byte."),
});

export const resultSchema = table({
  status: integer("The status code."),
  status_text: text("The reason phrase. HTTP/2 has none, and gets the standard one."),
  headers,
  body: { description: "Parsed when it is JSON, bytes when it is binary, and otherwise text." },
  text: text("The body as text."),
  bytes: { description: "The body's bytes, with any content encoding undone." },
  ndjson: { type: "array", description: "The values of a body that is NDJSON, JSON Lines or a JSON sequence." },
  size: integer("The body's length in bytes."),
  saved_to: text("With save_to: the file's whole path."),
  sha256: text("With save_to: the file's SHA-256, in hex."),
  cookies: { type: "object", description: "The values of the cookies that were set, by name." },
  set_cookies: {
    type: "object",
    additionalProperties: setCookie,
    description: "The cookies that were set, by name, with their attributes.",
  },
  url: text("The URL that answered, after any redirects."),
  redirects: { type: "array", items: redirect, description: "The redirects that were followed, in order." },
  request: { ...request, description: "The last request, as it was sent." },
  http_version: number("1, 1.1 or 2."),
  duration_ms: number("For all hops, without the waits between retries."),
  timings: { ...timings, description: "Of the last request." },
  attempts: integer("How many times it was tried."),
});
