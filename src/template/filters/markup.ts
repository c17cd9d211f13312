import type { Document, Element, Node } from "@xmldom/xmldom";
import type { Htmlparser2TreeAdapterMap as Html } from "parse5-htmlparser2-tree-adapter";
import { messageOf, ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { isMapping } from "../../base/values.ts";
import { readMarkup } from "./markup-documents.ts";
import { documentText, type Filters, TEXT_OR_BYTES, textArgument } from "./types.ts";

/** `parse` is documented, but missing from the library's types. */
interface XPathLibrary {
  parse(expression: string): { evaluate(options: object): XPathValue };
  XNumber: new () => unknown;
  XBoolean: new () => unknown;
}

interface XPathValue {
  toUnsortedArray?(): Node[];
  stringValue(): string;
  numberValue(): number;
  booleanValue(): boolean;
}

/** The first URI that the document gives to each prefix, with `_` for the default namespace. */
function declaredPrefixes(document: Document): Map<string, string> {
  const prefixes = new Map([["xml", "http://www.w3.org/XML/1998/namespace"]]);
  for (const element of document.getElementsByTagName("*")) {
    for (const { name, value } of element.attributes) {
      const prefix = name === "xmlns" ? "_" : /^xmlns:(.*)/.exec(name)?.[1];
      if (prefix !== undefined && !prefixes.has(prefix)) prefixes.set(prefix, value);
    }
  }
  return prefixes;
}

/** The library's own sorting searches the siblings for each pair, which takes seconds for a few thousand. */
function inDocumentOrder(nodes: Node[], document: Document): Node[] {
  const places = new Map<Node, number>();
  const pending: Node[] = [document];
  while (pending.length > 0) {
    const node = pending.pop() as Node;
    places.set(node, places.size);
    for (const attribute of (node as Element).attributes ?? []) places.set(attribute, places.size);
    for (let child = node.lastChild; child; child = child.previousSibling) pending.push(child);
  }
  return nodes.toSorted((a, b) => (places.get(a) ?? 0) - (places.get(b) ?? 0));
}

function compileXpath(expression: string): ReturnType<XPathLibrary["parse"]> {
  const library = loadLibrary<XPathLibrary>("xpath");
  try {
    return library.parse(expression);
  } catch {
    throw new ScenarioMistake(`${showValue(expression)} is not an XPath 1.0 expression`);
  }
}

function xpath(value: string | Uint8Array, written: unknown, given: unknown = {}): unknown[] {
  const expression = textArgument(written, "xpath", "an expression such as '//item/@id'");
  if (!isMapping(given) || Object.values(given).some((uri) => typeof uri !== "string"))
    throw new ScenarioMistake("xpath takes namespaces as a mapping from each prefix to its URI");
  const compiled = compileXpath(expression);
  const { document, isHtml } = readMarkup(documentText(value));
  const prefixes = new Map([...declaredPrefixes(document), ...Object.entries(given)]);
  // The library looks a prefix up only once some node is tested, so a misspelt one could pass as "not found".
  for (const [, prefix] of expression.matchAll(/"[^"]*"|'[^']*'|(?<![\w.-])([A-Za-z_][\w.-]*):(?!:)/g)) {
    if (prefix === undefined || prefixes.has(prefix)) continue;
    throw new ScenarioMistake(`the document does not declare the prefix "${prefix}"`, {
      hint: `it declares ${[...prefixes.keys()].join(", ")}; for another, write xpath(..., {${prefix}: 'its URI'})`,
    });
  }
  const namespaces = (prefix: string): unknown => prefixes.get(prefix);
  const result = compiled.evaluate({ node: document, namespaces, isHtml, allowAnyNamespaceForNoPrefix: true });
  if (result.toUnsortedArray) {
    const nodes = inDocumentOrder(result.toUnsortedArray(), document);
    return nodes.map(
      (node) => (node === document ? document.documentElement : node)?.textContent ?? node.nodeValue ?? "",
    );
  }
  const { XNumber, XBoolean } = loadLibrary<XPathLibrary>("xpath");
  const scalar: unknown = result;
  if (scalar instanceof XBoolean) return [result.booleanValue()];
  if (!(scalar instanceof XNumber)) return [result.stringValue()];
  if (!Number.isFinite(result.numberValue())) throw new ScenarioMistake(`${expression} gives no finite number`);
  return [result.numberValue()];
}

function textOf(node: Html["node"]): string {
  if (node.nodeType === 3) return (node as Html["textNode"]).data;
  return "children" in node ? node.children.map(textOf).join("") : "";
}

function css(value: string | Uint8Array, written: unknown, attribute?: unknown): string[] {
  const selector = textArgument(written, "css", "a selector such as 'input[name=token]'");
  const name = attribute === undefined ? undefined : textArgument(attribute, "css", "an attribute's name");
  const text = documentText(value);
  if (!/<[a-z!]/i.test(text) || /^\s*[{[]\s*["{]/.test(text))
    throw new ScenarioMistake(`css takes HTML, and is given ${showValue(text)}`);
  // Read as HTML, <link> would lose its text and <a/> would swallow what follows it.
  if (/^\s*<\?xml\s/.test(text) && !/<html[\s>]/i.test(text))
    throw new ScenarioMistake("css takes HTML, and is given XML", { hint: "search it with | xpath" });
  const { adapter } = loadLibrary<typeof import("parse5-htmlparser2-tree-adapter")>("parse5-htmlparser2-tree-adapter");
  const { parse, parseFragment } = loadLibrary<typeof import("parse5")>("parse5");
  // A whole page would drop the rows of a table that come without their table.
  const read = /^\s*<(tr|td|th|tbody|thead)[\s>]/i.test(text) ? parseFragment : parse;
  const elements = selected(
    selector,
    (read as typeof parse)<Html>(text, { treeAdapter: adapter, scriptingEnabled: false }),
  );
  if (name === undefined) return elements.map((element) => textOf(element).trim());
  return elements.flatMap(({ attribs }) => attribs[name] ?? attribs[name.toLowerCase()] ?? []);
}

function selected(selector: string, root: Html["node"]): Html["element"][] {
  const { selectAll } = loadLibrary<typeof import("css-select")>("css-select");
  try {
    if (/^\s*$|[>+~,]\s*$/.test(selector)) throw new Error("it ends too soon");
    return selectAll<Html["node"], Html["element"]>(selector, root);
  } catch (error) {
    throw new ScenarioMistake(`${showValue(selector)} is not a CSS selector: ${messageOf(error)}`);
  }
}

export const MARKUP_FILTERS: Filters = {
  xpath: {
    description:
      "A list of the text of each node that XPath 1.0 finds in XML or HTML, or of the one value that a function gives. The " +
      "document's own prefixes work, and `namespaces` maps more. A name with no prefix also finds the default namespace.",
    example: [`'<a><b id="1">x &amp; y</b></a>' | xpath('//b[@id=1]')`, ["x & y"]],
    takes: TEXT_OR_BYTES,
    parameters: ["expression", "namespaces"],
    apply: xpath,
  },
  css: {
    description:
      "A list of the trimmed text of each HTML element that the selector finds, or of an attribute of those that have it.",
    example: [`'<input name="csrf" value="a&amp;b">' | css('[name=csrf]', 'value')`, ["a&b"]],
    takes: TEXT_OR_BYTES,
    parameters: ["selector", "attribute"],
    apply: css,
  },
};
