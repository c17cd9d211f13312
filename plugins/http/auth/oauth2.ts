import { ScenarioMistake } from "runsheet/kit";
import { type Fields, underBase } from "runsheet/kit/http";
import { asList } from "#helpers";
import type { Settings } from "../settings.ts";
import type { HttpStep } from "../types.ts";
import { basicHeader } from "./basic.ts";
import { challengesOf } from "./challenges.ts";
import type { Authenticator } from "./index.ts";
import { setHeader } from "./set-header.ts";
import type { Grant, Token, Tokens } from "./tokens.ts";

type Text = string | number;

interface OAuth2Args {
  token_url: string;
  client_id: Text;
  client_secret?: Text;
  scope?: string | string[];
  grant_type?: "client_credentials" | "password" | "refresh_token";
  username?: Text;
  password?: Text;
  refresh_token?: Text;
  client_auth?: "basic" | "body";
  audience?: string;
  params?: Fields;
}

const PATH = ["auth", "oauth2"];

function tokenUrl({ token_url: url }: OAuth2Args, baseUrl: string | undefined): string {
  try {
    return underBase(url, baseUrl);
  } catch (error) {
    if (!ScenarioMistake.is(error)) throw error;
    throw new ScenarioMistake(error.problems.map((problem) => ({ ...problem, path: [...PATH, "token_url"] })));
  }
}

function grantOf(args: OAuth2Args, baseUrl: string | undefined): Grant {
  const implied =
    (args.username ?? args.password) !== undefined
      ? "password"
      : args.refresh_token !== undefined
        ? "refresh_token"
        : "client_credentials";
  const type = args.grant_type ?? implied;
  const form: Fields = { grant_type: type };
  for (const key of OAUTH2_NEEDS[type]) {
    const value = args[key];
    if (value === undefined)
      throw new ScenarioMistake(`the ${type} grant needs "${key}"`, { hint: "add it", path: PATH });
    form[key] = value;
  }
  Object.assign(form, { scope: asList(args.scope).join(" ") || null, audience: args.audience ?? null }, args.params);
  const { client_id: id, client_secret: secret } = args;
  const url = tokenUrl(args, baseUrl);
  if (secret === undefined || args.client_auth === "body")
    return { url, form, client: { client_id: id, client_secret: secret ?? null } };
  // RFC 6749 has both encoded as in a form first.
  const encoded = (text: Text): string => new URLSearchParams({ a: String(text) }).toString().slice(2);
  return { url, form, client: {}, authorization: basicHeader(encoded(id), encoded(secret)) };
}

const OAUTH2_NEEDS = {
  client_credentials: [],
  password: ["username", "password"],
  refresh_token: ["refresh_token"],
} as const;

export function oauth2Login(args: OAuth2Args, settings: Settings, tokens: Tokens, step: HttpStep): Authenticator {
  const grant = grantOf(args, settings.baseUrl);
  const startedAt = performance.now();
  let used: Token | undefined;
  return {
    async apply(request) {
      used = await tokens.obtain(grant, settings, step);
      setHeader(request, "Authorization", `Bearer ${used.value}`);
    },
    challenge({ headers }) {
      // A token that was fetched for this very step has not expired, so the 401 is the answer.
      if (!used || used.fetchedAt >= startedAt) return false;
      const isRefused = challengesOf(headers).some(({ parameters }) => parameters.get("error") === "invalid_token");
      if (!isRefused && Number.isFinite(used.renewAt)) return false;
      used.renewAt = 0;
      step.note("the OAuth2 token was refused, so it was renewed and the request sent again");
      return true;
    },
  };
}
