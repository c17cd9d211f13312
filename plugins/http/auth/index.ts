import { type AuthScheme, type HttpRequestRecord, type HttpResponseRecord, ScenarioMistake } from "runsheet/kit";
import { checkHeaderText } from "runsheet/kit/http";
import type { Settings } from "../settings.ts";
import { splitUrl } from "../target.ts";
import type { Hop, HttpStep } from "../types.ts";
import { apiKeyLogin } from "./api-key.ts";
import { awsLogin } from "./aws.ts";
import { digestLogin } from "./digest.ts";
import { oauth2Login } from "./oauth2.ts";
import type { Tokens } from "./tokens.ts";

/** One step's use of a scheme. The methods are those of `AuthScheme`. */
export interface Authenticator {
  apply(request: HttpRequestRecord): void | Promise<void>;
  challenge?(response: HttpResponseRecord): boolean | Promise<boolean>;
}

function pluginLogin(name: string, scheme: AuthScheme, argument: unknown, step: HttpStep): Authenticator {
  return {
    async apply(request) {
      await scheme.apply(request, argument, step);
      for (const [header, value] of request.headers) {
        checkHeaderText(value, `the header "${header}" of the auth scheme "${name}"`, ["auth"]);
      }
    },
    challenge: (response) => scheme.challenge?.(response, argument, step) ?? false,
  };
}

/** Schemas have checked the argument by now. */
export function authenticatorFor(settings: Settings, tokens: Tokens, step: HttpStep): Authenticator | undefined {
  if (!settings.auth) return undefined;
  const { scheme } = settings.auth;
  const argument = settings.auth.argument as never;
  if (scheme === "api_key") return apiKeyLogin(argument);
  if (scheme === "aws") return awsLogin(argument);
  if (scheme === "digest") return digestLogin(argument, step);
  if (scheme === "oauth2") return oauth2Login(argument, settings, tokens, step);
  return pluginLogin(scheme, step.authSchemes[scheme] as AuthScheme, argument, step);
}

/** A copy of the request with the login applied. */
export async function authenticated(hop: Hop, authenticator: Authenticator): Promise<Hop> {
  const { method, url, body } = hop;
  const request: HttpRequestRecord = { method, url, headers: hop.headers.map(([name, value]) => [name, value]), body };
  await authenticator.apply(request);
  const { origin, path } = request.url === url ? hop : splitUrl(request.url);
  if (origin === hop.origin) return { ...request, origin, path, url: origin + path };
  throw new ScenarioMistake(`the auth scheme moved the request to ${origin}`, {
    hint: "a scheme may change the path, the query and the headers",
    path: ["auth"],
  });
}
