import { ScenarioMistake, showValue, type TextPart } from "runsheet/kit";
import { fillUrl, underBase } from "runsheet/kit/http";

const SCHEME = /^[a-z][a-z\d+.-]*:/i;

function mistake(message: string, hint: string): ScenarioMistake {
  return new ScenarioMistake(message, { hint, path: ["url"] });
}

function pathSegment({ source, text }: { source: string; text: string }): string {
  // Through a buffer, since encodeURIComponent throws on half a surrogate pair.
  if (!/^\.\.?$/.test(text)) return encodeURIComponent(Buffer.from(text).toString());
  // A browser reads a segment of dots as a move between folders, however it is encoded.
  throw mistake(
    `${source} is ${showValue(text)}, which would change where the URL leads`,
    `if that is meant, write {{ ${source} | safe }}`,
  );
}

/** A URL with no scheme goes under the base URL, whose path is kept; with no base, it is relative to the open page. */
export function urlFrom(parts: readonly TextPart[], baseUrl: string | undefined, pageUrl: string | undefined): string {
  const typed = fillUrl(parts, pathSegment);
  let whole = typed;
  if (!SCHEME.test(typed)) {
    if (baseUrl !== undefined) whole = typed === "" ? baseUrl : underBase(typed.replace(/^\/?/, "/"), baseUrl);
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
