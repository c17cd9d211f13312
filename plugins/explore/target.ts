import { type HttpResponseRecord, isMapping, type Mapping, ScenarioMistake } from "runsheet/kit";
import { headerValue } from "runsheet/kit/http";
import type { ApiDocument, ApiOperation, ApiParameter, Judgement, Violation } from "runsheet/kit/openapi";
import { isJsonType, shapeOf, writeRequest } from "runsheet/kit/openapi";
import { isLoopback, valueAt } from "#helpers";
import type { Defaults } from "./defaults.ts";
import type { Draft } from "./draft.ts";
import { type Order, REMOTE_HINT, remoteRefusal } from "./options.ts";
import { bodyMedia } from "./starts.ts";

/** Beyond this a server or proxy may refuse a request for its size alone. */
const LONGEST_HEAD = 4000;
const trimmed = (url: string): string => url.replace(/\/+$/, "");

/** The API as one case reaches it: where it is, and what a request to it looks like on the wire. */
export class Target {
  readonly document: ApiDocument;
  readonly #defaults: Defaults;
  readonly #apiUrl: string | undefined;
  readonly #baseUrl: string;

  /** Throws `ScenarioMistake` for a base URL that may not be explored. */
  constructor(document: ApiDocument, order: Order, defaults: Defaults) {
    this.document = document;
    this.#defaults = defaults;
    this.#apiUrl = order.apiUrl && trimmed(order.apiUrl);
    const own = defaults.baseUrl && trimmed(defaults.baseUrl);
    const baseUrl = own && `${this.#apiUrl ?? own}/`.startsWith(`${own}/`) ? own : this.#apiUrl;
    if (!baseUrl || !URL.canParse(baseUrl))
      throw new ScenarioMistake("explore needs the whole URL of the service", {
        hint: "set base_url in [plugins.http], or with http.defaults in a context of [run] use",
      });
    if (!order.allowRemote && !isLoopback(baseUrl))
      throw new ScenarioMistake(remoteRefusal(baseUrl), { hint: REMOTE_HINT });
    this.#baseUrl = baseUrl;
  }

  get timeoutMs(): number {
    return this.#defaults.timeoutMs;
  }

  /** What stands between the base URL and the operation's own path. */
  #prefix({ servers: [server = ""] }: ApiOperation): string {
    if (this.#apiUrl) return this.#apiUrl.slice(this.#baseUrl.length);
    return new URL(this.#baseUrl).pathname === "/" ? trimmed(server.replace(/^([a-z]+:)?\/\/[^/]*/i, "")) : "";
  }

  /** The project sends it by itself, or it is a credential. */
  isSupplied({ name, place }: Pick<ApiParameter, "name" | "place">): boolean {
    const isScheme = Object.values(this.document.securitySchemes).some(
      (scheme) => scheme.place === place && scheme.name?.toLowerCase() === name.toLowerCase(),
    );
    if (isScheme || place === "path") return isScheme;
    const names = this.#defaults.names[place];
    if (place !== "header") return names.includes(name);
    return (
      /^(authorization|content-.*|host)$/i.test(name) || names.some((each) => each.toLowerCase() === name.toLowerCase())
    );
  }

  /** Whether the request would reach its operation, and carry its values unchanged. */
  canSend({ operation, values }: Draft): boolean {
    const { target, headers } = writeRequest(operation, values);
    const [path = ""] = target.split("?");
    const segments = path.split("/");
    const hasBadSegment = operation.path
      .split("/")
      .some((template, at) => template.includes("{") && /^\.{0,2}$|%2F|%5C|%00/i.test(segments[at] ?? ""));
    const route = this.document.routes(path, "").find((each) => each.operation.method === operation.method);
    return (
      !hasBadSegment &&
      (route === undefined || shapeOf(route.operation.path) === shapeOf(operation.path)) &&
      target.length + headers.flat().join("").length <= LONGEST_HEAD &&
      headers.every(([, text]) => /^[!-~]([ -~]*[!-~])?$/.test(text))
    );
  }

  /** What the contract says of the request as it goes on the wire, or of the response to it. */
  judge({ operation, values }: Draft, response?: HttpResponseRecord): Judgement {
    const { target, ...written } = writeRequest(operation, values);
    const options = { operation, baseUrl: "", responseOnly: response !== undefined };
    return this.document.judge({ request: { ...written, url: target }, response }, options);
  }

  /** `1` is a valid string in a query, so only what is wrong in both forms counts as broken. */
  validity(draft: Draft): { broken: Violation[]; isValid: boolean } {
    const { operation, values } = draft;
    const onWire = this.judge(draft).request.filter(({ kind, path = [] }) => {
      const [place, name] = path as [ApiParameter["place"], string];
      return kind === "body" || (kind === "parameter" && !this.isSupplied({ place, name }));
    });
    const wrong = operation.parameters.filter((parameter) => {
      const value = values[parameter.place]?.[parameter.name];
      if (value === undefined) return parameter.required && !this.isSupplied(parameter);
      return parameter.model?.fits(value) === false;
    });
    const isBodyWrong =
      values.body === undefined
        ? operation.body?.required === true
        : values.body instanceof Uint8Array || bodyMedia(operation)?.model?.fits(values.body) === false;
    const broken = onWire.filter(({ path: [place, name] = [] }) => {
      if (place === "body") return isBodyWrong;
      // Many servers take `?limit=` for no limit at all, and no document says otherwise.
      const value = valueAt(values, [place as string, name as string]);
      return value !== "" && wrong.some((parameter) => parameter.place === place && parameter.name === name);
    });
    return { broken, isValid: onWire.length === 0 && wrong.length === 0 && !isBodyWrong };
  }

  /** The arguments of an `http` action, but for the method. */
  args({ operation, values, isAnonymous }: Draft): Mapping {
    const { target, headers, body } = writeRequest(operation, values);
    const type = headerValue(headers, "content-type") ?? "";
    const isJson = body !== undefined && isJsonType(type) && !(values.body instanceof Uint8Array);
    const named = headers.filter(([name]) => !(isJson && name === "Content-Type" && type === "application/json"));
    const withheld = isAnonymous ? this.#withheld() : {};
    const allHeaders = { ...Object.fromEntries(named), ...(isMapping(withheld.headers) && withheld.headers) };
    return {
      url: this.#prefix(operation) + target,
      ...(this.#baseUrl !== trimmed(this.#defaults.baseUrl ?? "") && { base_url: this.#baseUrl }),
      ...withheld,
      ...(Object.keys(allHeaders).length > 0 && { headers: allHeaders }),
      ...(isJson ? { json: values.body } : body && { body: body.toString() }),
    };
  }

  /** Takes away all that could be a credential, whether the document names it or not. */
  #withheld(): Mapping {
    const schemes = Object.values(this.document.securitySchemes);
    const nulls = (key: string, place: keyof Defaults["names"]): Mapping => {
      const isCredential = (name: string): boolean =>
        place === "cookie" ||
        /auth|key|token|secret|session|cookie/i.test(name) ||
        schemes.some((scheme) => scheme.place === place && scheme.name?.toLowerCase() === name.toLowerCase());
      const taken = this.#defaults.names[place].filter(isCredential).map((name) => [name, null]);
      return taken.length > 0 ? { [key]: Object.fromEntries(taken) } : {};
    };
    return {
      auth: false,
      cookie_jar: false,
      ...nulls("headers", "header"),
      ...nulls("query", "query"),
      ...nulls("cookies", "cookie"),
    };
  }
}
