import type { Mapping } from "runsheet/kit";
import { codeOf, textOf } from "../script/values.ts";
import type { Auth } from "./collection.ts";
import { fieldTemplate, type Header, type RequestSite } from "./request.ts";
import { namesIn } from "./scopes.ts";

/** What a request's auth adds to it. */
export interface Credentials {
  auth?: Mapping | string;
  header?: Header;
}

function bearer(token: string, { variables }: RequestSite): Credentials {
  if (token === "") return {};
  const startsEmpty = (name: string): boolean =>
    [...(variables.names.get(name)?.definitions.values() ?? [])].flat().some(({ value }) => value === "");
  if (!/^\{\{[^{}]*\}\}$/.test(token) || !namesIn(token).some(startsEmpty))
    return { auth: { bearer: fieldTemplate(token, variables) } };
  // Postman sends no header while the token is empty.
  const code = codeOf(variables.read(namesIn(token)[0] as string));
  return { auth: `{{ {bearer: ${code}} if ${code} != '' else false }}` };
}

function oauth2(fields: Auth["fields"], filled: (name: string) => string, site: RequestSite): Credentials {
  const token = fields.get("accessToken") ?? "";
  const prefix = (fields.get("headerPrefix") ?? "Bearer").trim();
  if (token !== "") {
    if (fields.get("addTokenTo") === "queryParams")
      return { auth: { api_key: { name: "access_token", value: filled("accessToken"), in: "query" } } };
    return prefix === "Bearer"
      ? bearer(token, site)
      : { header: ["Authorization", fieldTemplate(`${prefix} ${token}`.trim(), site.variables)] };
  }
  const grant = fields.get("grant_type");
  if (!fields.get("accessTokenUrl") || (grant !== "client_credentials" && grant !== "password_credentials")) {
    site.remark(
      "its OAuth 2 token came from a browser and is not in the file: give the step auth.oauth2 or auth.bearer",
    );
    return {};
  }
  site.remark("its OAuth 2 token is now fetched once a run, where Newman would send none");
  const keys = { token_url: "accessTokenUrl", client_id: "clientId", client_secret: "clientSecret", scope: "scope" };
  const wanted = Object.entries(
    grant === "client_credentials" ? keys : { ...keys, username: "username", password: "password" },
  );
  const given = wanted
    .filter(([key, name]) => fields.get(name) || key === "client_id")
    .map(([key, name]) => [key, filled(name)]);
  return {
    auth: {
      oauth2: {
        ...Object.fromEntries(given),
        ...(fields.get("client_authentication") === "body" && { client_auth: "body" }),
      },
    },
  };
}

export function credentialsOf(auth: Auth | undefined, site: RequestSite): Credentials {
  if (!auth || auth.type === "noauth") return {};
  const { type, fields } = auth;
  const filled = (name: string, fallback = ""): string => fieldTemplate(fields.get(name) || fallback, site.variables);
  switch (type) {
    case "basic":
    case "digest":
      if (type === "digest" && !fields.get("username")) return {};
      if (type === "basic" && fields.get("username")?.includes(":")) {
        const pair = textOf(site.variables.pieces(`${fields.get("username")}:${fields.get("password") ?? ""}`));
        return { header: ["Authorization", `Basic {{ ${codeOf(pair)} | base64 }}`] };
      }
      return { auth: { [type]: { username: filled("username"), password: filled("password") } } };
    case "bearer":
      return bearer(fields.get("token") ?? "", site);
    case "apikey":
      if (!fields.get("key")) return {};
      return {
        auth: {
          api_key: {
            name: filled("key"),
            value: filled("value"),
            ...(fields.get("in") === "query" && { in: "query" }),
          },
        },
      };
    case "awsv4": {
      const keys = { access_key_id: filled("accessKey"), secret_access_key: filled("secretKey") };
      const token = fields.get("sessionToken") ? { session_token: filled("sessionToken") } : {};
      return {
        auth: {
          aws: { ...keys, ...token, region: filled("region", "us-east-1"), service: filled("service", "execute-api") },
        },
      };
    }
    case "oauth2":
      return oauth2(fields, filled, site);
    default:
      site.remark(
        `${type} auth has no translation, so the request is sent without it: add it with a plugin's auth scheme`,
      );
      return {};
  }
}
