import { isIPv6 } from "node:net";

// The grammar of RFC 3986. `%` counts as a plain character here, and what follows it is checked apart.
const PLAIN = "\\w.~!$&'()*+,;=%-";
const PARTS = /^(?:([^:/?#]*):)?(?:\/\/([^/?#]*))?([^#]*)(?:#(.*))?$/s;
const SCHEME = /^[a-z][a-z\d+.-]*$/i;
const AUTHORITY = new RegExp(
  `^(?:[:${PLAIN}]*@)?(?:\\[(?:v[\\da-f]+\\.[:${PLAIN}]+|([\\da-f:.]+))\\]|[${PLAIN}]*)(?::\\d*)?$`,
  "i",
);
const REST = new RegExp(`^[:@/?${PLAIN}]*$`);

/** A URI, or one that is relative. */
export function isUriReference(text: string): boolean {
  const [, scheme, authority = "", pathAndQuery = "", fragment = ""] = PARTS.exec(text) ?? [];
  const host = AUTHORITY.exec(authority);
  if (!host || (host[1] !== undefined && !isIPv6(host[1]))) return false;
  if (scheme !== undefined && !SCHEME.test(scheme)) return false;
  return REST.test(pathAndQuery) && REST.test(fragment) && !/%(?![\da-f]{2})/i.test(text);
}

export function isUri(text: string): boolean {
  return /^[^:/?#]+:/.test(text) && isUriReference(text);
}
