import { isIPv6 } from "node:net";
import { type Draft, partsOf, replaced, withValue } from "./draft.ts";

const HOSTS = new RegExp(
  [
    /(?<=:\/\/[^\s/@]*@|:\/\/(?![^\s/]*@))(?:\[[\da-f:.]+\]|[a-z\d.-]+)/, // of a URL
    /(?<=[^\s@]@)[a-z\d][a-z\d.-]*/, // of a mail address
    /^(?:[a-z\d-]+\.)+[a-z][a-z\d-]+(?=$|[:/?#])/,
    /^\d{1,3}(?:\.\d{1,3}){3}(?=$|[:/])/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gi",
);
const RESERVED = /(^|\.)(invalid|test|example)$|^(192\.0\.2|198\.51\.100|203\.0\.113)\.\d+$|^\[?2001:0?db8:/i;
const ENDING = ".invalid";
const OTHER_NAMES = ["example.test", "a.test", "a.example"];

/** Whether text could make a service connect or write to somebody. */
export function holdsHost(text: string): boolean {
  return (/[.@:]/.test(text) && text.search(HOSTS) >= 0) || isIPv6(text);
}

/** Keeps the length where it can, since that may be what is being tried. */
function invalidName(host: string): string {
  return host.slice(0, Math.max(1, host.length - ENDING.length)).replace(/[.-]$/, "x") + ENDING;
}

/** The text with each of its hosts and addresses moved to one that is nobody's. */
export function reserved(text: string, rename: (host: string) => string = invalidName): string {
  if (isIPv6(text)) return RESERVED.test(text) ? text : "2001:db8::1";
  return text.replace(HOSTS, (host) => {
    if (RESERVED.test(host)) return host;
    if (host.startsWith("[")) return "[2001:db8::1]";
    return /^\d+(\.\d+){3}$/.test(host) ? `192.0.2.${host.split(".")[3]}` : rename(host);
  });
}

/** Takes `.invalid`, or another ending that never resolves, or leaves the value out. Else the request becomes invalid. */
export function withReservedHosts(draft: Draft, countBroken: (draft: Draft) => number): Draft {
  let safe = draft;
  for (const [path, value] of partsOf(draft.values)) {
    if (typeof value !== "string" || path[0] === "mediaType" || !holdsHost(value) || reserved(value) === value)
      continue;
    const before = safe;
    // A bare name with such an ending is a file's, and no host's.
    const isFile = /^[\w.-]+\.(txt|csv|json|ya?ml|xml|html?|pdf|png|jpe?g|gif|svg|js|css)$/i.test(value);
    const texts = isFile ? [value] : [reserved(value), ...OTHER_NAMES.map((name) => reserved(value, () => name))];
    const choices = texts.map((text) => ({ ...before, values: replaced(before.values, path, text) }));
    // Taking an item out of a list would move those that are still to come.
    if (path[0] !== "path" && typeof path.at(-1) === "string") choices.push(withValue(before, path, undefined));
    safe = choices.find((choice) => countBroken(choice) <= countBroken(before)) ?? (choices[0] as Draft);
  }
  return safe;
}
