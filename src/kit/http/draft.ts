import { type HeaderList, ScenarioMistake } from "runsheet/kit";
import { type Body, encodeBody } from "./body.ts";
import { hideUrlPassword, userinfoHeader } from "./credentials.ts";
import { headerValue, headerValues, withoutHeaders } from "./headers.ts";
import type { Settings } from "./settings.ts";
import type { Hop, HttpStep, RequestArgs } from "./types.ts";
import { fillUrl, splitUrl, underBase, withQuery } from "./url.ts";

const MANAGED = /^(transfer-encoding|keep-alive|upgrade|expect)$/i;
const CONTENT_TYPE = /^content-type$/i;

function withContentType(headers: HeaderList, body: Body, args: RequestArgs): HeaderList {
  const namedHere = args.headers && Object.keys(args.headers).some((name) => CONTENT_TYPE.test(name));
  const given = headerValue(headers, "content-type");
  if (namedHere) {
    if (!body.multipart || given === undefined || /boundary=/i.test(given)) return headers;
    const withBoundary = `${given}; boundary=${body.multipart.boundary}`;
    return headers.map(([name, value]) => [name, CONTENT_TYPE.test(name) ? withBoundary : value]);
  }
  if (given === undefined) return [...headers, ["Content-Type", body.type]];
  // A default type, most often JSON, cannot be true of a form.
  return args.form || args.multipart
    ? [...withoutHeaders(headers, CONTENT_TYPE), ["Content-Type", body.type]]
    : headers;
}

function checkFraming(headers: HeaderList, bodyLength: number): void {
  for (const [name, value] of headers) {
    const lower = name.toLowerCase();
    const refuse = (message: string, hint: string): never => {
      throw new ScenarioMistake(message, { hint, path: ["headers", name] });
    };
    if (MANAGED.test(name)) refuse(`the header "${name}" cannot be set`, "it belongs to the connection; remove it");
    if (lower === "content-length" && value !== String(bodyLength)) {
      refuse(`"${name}" is ${value}, but the body has ${bodyLength} bytes`, "remove it, and it is worked out");
    }
    if ((lower === "host" || lower === "content-length") && headerValues(headers, lower).length > 1) {
      refuse(`the header "${name}" cannot be repeated`, "keep one");
    }
  }
}

/** The first request that a step sends, but for its cookies. */
export function draftRequest(
  method: string,
  args: RequestArgs,
  settings: Settings,
  step: HttpStep,
): { hop: Hop; body?: Body } {
  if (method === "CONNECT") {
    throw new ScenarioMistake("CONNECT opens a tunnel, and has no response to check", {
      hint: 'to go through a proxy, set "proxy"',
      path: ["method"],
    });
  }
  const filled = fillUrl(step.parts("url"));
  hideUrlPassword(filled, step);
  const target = splitUrl(underBase(filled, settings.baseUrl).replace(/^ws(s?:)/i, "http$1"));
  const path = settings.query ? withQuery(target.path, settings.query, args.query) : target.path;
  const body = encodeBody(args, (file) => step.resolvePath(file));
  let headers = body ? withContentType(settings.headers, body, args) : settings.headers;
  const userinfo = userinfoHeader(target.authority, step);
  if (userinfo && args.auth === undefined && headerValue(headers, "authorization") === undefined) {
    headers = [...headers, ["Authorization", userinfo]];
  }
  checkFraming(headers, body?.bytes.length ?? 0);
  return { hop: { method, origin: target.origin, path, url: target.origin + path, headers, body: body?.bytes }, body };
}
