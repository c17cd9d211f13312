// Finds the places in text where a credential stands. Every pattern here takes time in proportion to the text.
import {
  isComplaint,
  isCredentialHeader,
  isCredentialName,
  isCredentialQuery,
  isOpaque,
  mayNameCredential,
} from "./credential-names.ts";

/** Is given a credential as it is written and as it reads, and gives what to write in its place. */
export type Hide = (written: string, value: string, isNumber?: boolean) => string;

// Text that was cut short may lack its closing quote. A key counts only when a value follows it.
const JSON_TOKEN =
  /("[^"\\\n]*(?:\\.[^"\\\n]*)*"?)(\s*:(?=\s*["\d[{-]))?|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|\[redacted\]|[{}[\],]/g;
const USERINFO = /(:\/\/[^\s/:?#"'<>]{0,200}:)([^\s/?#"<>]{1,2000})(?=@(?!host\b))/g;
const PARAMETER = /(?<=^|[?&#;\s'"])([\w.%[\]-]{1,100})=([^\s&#;"'<>\\]+)/g;
const ELEMENT = /(<(?:[\w.-]{1,50}:)?([\w.-]{1,100})(?:\s[^<>]{0,500})?>)([^<>]+)(?=<\/)/g;
const CDATA =
  /(<(?:[\w.-]{1,50}:)?([\w.-]{1,100})(?:\s[^<>]{0,500})?>\s{0,100}<!\[CDATA\[)((?:(?!<!\[).){1,10000}?)(?=\]\]>)/gs;
const FORM_TAG = /<(?:input|meta)\s[^<>]{1,2000}>/gi;
/**
 * A printed mapping, a GraphQL argument, an XML attribute, a setting. A quote before a space or a comma more likely
 * closes text that ends in a name, as in `["password=", "a"]`.
 */
const QUOTED_FIELD =
  /(?<![\w-])('?([\w-]{1,100})'?(?:: ?| ?= ?)(["']))(?![\s,:}\]"'])((?:(?!\3)[^\\\n]|\\.){1,10000})(?=\3)/g;
/** A line of YAML or INI whose value is one bare word. More words would be a sentence. */
const BARE_FIELD = /^([ \t]{0,100}(?:- )?([\w.-]{1,100})(?:: | = ))([^\s"'{[|>&*$<]\S{0,10000}?)(?=[,;]?\r?$)/gm;
const NO_VALUE = /^(true|false|null|none|nil|undefined|~|string|integer|number|boolean)$/i;
// These two are credentials under any name.
const JWT = /(?:(?<![\w-])|(?<=%[\dA-F]{2}))eyJ[\w-]{8,}\.[\w-]*\.[\w-]+(?:\.[\w-]+\.[\w-]+)?/g;
const PRIVATE_KEY =
  /(-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----(?:\s|\\[nr]){1,100})([A-Za-z\d+/=]{8,}(?:(?:\s|\\[nr]){1,100}[A-Za-z\d+/=]+){0,200})/g;
const CURL_LOGIN = /( (?:-u|--user|--proxy-user) (')?[^\s:']{0,200}:)((?<= '[^']{1,201})(?:[^'\n]|'\\'')+|[^\s']+)/g;
const CURL_FIELD = /( (?:-F|--form|--form-string|--data-urlencode) '([\w.[\]-]{1,100})=)((?:[^'\n]|'\\'')+)/g;
const HEADER_LINE = /(^[ \t]{0,40}|(?:-H|--header) ['"])([A-Za-z][\w-]{0,100})(: )([^\r\n]+)/gm;
const SCHEME = /^(bearer|basic|digest|token|negotiate|ntlm|dpop|oauth|hawk|api-?key|aws4-[\w-]+)(?: +|$)/i;
/** The keys that name a pair's value, as in `{"name": "DB_PASSWORD", "value": "..."}`. */
export const LABEL = /^(name|key|(parameter|option)_?(name|key))$/i;
const PAIRED = /^((parameter|option)_?)?value$/i;
const COMPLAINTS = /errors?$|^(messages?|details?|violations)$/i;
const PROSE = /^\S+( \S+)+$/;

export function percentDecoded(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}

/** The name that a field's value stands under. `label` is what the mapping that holds it gives as its own name. */
export function nameInPair(key: string, label: unknown): string {
  return typeof label === "string" && PAIRED.test(key) && isCredentialName(label) ? label : key;
}

/** What a server says of a field is no credential: {"errors": {"password": "needs a digit"}}. */
export function isAboutField(value: string, within: readonly string[]): boolean {
  return isComplaint(value) || (within.some((outer) => COMPLAINTS.test(outer)) && PROSE.test(value));
}

/** `within` names the mappings around the field, outermost first. */
export function isCredentialField(name: string, value: string, within: readonly string[]): boolean {
  if (isCredentialName(name, value)) return !isAboutField(value, within);
  const parent = within.at(-1) ?? "";
  if (/^headers$/i.test(parent)) return isCredentialHeader(name);
  const mayHoldIt = /^value$/i.test(name) || (/^(key|raw|data|text)$/i.test(name) && isOpaque(value));
  return mayHoldIt && isCredentialName(parent, value);
}

/** The scheme of an Authorization header stays, as do the names and attributes of cookies. */
export function replaceInHeader(name: string, value: string, hide: Hide): string {
  const hideCookie = (_pair: string, start: string, written: string): string => start + hide(written, written);
  if (/^set-cookie2?$/i.test(name)) return value.replace(/^([^=;]*=)([^;]+)/, hideCookie);
  if (/^cookie$/i.test(name)) return value.replace(/(=)([^;]+)/g, hideCookie);
  const scheme = SCHEME.exec(value)?.[0] ?? "";
  const proof = value.slice(scheme.length);
  return proof.trim() === "" ? value : scheme + hide(proof, proof.trim());
}

function textOf(literal: string): string {
  const inner = literal.slice(1, literal.endsWith('"') ? -1 : undefined);
  if (!inner.includes("\\")) return inner;
  try {
    return JSON.parse(literal) as string;
  } catch {
    return inner;
  }
}

/** Reads JSON wherever it stands in the text, whole or not, and keeps its layout and its digits. */
function replaceInJson(text: string, hide: Hide): string {
  const within: string[] = [];
  /** For each open bracket, the name that its items stand under. */
  const lists: (string | undefined)[] = [];
  /** For each open mapping, the name that it has given itself so far. */
  const labels: (string | undefined)[] = [];
  let name: string | undefined;
  return text.replace(JSON_TOKEN, (token: string, literal: string | undefined, colon: string | undefined) => {
    const owner = name;
    name = lists.at(-1);
    if (literal && !colon && LABEL.test(owner ?? "")) labels[within.length] = textOf(literal);
    if (literal && colon) name = nameInPair(textOf(literal), labels[within.length]);
    else if (token === "{" || token === "[") {
      name = token === "[" ? owner : undefined;
      lists.push(name);
      if (token === "{") {
        within.push(owner ?? "");
        labels[within.length] = undefined;
      }
    } else if (token === "}" || token === "]") {
      lists.pop();
      if (token === "}") within.pop();
      name = lists.at(-1);
    } else if (token !== "," && token !== "[redacted]") return replaceScalar(token, owner, within, hide);
    return token;
  });
}

function replaceScalar(token: string, name: string | undefined, within: readonly string[], hide: Hide): string {
  const isText = token.startsWith('"');
  const value = isText ? textOf(token) : token;
  if (name !== undefined && value !== "" && isCredentialField(name, value, within.slice(-8))) {
    if (!isText) return hide(token, value, true);
    const hidden = /(authorization|cookie)$/i.test(name) ? replaceInHeader(name, value, hide) : hide(value, value);
    return hidden === value ? token : JSON.stringify(hidden);
  }
  if (!isText || !token.includes("\\")) return token;
  // A server may echo a body or a URL as text, escaped.
  const inner = replaceCredentials(value, hide);
  return inner === value ? token : JSON.stringify(inner);
}

function replaceInHeaderLine(line: string, start: string, name: string, rest: string, hide: Hide): string {
  if (!isCredentialHeader(name) || !/-|^(authorization|cookie|apikey)$/i.test(name)) return line;
  // A mismatch starts with a name too.
  if (/^(expected|must) /.test(rest)) return line;
  const quote = /['"]$/.exec(start)?.[0];
  const end = quote ? rest.search(quote === "'" ? /'(?!\\'')(?<!'\\'|'\\'')/ : /(?<!\\)"/) : -1;
  if (end < 0) return `${start}${name}: ${replaceInHeader(name, rest, hide)}`;
  return `${start}${name}: ${replaceInHeader(name, rest.slice(0, end), hide)}${rest.slice(end)}`;
}

/** A hidden field of a form, such as its CSRF token. */
function replaceInTag(tag: string, hide: Hide): string {
  const name = /\sname=["']?([^"'\s>]+)/i.exec(tag)?.[1] ?? "";
  return tag.replace(/(\s(?:value|content)=["'])([^"']+)/i, (all, start: string, written: string) =>
    isCredentialName(name, written) ? start + hide(written, written) : all,
  );
}

function replaceInCurl(text: string, hide: Hide): string {
  return text
    .replace(CURL_LOGIN, (_all, start: string, _quote, written: string) => start + hide(written, written))
    .replace(CURL_FIELD, (all, start: string, name: string, written: string) =>
      isCredentialQuery(name, written) ? start + hide(written, written) : all,
    );
}

function replaceInQuotes(text: string, hide: Hide): string {
  return text.replace(QUOTED_FIELD, (_all, start: string, name: string, _quote, written: string) =>
    isCredentialField(name, written, [])
      ? start + replaceInHeader(name, written, hide)
      : start + replaceInQuotes(written, hide),
  );
}

function replaceInMarkup(text: string, hide: Hide): string {
  const inElement = (all: string, tag: string, name: string, written: string): string =>
    written.trim() !== "" && isCredentialField(name, written, []) ? tag + hide(written, written.trim()) : all;
  return text
    .replace(FORM_TAG, (tag) => replaceInTag(tag, hide))
    .replace(ELEMENT, inElement)
    .replace(CDATA, inElement);
}

function replaceInLines(text: string, hide: Hide): string {
  // A curl line holds many headers.
  return text
    .split(/(?= (?:-H|--header) ['"])/)
    .map((part) =>
      part.replace(HEADER_LINE, (line, start, name, _colon, rest) =>
        replaceInHeaderLine(line, start, name, rest, hide),
      ),
    )
    .join("")
    .replace(BARE_FIELD, (all, start: string, name: string, written: string) =>
      isCredentialName(name, written) && !NO_VALUE.test(written) && !/^(set-)?cookie/i.test(name)
        ? start + replaceInHeader(name, written, hide)
        : all,
    );
}

/** Replaces each credential in JSON, XML, YAML, a form, a URL or a header's line, in text that may hold any of them. */
export function replaceCredentials(text: string, hide: Hide): string {
  // A login has no name before it, and an escape may disguise one.
  if (!mayNameCredential(text) && !/:\\?\/[^@\s]{1,2300}@|curl |\\u00[4-7]/.test(text)) return text;
  let result = text;
  if (/"\s*:/.test(result)) result = replaceInJson(result, hide);
  if (result.includes("curl ")) result = replaceInCurl(result, hide);
  if (result.includes("<")) result = replaceInMarkup(result, hide);
  if (/[\w']( ?= ?|: ?)["']/.test(result)) result = replaceInQuotes(result, hide);
  if (result.includes("@"))
    result = result.replace(USERINFO, (_all, start, written) => start + hide(written, percentDecoded(written)));
  if (result.includes("="))
    result = result.replace(PARAMETER, (pair, name: string, written: string) => {
      const value = percentDecoded(written);
      return isCredentialQuery(percentDecoded(name), value) ? `${name}=${hide(written, value)}` : pair;
    });
  if (/: | = /.test(result)) result = replaceInLines(result, hide);
  if (result.includes("eyJ")) result = result.replace(JWT, (written) => hide(written, written));
  if (!result.includes("PRIVATE KEY-")) return result;
  return result.replace(PRIVATE_KEY, (_all, start: string, written: string) => start + hide(written, written));
}
