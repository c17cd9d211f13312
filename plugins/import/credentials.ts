// Finds the credentials in each part of a request, for every importer.
import {
  isCredentialCookie,
  isCredentialHeader,
  isCredentialName,
  isCredentialQuery,
  looksLikeCredential,
} from "#helpers";

/** Is given a credential, and gives what to write in its place. */
export type Replace = (name: string, value: string) => string;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function inHeader(name: string, value: string, replace: Replace): string {
  if (/^cookie$/i.test(name))
    return value.replace(/([^\s=;]+)=([^;]+)/g, (whole, key, text) =>
      isCredentialCookie(key) ? `${key}=${replace(key, text)}` : whole,
    );
  if (!isCredentialHeader(name) && !looksLikeCredential(value)) return value;
  const [, scheme = "", proof = value] = /^([A-Za-z][\w-]* +)(\S.*)$/.exec(value) ?? [];
  return /^(bearer|basic)?\s*$/i.test(proof)
    ? value
    : scheme + replace(/^bearer/i.test(scheme) ? "token" : name, proof);
}

export function inField(name: string, value: string, replace: Replace): string {
  return value !== "" && (isCredentialQuery(name, value) || looksLikeCredential(value)) ? replace(name, value) : value;
}

/** In a URL or an encoded form. What is replaced is still encoded. */
export function inUrl(url: string, replace: Replace): string {
  return url
    .replace(
      /^(\w+:\/\/[^/?#:@]*:)([^/?#@]+)(?=@)/,
      (_whole, before, password) => before + replace("password", password),
    )
    .replace(
      /(?<=^|[?&])([^=&?#/]+)=([^&#]+)/g,
      (_whole, name, value) => `${name}=${inField(decoded(name), value, replace)}`,
    );
}

/** In JSON or XML. A value that holds an escape is passed over, since it would not read the same elsewhere. */
export function inBody(text: string, replace: Replace): string {
  const at = (whole: string, before: string, name: string, value: string): string =>
    isCredentialName(name, value) || looksLikeCredential(value) ? before + replace(name, value) : whole;
  return text
    .replace(/("([\w .-]{1,100})"\s{0,20}:\s{0,20}")([^"\\\n]+)(?=")/g, at)
    .replace(/(<(?:[\w.-]{1,50}:)?([\w.-]{1,100})>)([^<>&\n]+)(?=<\/)/g, at);
}
