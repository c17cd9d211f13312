import type { Document, Element } from "@xmldom/xmldom";
import type { DefaultTreeAdapterTypes as Html } from "parse5";
import { ScenarioMistake } from "../../base/errors.ts";
import { loadLibrary } from "../../base/lazy.ts";

const MOST_ADDED_BY_ENTITIES = 1_000_000;
const HTML_PAGE = /^\s*(<!--.*?-->\s*)*<(!doctype\s+html|html)[\s>]/is;
const HTML_FRAGMENT =
  /^\s*(<!--.*?-->\s*)*<(a(?=\s+href)|article|body|br|button|div|form|h[1-6]|head|img|input|label|li|link|main|meta|nav|ol|p|script|section|select|span|table|title|ul)[\s/>]/is;

export interface MarkupDocument {
  document: Document;
  isHtml: boolean;
}

function xmldom(): typeof import("@xmldom/xmldom") {
  return loadLibrary("@xmldom/xmldom");
}

/** XML must be well-formed. Only what starts as HTML does is read leniently, so XML that was cut short is never searched. */
export function readMarkup(text: string): MarkupDocument {
  if (HTML_PAGE.test(text)) return { document: readHtml(text), isHtml: true };
  try {
    return { document: readXml(text), isHtml: false };
  } catch (error) {
    if (!HTML_FRAGMENT.test(text)) throw error;
    return { document: readHtml(text), isHtml: true };
  }
}

function readXml(text: string): Document {
  let reason: string | undefined;
  const parser = new (xmldom().DOMParser)({
    // Its default also turns U+0085 and U+2028 into line feeds, as only XML 1.1 does.
    normalizeLineEndings: (source) => source.replace(/\r\n?/g, "\n"),
    onError(_level, message) {
      if (message.includes("replacement character")) return;
      reason ??= message.split("\n")[0];
      throw new Error(message);
    },
  });
  const expanded = withOwnEntities(text.trimStart());
  try {
    return parser.parseFromString(expanded, "text/xml");
  } catch {
    throw new ScenarioMistake(`this is neither HTML nor well-formed XML: ${reason}`);
  }
}

/** Fills in the entities that the document spells out itself. The parser knows only XML's five. */
function withOwnEntities(text: string): string {
  const doctype = /<!DOCTYPE[^[>]*\[.*?\]\s*>/s.exec(text);
  if (!doctype) return text;
  const declarations = doctype[0].matchAll(/<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)'|SYSTEM|PUBLIC)/g);
  const entities = new Map([...declarations].map(([, name, double, single]) => [name, double ?? single]));
  let added = 0;
  const expand = (source: string, depth: number): string =>
    source.replace(/<!\[CDATA\[.*?\]\]>|<!--.*?-->|&([^\s&;]+);/gs, (whole, name?: string) => {
      if (!entities.has(name)) return whole;
      const value = entities.get(name);
      if (value === undefined)
        throw new ScenarioMistake(`this XML uses the outside entity ${whole} which is never loaded`);
      added += value.length + 1;
      if (added > MOST_ADDED_BY_ENTITIES || depth > 20) throw new ScenarioMistake("this XML's entities grow too large");
      return expand(value, depth + 1);
    });
  const end = doctype.index + doctype[0].length;
  return text.slice(0, end) + expand(text.slice(end), 0);
}

/** Read as a browser reads it, and copied into a tree that XPath can search. */
function readHtml(text: string): Document {
  const document = new (xmldom().DOMImplementation)().createDocument(null, "");
  const copy = (from: Html.ParentNode, to: Document | Element): void => {
    for (const node of from.childNodes) {
      if ("value" in node) to.appendChild(document.createTextNode(node.value));
      else if ("data" in node) to.appendChild(document.createComment(node.data));
      else if ("tagName" in node) {
        const element = document.createElement(xmlName(node.tagName));
        for (const { name, value } of node.attrs) element.setAttribute(xmlName(name), value);
        to.appendChild(element);
        copy(node, element);
      }
    }
  };
  copy(loadLibrary<typeof import("parse5")>("parse5").parse(text, { scriptingEnabled: false }), document);
  return document;
}

/** HTML allows names such as `@click`, which XML and so XPath do not. */
function xmlName(name: string): string {
  return name.replace(/^[^A-Za-z_]|[^\w.-]/g, "_");
}
