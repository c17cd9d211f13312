import { type Mapping, table, text } from "runsheet/kit";

const credential = (description: string): Mapping => ({ type: ["string", "number"], description });

// Other keys are let through, so that a whole user record can be given.
const login = (description: string): Mapping => ({
  type: "object",
  description,
  required: ["username", "password"],
  properties: { username: credential("The user's name."), password: credential("The user's password.") },
});

const apiKey = table(
  {
    name: { ...text("The name of the header, query parameter or cookie."), minLength: 1 },
    value: credential("The key."),
    in: { enum: ["header", "query", "cookie"], description: "Where it goes. Default: header." },
  },
  ["name", "value"],
);

const aws = table(
  {
    access_key_id: credential("The access key's id."),
    secret_access_key: credential("The access key's secret."),
    session_token: { type: ["string", "null"], description: "For temporary credentials." },
    region: text("Default: the one in an amazonaws.com host name, or else us-east-1."),
    service: text("Such as execute-api or s3. Default: the one in an amazonaws.com host name."),
  },
  ["access_key_id", "secret_access_key"],
);

const oauth2 = table(
  {
    token_url: text("The token endpoint: a whole URL, or a path under base_url."),
    client_id: credential("The client's id."),
    client_secret: credential("The client's secret. A public client has none."),
    scope: { type: ["string", "array"], items: { type: "string" }, description: "The scopes to ask for." },
    grant_type: {
      enum: ["client_credentials", "password", "refresh_token"],
      description: "Default: password with a username, refresh_token with one of those, or else client_credentials.",
    },
    username: credential("For the password grant."),
    password: credential("For the password grant."),
    refresh_token: credential("For the refresh_token grant."),
    client_auth: { enum: ["basic", "body"], description: "How the client's id and secret are sent. Default: basic." },
    audience: text("The API that the token is for, where the provider asks."),
    params: {
      type: "object",
      additionalProperties: { type: ["string", "number", "boolean"] },
      description: "More form fields for the token request, such as resource.",
    },
  },
  ["token_url", "client_id"],
);

export const BUILT_IN_SCHEMES = {
  basic: login("Basic authentication."),
  bearer: credential("A bearer token, without the word Bearer."),
  digest: login("Digest authentication, in answer to the server's challenge."),
  api_key: { ...apiKey, description: "A key in a header, the query or a cookie." },
  aws: { ...aws, description: "AWS Signature Version 4." },
  oauth2: { ...oauth2, description: "An OAuth 2.0 token, fetched once a run and renewed when it expires." },
};

/** It lets other names through, since plugins add schemes. `authProblems` knows which there are. */
export const authSchema = {
  description:
    "One way to log in: basic, bearer, digest, api_key, aws, oauth2, or a plugin's. false removes a default.",
  anyOf: [
    { type: "object", properties: BUILT_IN_SCHEMES, minProperties: 1, maxProperties: 1 },
    { enum: [false, null] },
  ],
};
