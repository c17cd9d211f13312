import { stripVTControlCharacters } from "node:util";
import { ActionError, messageOf } from "runsheet/kit";

// Playwright's errors are never kept as causes: their call logs repeat what was typed into a field.

const NETWORK_REASONS: Record<string, string> = {
  ERR_CONNECTION_REFUSED: "the connection was refused",
  ERR_CONNECTION_RESET: "the connection was reset",
  ERR_EMPTY_RESPONSE: "the server closed the connection with no response",
  ERR_NAME_NOT_RESOLVED: "the host name is unknown",
  ERR_UNSAFE_PORT: "browsers refuse to use that port",
  ERR_FILE_NOT_FOUND: "there is no such file",
  ERR_TOO_MANY_REDIRECTS: "it redirects without end",
  ERR_CERT_AUTHORITY_INVALID: "its certificate is not trusted",
};

const OBSTACLES: [sign: RegExp, reason: string][] = [
  [/intercepts pointer events/, "another element covers it"],
  [/element is not enabled|option being selected is not enabled/, "it is disabled"],
  [/element is not editable/, "it is read-only"],
  [/element is not stable/, "it keeps moving"],
  [/element is outside of the viewport/, "it is outside the window"],
  [/did not find some options/, "it has no such option"],
  [/waiting for scheduled navigations/, "the page that it leads to did not answer"],
];

export function browserError(message: string, code: string, hint?: string): ActionError {
  return new ActionError(message, { name: "BrowserError", code, hint });
}

export function isTimeout(error: unknown): boolean {
  return error instanceof Error && error.name === "TimeoutError";
}

/** Playwright's first line, without the name of its method. */
export function reasonOf(error: unknown): string {
  const [line = ""] = stripVTControlCharacters(messageOf(error)).split("\n");
  const network = /net::(ERR_\w+)/.exec(line)?.[1];
  if (network) return NETWORK_REASONS[network] ?? network;
  if (/has been closed|crashed/.test(line)) return "the page has closed or crashed";
  return line
    .replace(/^\w+\.[\w$]+: (Error: )*/, "")
    .replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase())
    .replace(/\.$/, "");
}

/** What Playwright was last waiting for when its time ran out. */
export function obstacleIn(error: unknown): string {
  for (const line of messageOf(error).split("\n").reverse()) {
    const found = OBSTACLES.find(([sign]) => sign.test(line));
    if (found) return found[1];
  }
  return "the page did not respond";
}
