import {
  type HttpResponseRecord,
  type Mapping,
  ScenarioMistake,
  type SharedContext,
  type TextPart,
} from "runsheet/kit";
import { jsonInText, type PreparedRequest, type RequestArgs } from "runsheet/kit/http";
import { authenticated, authenticatorFor } from "./auth/index.ts";
import { type Grant, Tokens } from "./auth/tokens.ts";
import { RequestChain } from "./chain.ts";
import { Cookies } from "./cookies.ts";
import { draftRequest, urlOf } from "./draft.ts";
import { preparedRequest } from "./prepared.ts";
import { resultOf } from "./result.ts";
import { hideInHeaders } from "./secrets.ts";
import { shareSession } from "./session.ts";
import { addDefaults, BUILT_IN, type Settings, settingsFor } from "./settings.ts";
import { parseUrl } from "./target.ts";
import { Network } from "./transport/network.ts";
import type { HttpStep, SendArgs, SettingsArgs } from "./types.ts";

/** The work of the http actions, with what they share for a whole run: connections and tokens. */
export class HttpClient {
  readonly #network = new Network();
  readonly #tokens = new Tokens((grant, settings, step) => this.#postGrant(grant, settings, step));

  constructor(run: SharedContext) {
    run.defer(() => this.#network.close());
  }

  send(method: string, args: SendArgs, step: HttpStep): Promise<Mapping> {
    if (method === "CONNECT") {
      throw new ScenarioMistake("CONNECT opens a tunnel, and has no response to check", {
        hint: 'to go through a proxy, set "proxy"',
        path: ["method"],
      });
    }
    const settings = settingsFor(args, step);
    const draft = draftRequest(method, urlOf(step.parts("url"), settings, step), args, settings, step);
    const warning = jsonInText(args.json);
    // Text with no template in it was warned of before the run.
    if (warning && step.parts("json").some(({ kind }) => kind === "value")) step.warn(warning);
    const chain = new RequestChain(this.#network, draft, settings, step, {
      authenticator: authenticatorFor(settings, this.#tokens, step),
      saveTo: args.save_to === undefined ? undefined : step.resolvePath(args.save_to),
    });
    return chain.run((response) => resultOf(chain, response, step));
  }

  setDefaults(args: SettingsArgs, step: HttpStep): void {
    addDefaults([{ args, locate: step.resolvePath }], step);
  }

  shareSession(step: HttpStep): void {
    shareSession(step);
  }

  /** The kit's `prepareRequest`. */
  async prepare(
    args: RequestArgs & { method?: string },
    step: HttpStep,
    urlParts: readonly TextPart[],
  ): Promise<PreparedRequest> {
    const settings = { ...settingsFor(args, step), isHttp2: false };
    const url = urlOf(urlParts, settings, step).replace(/^ws(s?:)/i, "http$1");
    const { hop } = draftRequest(args.method?.toUpperCase() ?? "GET", url, args, settings, step);
    const cookies = new Cookies(settings, step);
    const login = authenticatorFor(settings, this.#tokens, step);
    const request = login ? await authenticated(cookies.addTo(hop, true), login) : cookies.addTo(hop, true);
    hideInHeaders(request.headers, step);
    return preparedRequest(
      request,
      { hop, cookies, settings, step },
      this.#network.destination(request, settings, true, step),
    );
  }

  /** The provider is reached as the API is, but gets none of its headers, cookies or query, and is not followed elsewhere. */
  #postGrant({ url, form, client, authorization }: Grant, api: Settings, step: HttpStep): Promise<HttpResponseRecord> {
    const isSameOrigin = parseUrl(url)?.origin === parseUrl(api.baseUrl ?? "")?.origin;
    const headers = BUILT_IN.headers.map(([name, value]): [string, string] => [
      name,
      name === "Accept" ? "application/json" : value,
    ]);
    if (authorization) headers.push(["Authorization", authorization]);
    if (isSameOrigin) headers.push(...api.headers.filter(([name]) => name.toLowerCase() === "host"));
    const { tls, proxy, timeoutMs, retries, retry } = api;
    const reach = isSameOrigin && { socketPath: api.socketPath, isHttp2: api.isHttp2, isLenient: api.isLenient };
    const settings = {
      ...BUILT_IN,
      ...reach,
      headers,
      tls,
      proxy,
      timeoutMs,
      retries,
      retry,
      cookieJar: false,
      maxRedirects: 0,
    };
    const draft = draftRequest("POST", url, { url, form: { ...form, ...client } }, settings, step);
    return new RequestChain(this.#network, draft, settings, step, { isShared: true }).run((response) => response);
  }
}
