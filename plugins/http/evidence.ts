import { formatDuration, formatSize, type HeaderList } from "runsheet/kit";
import type { Body, Hop, HttpStep, Settings } from "runsheet/kit/http";
import { headerValue, isBinary, masked } from "runsheet/kit/http";
import { curlLine } from "./curl.ts";
import type { Exchange } from "./exchange.ts";

export interface Trace {
  /** The request as the step described it, with its cookies. */
  first: Hop;
  body: Body | undefined;
  settings: Settings;
  last: Exchange;
  redirects: number;
  durationMs: number;
}

function message(firstLine: string, headers: HeaderList): string {
  return [firstLine, ...masked(headers).map(([name, value]) => `${name}: ${value}`)].join("\n");
}

function shown(bytes: Buffer, text: string, type: string | undefined): string {
  return isBinary(text, undefined) ? `(${formatSize(bytes.length)} of ${type ?? "binary data"})` : text;
}

function requestBody({ bytes, type, multipart }: Body): string {
  if (!multipart) return shown(bytes, bytes.toString(), type);
  const lines = multipart.parts.map((part) => {
    const about = [part.filename, part.type].filter(Boolean).join(", ");
    return `${part.name}${about && ` (${about})`}: ${shown(part.bytes, part.bytes.toString(), part.type)}`;
  });
  return lines.join("\n");
}

export function outcomeOf({ response, fault }: Exchange): string {
  return String(response?.status ?? fault?.code ?? "aborted");
}

/** Leaves the summary and details. The texts are made only if a report shows them. */
export function leaveEvidence({ first, body, settings, last, redirects, durationMs }: Trace, step: HttpStep): void {
  const { head, response } = last;
  step.summary(`${first.method} ${first.path} → ${outcomeOf(last)} (${formatDuration(durationMs)})`);
  step.detail("request", () => {
    const start = message(`${first.method} ${first.url}`, first.headers);
    return body?.bytes.length ? `${start}\n\n${requestBody(body)}` : start;
  });
  if (head) step.detail("response", () => message(`${head.status} ${head.statusText}`.trim(), head.headers));
  if (response?.body.length) {
    step.detail("response body", () =>
      shown(response.body, response.text, headerValue(response.headers, "content-type")),
    );
  }
  step.detail("curl", () => curlLine({ ...first, headers: masked(first.headers) }, body, settings, redirects > 0));
}
