import { isUtf8 } from "node:buffer";
import type { HeaderList, HttpExchange, HttpRequestRecord, HttpResponseRecord } from "runsheet/kit";
import { isBinary } from "./decode.ts";
import type { HarEntry, HarPair } from "./har.ts";
import { multipartParams } from "./har-multipart.ts";
import { cookiePairs, headerValue, headerValues } from "./headers.ts";

const pairs = (list: Iterable<readonly [string, string]>): HarPair[] =>
  [...list].map(([name, value]) => ({ name, value }));
const message = (headers: HeaderList, body: Buffer | undefined, version = 1.1): object => ({
  httpVersion: `HTTP/${version.toFixed(1)}`,
  headersSize: -1,
  bodySize: headerValue(headers, "content-encoding") ? -1 : (body?.length ?? 0),
});

function postData({ headers, body }: HttpRequestRecord): HarEntry["request"]["postData"] {
  if (!body?.length) return undefined;
  const mimeType = headerValue(headers, "content-type") ?? "application/octet-stream";
  if (/^application\/x-www-form-urlencoded/i.test(mimeType))
    return { mimeType, params: pairs(new URLSearchParams(body.toString())) };
  if (/^multipart\/form-data/i.test(mimeType)) return { mimeType, params: multipartParams(body.toString(), mimeType) };
  return {
    mimeType,
    ...(isUtf8(body) ? { text: body.toString() } : { text: body.toString("base64"), _encoding: "base64" }),
  };
}

function content({ headers, body, text }: HttpResponseRecord): object {
  const mimeType = headerValue(headers, "content-type");
  return {
    size: body.length,
    mimeType: mimeType ?? "",
    ...(isBinary(text, mimeType) || /\p{Cs}/u.test(text)
      ? { text: body.toString("base64"), encoding: "base64" }
      : { text }),
  };
}

function responseOf({ response, error }: HttpExchange): HarEntry["response"] {
  const headers = response?.headers ?? [];
  return {
    status: response?.status ?? 0,
    statusText: response?.statusText ?? "",
    ...message(headers, response?.body, response?.httpVersion),
    headers: pairs(headers),
    cookies: pairs(headerValues(headers, "set-cookie").flatMap((header) => cookiePairs(header).slice(0, 1))),
    content: response ? content(response) : { size: 0, mimeType: "x-unknown" },
    redirectURL: headerValue(headers, "location") ?? "",
    _error: error && `${error.code}: ${error.message}`,
  } as HarEntry["response"];
}

/** One exchange in HAR 1.2. Nothing in it is redacted: `saveArtifact` does that, as data, to a `.har` file. */
export function harEntry(exchange: HttpExchange): HarEntry {
  const { request, pathTemplate, retried, contract } = exchange;
  const { headers } = request;
  const time = Math.round(exchange.durationMs * 10) / 10;
  const [, origin = "", rest = ""] = /^(\w+:\/\/[^/]*)(.*)$/s.exec(request.url) ?? [];
  return {
    startedDateTime: new Date(exchange.startedAt).toISOString(),
    time,
    request: {
      method: request.method,
      url: origin + rest.replace(/[[\]|]|%(?![\da-f]{2})/gi, encodeURIComponent),
      ...message([], request.body, exchange.response?.httpVersion),
      headers: pairs(headers),
      cookies: pairs(headerValues(headers, "cookie").flatMap(cookiePairs)),
      queryString: pairs(new URL(request.url).searchParams),
      postData: postData(request),
      _pathTemplate: pathTemplate,
    },
    response: responseOf(exchange),
    cache: {},
    timings: { send: 0, wait: time, receive: 0 },
    _runsheet: { retried, contract },
  } as HarEntry;
}
