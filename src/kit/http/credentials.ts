import { type HeaderList, REDACTED, ScenarioMistake, type StepContext } from "runsheet/kit";
import { checkHeaderText, pairsOf } from "./headers.ts";
import type { Auth, SettingsArgs } from "./types.ts";

type Secrets = Pick<StepContext, "secret">;

/** Headers that prove who is asking. Their values are secrets, and they do not follow a redirect to another origin. */
export const CREDENTIAL_HEADER =
  /^((proxy-)?authorization|cookie|(.+-)?(api-?key|(auth|access|api|csrf|xsrf|private|security|session)-?token|secret))$/i;

const SESSION_COOKIE = /sess|sid|token|auth|jwt|key|secret|[cx]srf/i;

export function basic(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;
}

export function authorization(auth: Auth): string {
  if (!auth.basic) {
    checkHeaderText(String(auth.bearer), "the token", ["auth", "bearer"]);
    return `Bearer ${auth.bearer}`;
  }
  const username = String(auth.basic.username);
  if (username.includes(":")) {
    throw new ScenarioMistake("a Basic username cannot hold a colon", {
      hint: "the server would read the rest as part of the password",
      path: ["auth", "basic", "username"],
    });
  }
  return basic(username, String(auth.basic.password));
}

/** Splits a Cookie header, or the start of a Set-Cookie header. */
export function cookiePairs(header: string): [name: string, value: string][] {
  return header
    .split(";")
    .filter((pair) => pair.trim() !== "")
    .map((pair) => {
      const equals = pair.indexOf("=");
      return [pair.slice(0, Math.max(equals, 0)).trim(), pair.slice(equals + 1).trim()];
    });
}

/** A secret is hidden wherever it appears, so `lang=en` or `consent=accepted` must not become one. */
export function hideCookie(name: string, value: string, step: Secrets): void {
  const bare = value.replace(/^"(.*)"$/, "$1");
  const plainWord = bare.length < 12 && /^[A-Za-z][a-z]*$/.test(bare);
  const shortest = SESSION_COOKIE.test(name) && !plainWord ? 4 : 8;
  if (bare.length < shortest || plainWord) return;
  step.secret(bare);
  if (bare.includes("%")) step.secret(percentDecoded(bare));
}

export function percentDecoded(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}

export function hideHeaders(headers: HeaderList, step: Secrets): void {
  for (const [name, value] of headers) {
    if (!CREDENTIAL_HEADER.test(name)) continue;
    if (name.toLowerCase() === "cookie") {
      for (const pair of cookiePairs(value)) hideCookie(...pair, step);
      continue;
    }
    const [, scheme, proof = value.trim()] = /^\s*([A-Za-z][\w-]*) +(\S.*?)\s*$/.exec(value) ?? [];
    // A negative test sends the bare word, which is no secret.
    if (/^(bearer|basic)?$/i.test(proof)) continue;
    step.secret(proof);
    if (scheme?.toLowerCase() !== "basic") continue;
    const password = /:(.+)/s.exec(Buffer.from(proof, "base64").toString())?.[1];
    if (password) step.secret(password);
  }
}

/** Headers as reports and recordings show them. Some cookies are too plain to hide everywhere, but none shows here. */
export function masked(headers: HeaderList): HeaderList {
  return headers.map(([name, value]) => {
    if (/^cookie$/i.test(name)) return [name, value.replace(/=[^;]+/g, `=${REDACTED}`)];
    return [name, /^set-cookie$/i.test(name) ? value.replace(/^([^=;]*=)[^;]+/, `$1${REDACTED}`) : value];
  });
}

/** The Basic credentials in a URL's `user:password@`, which become secrets. */
export function userinfoHeader({ username, password }: URL, step: Secrets): string | undefined {
  if (username === "" && password === "") return undefined;
  const header = basic(percentDecoded(username), percentDecoded(password));
  hideHeaders([["Authorization", header]], step);
  return header;
}

/** Works on text, so that a URL which is refused does not show its password either. */
export function hideUrlPassword(url: string, step: Secrets): void {
  const password = url.includes("@") && /^(?:\w+:\/\/)?[^/:?#]*:([^/?#]+)@/.exec(url)?.[1];
  if (password) step.secret([password, percentDecoded(password)]);
}

/** Runs before the arguments are looked at, so that no message about them shows a secret. */
export function hideCredentials(args: SettingsArgs, step: Secrets): void {
  const { auth, headers, cookies } = args;
  const { basic: login, bearer } = auth || {};
  if (bearer !== undefined) step.secret(String(bearer));
  if (login) hideHeaders([["Authorization", basic(String(login.username), String(login.password))]], step);
  if (headers) hideHeaders(pairsOf(headers), step);
  if (cookies) for (const pair of pairsOf(cookies)) hideCookie(...pair, step);
  if (args.passphrase) step.secret(args.passphrase);
  for (const pem of [args.key, args.cert]) if (pem?.includes("PRIVATE KEY-----")) step.secret(pem);
  if (args.base_url) hideUrlPassword(args.base_url, step);
  if (args.proxy) hideUrlPassword(args.proxy, step);
}
