import { ActionError, formatDuration, formatSize, messageOf } from "runsheet/kit";
import type { Hop } from "./types.ts";

export type FaultCode =
  | "HTTP_REFUSED"
  | "HTTP_DNS"
  | "HTTP_UNREACHABLE"
  | "HTTP_TLS"
  | "HTTP_TIMEOUT"
  | "HTTP_RESET"
  | "HTTP_PROXY"
  | "HTTP_BAD_RESPONSE"
  | "HTTP_TOO_LARGE"
  | "HTTP_BAD_REDIRECT"
  | "HTTP_NETWORK";

/** Why an exchange gave no response, in plain words. */
export class Fault extends Error {
  readonly code: FaultCode;
  readonly hint: string | undefined;

  constructor(code: FaultCode, message: string, { hint, cause }: { hint?: string; cause?: unknown } = {}) {
    super(message, { cause });
    this.code = code;
    this.hint = hint;
  }
}

export function httpError({ method, url }: Hop, fault: Fault, attempts: number): ActionError {
  const tries = attempts > 1 ? ` after ${attempts} attempts` : "";
  const { code, hint, cause } = fault;
  return new ActionError(`${method} ${url} failed${tries}: ${fault.message}`, {
    name: "HttpError",
    code,
    hint,
    cause,
    fields: { method, url, attempts },
  });
}

export function tooLarge(limit: number): Fault {
  return new Fault("HTTP_TOO_LARGE", `the response body is over ${formatSize(limit)}`, {
    hint: "raise max_body_size if it is meant to be",
  });
}

export function timedOut(timeoutMs: number, progress: { sent: boolean; received?: number }): Fault {
  const time = formatDuration(timeoutMs);
  let message = progress.sent ? `no response came within ${time}` : `no connection was made within ${time}`;
  if (progress.received !== undefined) {
    message = `the response had not ended after ${time} and ${formatSize(progress.received)}`;
  }
  return new Fault("HTTP_TIMEOUT", message, { hint: 'raise the request\'s "timeout" if it needs longer' });
}

export function tlsFault(cause: Error & { code?: string; reason?: string }): Fault {
  const code = cause.code ?? "";
  const fault = (message: string, hint?: string): Fault => new Fault("HTTP_TLS", message, { hint, cause });
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(code)) {
    return fault("the server does not speak TLS", "try http:// in place of https://");
  }
  if (/ALERT_(CERTIFICATE|BAD_CERTIFICATE|UNKNOWN_CA)/.test(code)) {
    return fault("the server wants a client certificate that it trusts", 'give one with "cert" and "key"');
  }
  const reason = cause.reason ?? cause.message;
  if (code.startsWith("ERR_SSL_")) return fault(`the TLS handshake failed (${reason})`);
  return fault(
    `the server's certificate is not trusted (${reason})`,
    'name its authority with "ca", or accept any certificate with "insecure: true"',
  );
}

/** `peer` is who was being spoken to: "the server" or "the proxy at ...". */
export function faultOf(error: unknown, peer: string): Fault {
  if (error instanceof Fault) return error;
  // A name with several addresses fails once for each.
  const cause = (error instanceof AggregateError ? (error.errors[0] ?? error) : error) as NodeJS.ErrnoException;
  const code = String(cause.code ?? "");
  const fault = (kind: FaultCode, message: string, hint?: string): Fault => new Fault(kind, message, { hint, cause });
  if (code === "ECONNREFUSED") {
    return fault("HTTP_REFUSED", `${peer} refused the connection`, "check that it is running, and on this port");
  }
  if (code === "ENOTFOUND" || code.startsWith("EAI_")) {
    return fault("HTTP_DNS", `the host name of ${peer} was not found`, "check its spelling");
  }
  if (/^E(HOST|NET)(UNREACH|DOWN)$|^EADDRNOTAVAIL$/.test(code))
    return fault("HTTP_UNREACHABLE", `${peer} cannot be reached`);
  if (code === "ETIMEDOUT") return fault("HTTP_TIMEOUT", `the connection to ${peer} timed out`);
  if (code.startsWith("ERR_SSL_")) return tlsFault(cause);
  if (code === "UND_ERR_HEADERS_OVERFLOW") return fault("HTTP_BAD_RESPONSE", "the response's headers are too large");
  if (cause.name === "HTTPParserError" || /^bad (response|upgrade)$/.test(cause.message)) {
    return fault("HTTP_BAD_RESPONSE", `${peer} did not answer with valid HTTP/1.1`);
  }
  if (/^(ECONNRESET|ECONNABORTED|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH_MISMATCH)$/.test(code)) {
    return fault("HTTP_RESET", `${peer} closed the connection before the response was complete`);
  }
  return fault("HTTP_NETWORK", messageOf(cause));
}
