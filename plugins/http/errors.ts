import { ActionError, formatDuration, formatSize, messageOf } from "runsheet/kit";

export type TransportCode =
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
  | "HTTP_VERSION"
  | "HTTP_AUTH"
  | "HTTP_NETWORK";

/** The parser's reasons that its lenient mode may pass over. */
const FORGIVABLE = /header value|expected (CR|LF)|chunk size|can't be present with/;

/** Why an exchange gave no response, in plain words. */
export class TransportError extends Error {
  readonly code: TransportCode;
  readonly hint: string | undefined;

  constructor(code: TransportCode, message: string, { hint, cause }: { hint?: string; cause?: unknown } = {}) {
    super(message, { cause });
    this.code = code;
    this.hint = hint;
  }
}

export function httpError(
  { method, url }: { method: string; url: string },
  error: TransportError,
  attempts: number,
): ActionError {
  const tries = attempts > 1 ? ` after ${attempts} attempts` : "";
  const { code, hint, cause } = error;
  return new ActionError(`${method} ${url} failed${tries}: ${error.message}`, {
    name: "HttpError",
    code,
    hint,
    cause,
    fields: { method, url, attempts },
  });
}

export function tooLarge(limit: number): TransportError {
  return new TransportError("HTTP_TOO_LARGE", `the response body is over ${formatSize(limit)}`, {
    hint: "raise max_body_size if it is meant to be",
  });
}

export function closedEarly(peer: string, cause?: unknown): TransportError {
  return new TransportError("HTTP_RESET", `${peer} closed the connection before the response was complete`, { cause });
}

export function noHttp2(cause?: unknown): TransportError {
  return new TransportError("HTTP_VERSION", "the server does not speak HTTP/2", {
    hint: 'set "http_version: 1.1"',
    cause,
  });
}

export function timedOut(timeoutMs: number, progress: { sent: boolean; received?: number }): TransportError {
  const time = formatDuration(timeoutMs);
  let message = progress.sent ? `no response came within ${time}` : `no connection was made within ${time}`;
  if (progress.received !== undefined) {
    message = `the response had not ended after ${time} and ${formatSize(progress.received)}`;
  }
  return new TransportError("HTTP_TIMEOUT", message, { hint: 'raise the request\'s "timeout" if it needs longer' });
}

export function tlsError(cause: Error & { code?: string; reason?: string }): TransportError {
  const code = cause.code ?? "";
  const worded = (message: string, hint?: string): TransportError =>
    new TransportError("HTTP_TLS", message, { hint, cause });
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(code)) {
    return worded("the server does not speak TLS", "try http:// in place of https://");
  }
  if (/ALERT_(CERTIFICATE|BAD_CERTIFICATE|UNKNOWN_CA)/.test(code)) {
    return worded("the server wants a client certificate that it trusts", 'give one with "cert" and "key"');
  }
  if (/NO_APPLICATION_PROTOCOL/.test(code)) {
    return new TransportError("HTTP_VERSION", "the server refused this version of HTTP", {
      hint: 'try another "http_version"',
      cause,
    });
  }
  const reason = cause.reason ?? cause.message;
  if (code.startsWith("ERR_SSL_")) return worded(`the TLS handshake failed (${reason})`);
  return worded(
    `the server's certificate is not trusted (${reason})`,
    'name its authority with "ca", or accept any certificate with "insecure: true"',
  );
}

/** `peer` is who was being spoken to: "the server" or "the proxy at ...". */
export function transportError(error: unknown, peer: string): TransportError {
  if (error instanceof TransportError) return error;
  // A name with several addresses fails once for each.
  const cause = (error instanceof AggregateError ? (error.errors[0] ?? error) : error) as NodeJS.ErrnoException;
  const code = String(cause.code ?? "");
  const worded = (kind: TransportCode, message: string, hint?: string): TransportError =>
    new TransportError(kind, message, { hint, cause });
  if (code === "ECONNREFUSED") {
    return worded("HTTP_REFUSED", `${peer} refused the connection`, "check that it is running, and on this port");
  }
  if (code === "ENOTFOUND" || code.startsWith("EAI_")) {
    return worded("HTTP_DNS", `the host name of ${peer} was not found`, "check its spelling");
  }
  if (/^E(HOST|NET)(UNREACH|DOWN)$|^EADDRNOTAVAIL$/.test(code))
    return worded("HTTP_UNREACHABLE", `${peer} cannot be reached`);
  if (code === "ETIMEDOUT") return worded("HTTP_TIMEOUT", `the connection to ${peer} timed out`);
  if (code.startsWith("ERR_SSL_")) return tlsError(cause);
  if (code === "ENOENT") return worded("HTTP_REFUSED", `there is nothing at ${peer}`, "check that it is running");
  if (code === "ERR_HTTP2_HEADER_SINGLE_VALUE")
    return worded("HTTP_VERSION", `over HTTP/2, ${cause.message}`, 'keep one, or set "http_version: 1.1"');
  if (code === "HPE_HEADER_OVERFLOW") return worded("HTTP_BAD_RESPONSE", "the response's headers are too large");
  if (code.startsWith("HPE_") && code !== "HPE_INVALID_EOF_STATE") {
    const { reason = code, rawPacket } = cause as { reason?: string; rawPacket?: Buffer };
    // Whatever else it is told, a server of HTTP/2 alone starts with a SETTINGS frame.
    const isHttp2 = rawPacket?.[0] === 0 && rawPacket[3] === 4;
    const lenience = FORGIVABLE.test(reason) ? 'if the server cannot be mended, try "lenient: true"' : undefined;
    const hint = isHttp2 ? 'it speaks HTTP/2, so set "http_version: 2"' : lenience;
    return worded("HTTP_BAD_RESPONSE", `${peer} did not answer with valid HTTP/1.1 (${reason})`, hint);
  }
  if (/^(ECONNRESET|ECONNABORTED|EPIPE|HPE_INVALID_EOF_STATE)$/.test(code)) return closedEarly(peer, cause);
  return worded("HTTP_NETWORK", messageOf(cause));
}
