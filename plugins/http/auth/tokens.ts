import { ActionError, type HttpResponseRecord, isMapping, type Mapping } from "runsheet/kit";
import { credentialsInData, type Fields, parseBody } from "runsheet/kit/http";
import { httpError, TransportError } from "../errors.ts";
import type { Settings } from "../settings.ts";
import type { HttpStep } from "../types.ts";

/** What to ask a token endpoint. */
export interface Grant {
  url: string;
  form: Fields;
  /** The fields that name the client, unless `authorization` does. */
  client: Fields;
  authorization?: string;
}

export interface Token {
  value: string;
  refreshToken?: string;
  /** Both as `performance.now()` counts. */
  fetchedAt: number;
  renewAt: number;
}

/** Posts a grant, with the connection settings of the request that needs the token. */
export type PostGrant = (grant: Grant, settings: Settings, step: HttpStep) => Promise<HttpResponseRecord>;

/** How long before its end a token is renewed. Providers round a lifetime to whole seconds, and a request takes time. */
export function renewalMargin(lifetimeMs: number): number {
  return Math.min(30_000, Math.max(1000, lifetimeMs / 10), lifetimeMs / 2);
}

/** A few providers answer with a form, or give JSON another type. */
function fieldsOf(response: HttpResponseRecord): Mapping {
  const json = parseBody({ ...response, headers: [] });
  return isMapping(json) ? json : Object.fromEntries(new URLSearchParams(response.text));
}

function refusal({ url }: Grant, { status }: HttpResponseRecord, fields: Mapping): ActionError {
  const said = [fields.error, fields.error_description].filter((each) => typeof each === "string").join(": ");
  const hint =
    fields.error === "invalid_client"
      ? 'check "client_id" and "client_secret"; some providers want "client_auth: body"'
      : 'check "token_url" and the other fields of "oauth2"';
  const message = `the OAuth2 provider answered ${status} and gave no usable token${said && ` (${said})`}`;
  return Object.assign(httpError({ method: "POST", url }, new TransportError("HTTP_AUTH", message, { hint }), 1), {
    status,
  });
}

/** The run's OAuth2 tokens. Cases that need one at the same time share one request, and a failure is not kept. */
export class Tokens {
  readonly #post: PostGrant;
  readonly #slots = new Map<string, { token?: Token; pending?: Promise<Token> }>();

  constructor(post: PostGrant) {
    this.#post = post;
  }

  obtain(grant: Grant, settings: Settings, step: HttpStep): Token | Promise<Token> {
    const key = JSON.stringify([grant, settings.socketPath, settings.tls?.cert], (_key, value) =>
      typeof value === "bigint" ? String(value) : value,
    );
    const slot = this.#slots.get(key) ?? {};
    this.#slots.set(key, slot);
    if (slot.token && performance.now() < slot.token.renewAt) return slot.token;
    slot.pending ??= this.#renew(grant, slot.token?.refreshToken, settings, step)
      .then((token) => {
        slot.token = token;
        return token;
      })
      .finally(() => {
        slot.pending = undefined;
      });
    return slot.pending;
  }

  async #renew(grant: Grant, refreshToken: string | undefined, settings: Settings, step: HttpStep): Promise<Token> {
    if (refreshToken === undefined) return this.#fetch(grant, settings, step);
    try {
      const form = { grant_type: "refresh_token", refresh_token: refreshToken };
      const token = await this.#fetch({ ...grant, form }, settings, step);
      token.refreshToken ??= refreshToken;
      return token;
    } catch (error) {
      // A refresh token expires too, and then the first grant is the way in again.
      const isRefused = ActionError.is(error) && error.code === "HTTP_AUTH";
      if (!isRefused || grant.form.grant_type === "refresh_token") throw error;
      return this.#fetch(grant, settings, step);
    }
  }

  async #fetch(grant: Grant, settings: Settings, step: HttpStep): Promise<Token> {
    const fetchedAt = performance.now();
    const response = await this.#post(grant, settings, step);
    const fields = fieldsOf(response);
    step.secret(credentialsInData(fields));
    const { access_token: value, refresh_token: refreshToken, expires_in: seconds } = fields;
    if (response.status >= 300 || typeof value !== "string" || !/^[ -~]+$/.test(value))
      throw refusal(grant, response, fields);
    step.count("OAuth2 tokens fetched");
    const lifetimeMs = Number(seconds) > 0 ? Number(seconds) * 1000 : Number.POSITIVE_INFINITY;
    return {
      value,
      refreshToken: typeof refreshToken === "string" ? refreshToken : undefined,
      fetchedAt,
      renewAt: fetchedAt + lifetimeMs - renewalMargin(lifetimeMs),
    };
  }
}
