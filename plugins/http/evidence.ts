import { formatDuration, formatSize, type HeaderList } from "runsheet/kit";
import { type Body, decodeText, headerValue, isBinary } from "runsheet/kit/http";
import type { RequestChain } from "./chain.ts";
import { curlLine } from "./curl.ts";
import { pathTemplate } from "./path-template.ts";
import type { RoundTrip } from "./transport/round-trip.ts";
import type { HttpStep } from "./types.ts";

const ABORTED = { code: "HTTP_ABORTED", message: "the step was stopped before the response was complete" };

function message(firstLine: string, headers: HeaderList): string {
  return [firstLine, ...headers.map(([name, value]) => `${name}: ${value}`)].join("\n");
}

function shown(bytes: Buffer, type: string | undefined, text = decodeText(bytes, type)): string {
  // A few faulty bytes do not make a page unreadable.
  const isUnreadable = text.includes("\0") || (isBinary(text, undefined) && isBinary(text, type));
  return isUnreadable
    ? `(${formatSize(bytes.length)} of ${type ?? "binary data"})`
    : text.replace(/\p{Cs}/gu, "\ufffd");
}

function requestBody({ bytes, type, text, multipart }: Body): string {
  if (!multipart) return shown(bytes, type, text);
  const lines = multipart.parts.map((part) => {
    const about = [part.filename, part.type].filter(Boolean).join(", ");
    // A plain field is written as in a form, where the redactor looks for a credential's name.
    return `${part.name}${about ? ` (${about}): ` : "="}${shown(part.bytes, part.type)}`;
  });
  return lines.join("\n");
}

export function outcomeOf({ response, error, fileError }: RoundTrip): string {
  return String(response?.status ?? error?.code ?? (fileError ? "not saved" : "aborted"));
}

/** Leaves the summary and details. The texts are made only if a report shows them. */
export function leaveEvidence({ draft, settings, redirects, last, durationMs }: RequestChain, step: HttpStep): void {
  if (!last) return;
  const { head, response } = last;
  const first = (redirects[0] ?? last).request;
  const { body } = draft;
  step.summary(`${first.method} ${draft.hop.path} → ${outcomeOf(last)} (${formatDuration(durationMs)})`);
  step.detail("request", () => {
    const start = message(`${first.method} ${first.url}`, first.headers);
    return body?.bytes.length ? `${start}\n\n${requestBody(body)}` : start;
  });
  if (redirects.length > 0) {
    const trips = [...new Set([...redirects, last])];
    step.detail("redirects", () =>
      trips.map((trip) => `${trip.request.method} ${trip.request.url} → ${outcomeOf(trip)}`).join("\n"),
    );
  }
  if (head) step.detail("response", () => message(`${head.status} ${head.statusText}`.trim(), head.headers));
  if (response?.body.length) {
    step.detail("response body", () =>
      shown(response.body, headerValue(response.headers, "content-type"), response.text),
    );
  }
  step.detail("curl", () =>
    curlLine(first, body, settings, { followed: redirects.length > 0, saveTo: last.options.saveTo }),
  );
}

/** Tells other plugins of a trip. */
export function announce(
  { settings, redirects }: RequestChain,
  trip: RoundTrip,
  retried: boolean,
  step: HttpStep,
): Promise<void> {
  const { request, response, durationMs } = trip;
  const error = trip.error ?? ABORTED;
  return step.emit("http.exchange", {
    request: { method: request.method, url: request.url, headers: trip.sentHeaders, body: request.body },
    response,
    error: response ? undefined : { code: error.code, message: error.message },
    pathTemplate: redirects.length === 0 ? pathTemplate(step.parts("url"), settings.baseUrl) : undefined,
    baseUrl: settings.baseUrl,
    startedAt: Math.round(Date.now() - durationMs),
    durationMs,
    retried,
    contract: settings.contract,
  });
}
