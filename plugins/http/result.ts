import { isUtf8 } from "node:buffer";
import { type HttpResponseRecord, type Mapping, parseJson } from "runsheet/kit";
import {
  decodeText,
  hasUnknownEncoding,
  headerMapping,
  headerValue,
  isBinary,
  isJsonLines,
  parseBody,
} from "runsheet/kit/http";
import { readAsHeaders } from "#helpers";
import type { RequestChain } from "./chain.ts";
import { isPiece } from "./transport/content.ts";
import { Download, type SavedFile } from "./transport/download.ts";
import type { RoundTrip } from "./transport/round-trip.ts";
import type { HttpStep } from "./types.ts";

/** A larger upload is read back only if a scenario asks. */
const LARGEST_EAGER_BODY = 64 * 1024;

const rounded = (milliseconds = 0): number => Math.round(milliseconds * 10) / 10;

function requestAsSent({ request: { method, url, body }, sentHeaders }: RoundTrip): Mapping {
  const headers = headerMapping(sentHeaders);
  if (!body) return { method, url, headers, body: null, text: "" };
  const read = (): { body: unknown; text: string } => {
    const text = decodeText(body, headerValue(sentHeaders, "content-type"));
    return { body: parseBody({ body, text, headers: sentHeaders }), text };
  };
  if (body.length <= LARGEST_EAGER_BODY) return Object.assign({ method, url, headers }, read());
  let content: ReturnType<typeof read> | undefined;
  const lazily = (key: "body" | "text"): PropertyDescriptor => ({
    enumerable: true,
    get() {
      content ??= read();
      return content[key];
    },
  });
  return Object.defineProperties({ method, url, headers }, { body: lazily("body"), text: lazily("text") });
}

function timingsOf({ connectTimes, firstByteMs, durationMs }: RoundTrip): Mapping {
  return {
    dns_ms: rounded(connectTimes?.dnsMs),
    connect_ms: rounded(connectTimes?.connectMs),
    tls_ms: rounded(connectTimes?.tlsMs),
    first_byte_ms: rounded(firstByteMs),
    download_ms: rounded(durationMs - firstByteMs),
    total_ms: rounded(durationMs),
  };
}

/** Nothing unless every value is valid, since a list with one missing could pass a check. */
function jsonLines(text: string, step: HttpStep): unknown[] | undefined {
  // A JSON sequence starts each value with this character, and may then spread it over lines.
  const records = text.split(text.startsWith("\x1e") ? "\x1e" : "\n").filter((record) => record.trim() !== "");
  const values: unknown[] = [];
  try {
    for (const record of records) values.push(parseJson(record));
    return values;
  } catch {
    step.note(`value ${values.length + 1} of the body is not valid JSON, so there is no "ndjson"`);
    return undefined;
  }
}

/** The Content-Encoding that a body is still in. Some servers put a charset in that header, and send plain text. */
function encodingLeft(response: HttpResponseRecord): string | undefined {
  const encoding = headerValue(response.headers, "content-encoding");
  if (!encoding || /^identity$/i.test(encoding) || response.body.length === 0) return undefined;
  const isUndone = !isPiece(response) && (!hasUnknownEncoding(response.headers) || !isBinary(response.text, undefined));
  return isUndone ? undefined : encoding;
}

function addContent(result: Mapping, response: HttpResponseRecord, parsesAnyJson: boolean, step: HttpStep): void {
  const { text, body: bytes } = response;
  const encoding = encodingLeft(response);
  if (encoding) {
    // With no `text`, no negative check of it passes.
    Object.assign(result, { body: bytes, bytes });
    step.note(`the body is still encoded as ${encoding}, so "body" is its bytes and there is no "text"`);
    return;
  }
  result.body = parseBody(response, step.note);
  if (parsesAnyJson && (result.body === text || result.body === bytes)) {
    try {
      result.body = parseJson(text);
    } catch {
      // It stays what it was.
    }
  }
  if (result.body !== bytes && !isUtf8(bytes) && /\p{Cs}/u.test(text)) {
    step.note('some bytes of the body are not valid text; if it is in another charset, name that with "charset"');
  }
  result.text = text;
  result.bytes = bytes;
  const values = isJsonLines(headerValue(response.headers, "content-type")) ? jsonLines(text, step) : undefined;
  if (values) result.ndjson = values;
}

function withFile(result: Mapping, { path, size, sha256 }: SavedFile): Mapping {
  return Object.assign(result, { size, saved_to: path, sha256 });
}

function warnOfStatus({ draft: { hop } }: RequestChain, status: number, step: HttpStep): void {
  const warning = {
    rule: "unchecked-status",
    message: `${hop.method} ${hop.path} answered ${status}, and nothing checks the status`,
    hint: 'say which status is right, with "expect: {status: ...}"',
  };
  // Cleanup often deletes what is gone already.
  step.warnUnlessChecked("status", warning, { inCleanup: status >= 500 });
}

/** What a step gives, in the shape of `resultSchema`. */
export function resultOf(
  chain: RequestChain,
  response: HttpResponseRecord,
  step: HttpStep,
): Mapping | Promise<Mapping> {
  const trip = chain.last as RoundTrip;
  const { status } = response;
  if (status >= 400) warnOfStatus(chain, status, step);
  const result: Mapping = {
    status,
    status_text: response.statusText,
    headers: headerMapping(response.headers),
    size: response.body.length,
    cookies: readAsHeaders(chain.cookies.values),
    set_cookies: chain.cookies.withAttributes,
    url: chain.hop.url,
    redirects: chain.redirects.map(({ head, request }) => ({
      status: head?.status,
      url: request.url,
      headers: headerMapping(head?.headers ?? []),
    })),
    request: requestAsSent(trip),
    http_version: response.httpVersion,
    duration_ms: rounded(chain.durationMs),
    timings: timingsOf(trip),
    attempts: chain.attempts,
  };
  // A streamed body is absent and not empty, so that no negative check of it passes.
  if (trip.saved) return withFile(result, trip.saved);
  addContent(result, response, chain.settings.parsesAnyJson, step);
  const { saveTo } = trip.options;
  if (saveTo === undefined) return result;
  // An error page is saved too, so that no file from an earlier run is taken for this one's.
  return new Download(saveTo)
    .receive([response.body], [], Number.POSITIVE_INFINITY)
    .then((saved) => withFile(result, saved));
}
