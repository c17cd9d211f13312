import { isCredentialHeader, isCredentialQuery, maskHeaders, REDACTED } from "../../base/credentials.ts";
import { parseJson, stringifyJson } from "../../base/json.ts";
import { isMapping, mapValues } from "../../base/values.ts";
import type { Redactor } from "./redactor.ts";

/** The format's own words, which must stay usable even when a secret is "1" or "GET". */
const STRUCTURE = new Set(["version", "startedDateTime", "httpVersion", "method", "mimeType", "encoding"]);

/** The value of a `{name, value}` pair, in the list that holds it. */
function maskedPair(list: string, name: string, value: string): string {
  if (list === "headers") return isCredentialHeader(name) ? (maskHeaders([[name, value]])[0]?.[1] ?? value) : value;
  return value !== "" && (list === "cookies" || isCredentialQuery(name, value)) ? REDACTED : value;
}

function redactedUrl(url: string, redactor: Redactor): string {
  const [, origin = "", rest = ""] = /^(\w+:\/\/[^/]*)?(.*)$/s.exec(redactor.redact(url)) ?? [];
  return origin.replaceAll(REDACTED, "redacted") + rest.replaceAll(REDACTED, encodeURIComponent(REDACTED));
}

/** Bytes keep their length, and their text stays base64. */
function redactedBase64(text: string, redactor: Redactor): string {
  return redactor.redactBytes(Buffer.from(text, "base64")).toString("base64");
}

function redactedPart(part: unknown, key: string, redactor: Redactor): unknown {
  if (typeof part === "string") {
    if (key === "url") return redactedUrl(part, redactor);
    return STRUCTURE.has(key) ? part : redactor.redact(part);
  }
  if (Array.isArray(part)) return part.map((item) => redactedPart(item, key, redactor));
  if (!isMapping(part)) return part;
  const isBase64 = (part.encoding ?? part._encoding) === "base64";
  return mapValues(part, (value, field) => {
    if (field === "text" && typeof value === "string" && isBase64) return redactedBase64(value, redactor);
    const isPair = field === "value" && typeof value === "string" && typeof part.name === "string";
    return redactedPart(isPair ? maskedPair(key, part.name as string, value) : value, field, redactor);
  });
}

/** Redacts a recording as data, so that it stays a valid one. Gives nothing for text that is no recording. */
export function redactHar(text: string, redactor: Redactor): string | undefined {
  try {
    const har = parseJson(text);
    if (!isMapping(har) || !isMapping(har.log)) return undefined;
    return `${stringifyJson(redactedPart(har, "", redactor), 2)}\n`;
  } catch {
    return undefined;
  }
}
