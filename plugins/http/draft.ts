import { type HeaderList, ScenarioMistake, type TextPart } from "runsheet/kit";
import {
  type Body,
  boundaryOf,
  encodeBody,
  fillUrl,
  headerValue,
  headerValues,
  type RequestArgs,
  underBase,
  withoutHeaders,
} from "runsheet/kit/http";
import { userinfoHeader } from "./auth/basic.ts";
import { hideInBody, hideInUrl } from "./secrets.ts";
import type { Settings } from "./settings.ts";
import { splitUrl, withQuery } from "./target.ts";
import type { Hop, HttpStep } from "./types.ts";

const MANAGED = /^(keep-alive|upgrade)$/i;
const SINGLE = /^(host|content-length|transfer-encoding)$/i;
const CONTENT_TYPE = /^content-type$/i;

/** The first request that a step sends, but for its cookies and its login. */
export interface Draft {
  hop: Hop;
  body?: Body;
}

/** The request's body, and its headers with the Content-Type that goes with it. */
function withBody(args: RequestArgs, headers: HeaderList, step: HttpStep): { headers: HeaderList; body?: Body } {
  const namedHere = args.headers && Object.keys(args.headers).some((name) => CONTENT_TYPE.test(name));
  let declared = headerValue(headers, "content-type");
  // A default type, most often JSON, cannot be true of a form.
  const suits = args.form ? /urlencoded/i : args.multipart ? /^\s*multipart\//i : undefined;
  if (!namedHere && suits && !suits.test(declared ?? "")) declared = undefined;
  const body = encodeBody(args, step.resolvePath, declared);
  if (!body) return { headers };
  hideInBody(body, step);
  if (declared === undefined) {
    return {
      body,
      headers: namedHere ? headers : [...withoutHeaders(headers, CONTENT_TYPE), ["Content-Type", body.type]],
    };
  }
  if (!body.multipart || boundaryOf(declared) !== undefined) return { body, headers };
  const withBoundary = `${declared}; boundary=${body.multipart.boundary}`;
  return { body, headers: headers.map(([name, value]) => [name, CONTENT_TYPE.test(name) ? withBoundary : value]) };
}

function headerMistake(name: string, message: string, hint: string): ScenarioMistake {
  return new ScenarioMistake(message, { hint, path: ["headers", name] });
}

function checkFraming(headers: HeaderList, bodyLength: number): void {
  for (const [name, value] of headers) {
    const lower = name.toLowerCase();
    if (MANAGED.test(name)) {
      throw headerMistake(name, `the header "${name}" cannot be set`, "it belongs to the connection; remove it");
    }
    if (lower === "transfer-encoding" && !/^chunked$/i.test(value)) {
      throw headerMistake(name, `"${name}" can only be chunked`, "for a compressed body, set Content-Encoding");
    }
    if (lower === "transfer-encoding" && headerValue(headers, "content-length") !== undefined) {
      throw headerMistake(name, `"${name}" and Content-Length are both given`, "keep one");
    }
    if (lower === "content-length" && value !== String(bodyLength)) {
      throw headerMistake(
        name,
        `"${name}" is ${value}, but the body has ${bodyLength} bytes`,
        "remove it, and it is worked out",
      );
    }
    if (SINGLE.test(name) && headerValues(headers, lower).length > 1) {
      throw headerMistake(name, `the header "${name}" cannot be repeated`, "keep one");
    }
  }
}

/** The whole URL that a step names. */
export function urlOf(parts: readonly TextPart[], settings: Settings, step: HttpStep): string {
  const filled = fillUrl(parts);
  hideInUrl(filled, step);
  return underBase(filled, settings.baseUrl);
}

export function draftRequest(
  method: string,
  url: string,
  args: RequestArgs,
  settings: Settings,
  step: HttpStep,
): Draft {
  const target = splitUrl(url);
  const path = settings.query ? withQuery(target.path, settings.query, args.query) : target.path;
  if (settings.query) hideInUrl(path, step);
  let { headers, body } = withBody(args, settings.headers, step);
  const userinfo = target.login && userinfoHeader(target.login);
  if (userinfo && args.auth === undefined && headerValue(headers, "authorization") === undefined) {
    headers = [...headers, ["Authorization", userinfo]];
  }
  checkFraming(headers, body?.bytes.length ?? 0);
  return { hop: { method, origin: target.origin, path, url: target.origin + path, headers, body: body?.bytes }, body };
}
