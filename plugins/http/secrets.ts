import type { HeaderList, StepContext } from "runsheet/kit";
import { type Body, credentialsInData, credentialsInHeaders, credentialsInText, pairsOf } from "runsheet/kit/http";
import { credentialsInCookie, isMapping } from "#helpers";
import type { SettingsArgs } from "./types.ts";

// Tells the redactor of the credentials that pass through, so that they are hidden wherever else they appear.

type Secrets = Pick<StepContext, "secret">;

/** A larger upload is not worth reading as text for this. */
const LARGEST_READ = 2 ** 20;

/** Nearly every message has these, and they hold no credential. */
const ROUTINE_HEADER = /^(user-agent|accept(-encoding)?|content-(type|length)|date|connection|keep-alive)$/i;

function hide(found: readonly string[], step: Secrets): void {
  if (found.length > 0) step.secret(found);
}

export function hideInHeaders(headers: HeaderList, step: Secrets): void {
  const telling = headers.filter(([name]) => !ROUTINE_HEADER.test(name));
  if (telling.length > 0) hide(credentialsInHeaders(telling), step);
}

export function hideInText(text: string, step: Secrets): void {
  hide(credentialsInText(text), step);
}

/** Works on text, so that a URL which is refused does not show its password either. */
export function hideInUrl(url: string, step: Secrets): void {
  if (/[@=]/.test(url)) hideInText(url.includes("://") ? url : `http://${url}`, step);
}

export function hideInBody({ text, bytes, multipart }: Body, step: Secrets): void {
  if (text !== undefined) hideInText(text, step);
  for (const part of multipart?.parts ?? (text === undefined ? [{ name: "", bytes }] : [])) {
    if (part.bytes.length <= LARGEST_READ) hide(credentialsInData(part.bytes.toString(), part.name), step);
  }
}

/** Runs before the arguments are looked at, so that no message about them shows a secret. */
export function hideInSettings(args: SettingsArgs, step: Secrets): void {
  const { auth, headers, cookies } = args;
  if (auth) hide(credentialsInData(auth), step);
  if (auth && isMapping(auth.api_key)) hide(credentialsInData(auth.api_key.value, "api_key"), step);
  if (headers) hideInHeaders(pairsOf(headers), step);
  if (cookies)
    hide(
      pairsOf(cookies).flatMap((pair) => credentialsInCookie(...pair)),
      step,
    );
  if (args.passphrase) hide(credentialsInData(args.passphrase, "passphrase"), step);
  if (args.key?.includes("PRIVATE KEY-----")) step.secret(args.key);
  if (args.cert?.includes("PRIVATE KEY-----")) step.secret(args.cert);
  if (args.base_url) hideInUrl(args.base_url, step);
  if (args.proxy) hideInUrl(args.proxy, step);
}
