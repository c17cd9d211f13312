import { ScenarioMistake, showValue, type TextPart } from "runsheet/kit";

const SCHEME = /^[a-z][a-z\d+.-]*:/i;
const INSIDE_HOST = /^[a-z][a-z\d+.-]*:\/\/[^/?#]*$/i;

function mistake(message: string, hint: string): ScenarioMistake {
  return new ScenarioMistake(message, { hint, path: ["url"] });
}

/** A value that starts the URL is taken whole. Any other stays inside the piece of the URL where it stands. */
function fill(parts: readonly TextPart[]): string {
  return parts.reduce((url, part) => {
    if (part.kind === "literal") return url + part.text;
    if (part.value === null)
      throw mistake(`${part.source} is null, which has no place in a URL`, "check the step that it came from");
    if (part.safe || url === "") return url + part.text;
    const inHost = INSIDE_HOST.test(url);
    // A browser reads a segment of dots as a move between folders, however it is encoded.
    if (inHost ? /[/?#@\\]/.test(part.text) : /^\.\.?$/.test(part.text) && !/[?#]/.test(url)) {
      throw mistake(
        `${part.source} is ${showValue(part.text)}, which would change where the URL leads`,
        `if that is meant, write {{ ${part.source} | safe }}`,
      );
    }
    // Through a buffer, since encodeURIComponent throws on half a surrogate pair.
    return url + (inHost ? part.text : encodeURIComponent(Buffer.from(part.text).toString()));
  }, "");
}

/** A URL with no scheme goes under the base URL, whose path is kept; with no base, it is relative to the open page. */
export function urlFrom(parts: readonly TextPart[], baseUrl: string | undefined, pageUrl: string | undefined): string {
  const typed = fill(parts);
  let whole = typed;
  if (!SCHEME.test(typed)) {
    if (baseUrl !== undefined)
      whole = typed === "" ? baseUrl : `${baseUrl.replace(/\/+$/, "")}/${typed.replace(/^\//, "")}`;
    else if (pageUrl !== undefined && /^(https?|file):/.test(pageUrl) && URL.canParse(typed, pageUrl))
      whole = new URL(typed, pageUrl).href;
    else {
      throw mistake(
        `${showValue(typed)} is not a whole URL, and no base_url is set`,
        "start it with http:// or https://, or set base_url in [plugins.browser] or browser.defaults",
      );
    }
  }
  if (/^(https?|file):\/\//i.test(whole) && URL.canParse(whole)) return new URL(whole).href;
  throw mistake(`${showValue(whole)} is not the URL of a page`, "write http://host:port/path, or https:// or file://");
}
