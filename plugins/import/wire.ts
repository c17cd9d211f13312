// A request that is known as it goes on the wire, from HAR, curl or OpenAPI, as a step.
import { randomUUID } from "node:crypto";
import type { HeaderList, Mapping } from "runsheet/kit";
import { headerValue } from "runsheet/kit/http";
import { inBody, inField, inHeader, inUrl, type Replace } from "./credentials.ts";
import { fieldMapping, JSON_TYPE, methodStep, plainJson } from "./request.ts";
import type { Destination } from "./suite.ts";
import { literal, type Piece, template } from "./text.ts";

export interface WireRequest {
  method: string;
  url: string;
  headers: HeaderList;
  body?: string;
  /** A part is text, or else its finished arguments. */
  parts?: [name: string, part: string | Mapping][];
  /** Further arguments, ready to be written. */
  options?: Mapping;
}

const MADE_BY_CLIENT =
  /^(:.*|host|content-length|connection|keep-alive|transfer-encoding|accept-encoding|te|proxy-connection)$/i;
const FORM = "application/x-www-form-urlencoded";

/** Stands in for expressions inside imported text, with marks that no such text can hold. */
export class Marks {
  readonly #edge = `m${randomUUID().replaceAll("-", "")}m`;
  readonly #codes: string[] = [];
  readonly #destination: Destination;

  constructor(destination: Destination) {
    this.#destination = destination;
  }

  mark(code: string): string {
    this.#codes.push(code);
    return `${this.#edge}${this.#codes.length - 1}${this.#edge}`;
  }

  readonly hide: Replace = (name, value) => {
    const { secrets, folder } = this.#destination;
    return value.includes(this.#edge) ? value : this.mark(secrets.keep(folder, name, value));
  };

  /** A credential from a URL is encoded already. */
  template(text: string, isUrl = false): string {
    const pieceOf = (part: string, index: number): Piece => {
      const code = this.#codes[Number(part)] as string;
      return index % 2 === 0 ? part : { code: isUrl && code.startsWith("env.") ? `${code} | safe` : code };
    };
    return template(text.split(this.#edge).map(pieceOf));
  }

  data(value: unknown): unknown {
    if (typeof value === "string") return this.template(value);
    if (Array.isArray(value)) return value.map((each) => this.data(each));
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [literal(key), this.data(each)]));
  }
}

/** The fields of a form, if sending them again would give the same fields in the same order. */
export function formFields(text: string): [string, string][] | undefined {
  const fields = [...new URLSearchParams(text)];
  const names = fields.map(([name]) => name);
  const isTogether = names.every((name, index) => names.indexOf(name) === index || names[index - 1] === name);
  const isForm = /^[^=&\s{]+=[^&\s]*(&[^=&\s]+=[^&\s]*)*$/.test(text) && !fields.join().includes("\ufffd");
  return isForm && isTogether ? fields : undefined;
}

function bodyArguments(
  { body, parts }: WireRequest,
  type: string,
  marks: Marks,
): [args: Mapping, impliedType?: string] {
  const fields = (pairs: readonly [string, string | Mapping][]): Mapping =>
    fieldMapping(
      pairs.map(([name, value]) => [
        literal(name),
        typeof value === "string" ? marks.template(inField(name, value, marks.hide)) : value,
      ]),
    );
  if (parts) return [{ multipart: fields(parts) }, type];
  if (body === undefined) return [{}];
  const form = type.startsWith(FORM) ? formFields(body) : undefined;
  if (form) return [{ form: fields(form) }, FORM];
  const hidden = inBody(type.startsWith(FORM) ? inUrl(body, marks.hide) : body, marks.hide);
  const json = JSON_TYPE.test(type) ? plainJson(hidden) : undefined;
  return json ? [{ json: marks.data(json) }, "application/json"] : [{ body: marks.template(hidden) }];
}

/** A URL under `base` is written as a path. */
export function wireStep(request: WireRequest, marks: Marks, base?: string, dropped: RegExp = MADE_BY_CLIENT): Mapping {
  const type = headerValue(request.headers, "content-type") ?? "";
  const [content, implied] = bodyArguments(request, type, marks);
  const own = implied === type ? request.headers.filter(([name]) => !/^content-type$/i.test(name)) : request.headers;
  const headers = own
    .filter(([name]) => !dropped.test(name))
    .map(([name, value]) => [literal(name), marks.template(inHeader(name, value, marks.hide))] as const);
  const whole = request.url.replace(/#.*/s, "");
  const url = base !== undefined && `${whole}/`.startsWith(`${base}/`) ? whole.slice(base.length) || "/" : whole;
  return methodStep(request.method, {
    url: marks.template(inUrl(url, marks.hide), true),
    ...(headers.length > 0 && { headers: fieldMapping(headers, true) }),
    ...content,
    ...request.options,
  });
}

/** The origin that most of the URLs have. */
export function commonOrigin(urls: readonly string[]): string | undefined {
  const counts = new Map<string, number>();
  for (const url of urls) {
    const origin = /^https?:\/\/[\w.:[\]-]+(?=\/|$)/.exec(url)?.[0];
    if (origin) counts.set(origin, (counts.get(origin) ?? 0) + 1);
  }
  return [...counts].toSorted((a, b) => b[1] - a[1])[0]?.[0];
}
