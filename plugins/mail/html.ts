import type { DefaultTreeAdapterMap } from "parse5";
import { loadLibrary } from "#helpers";

type HtmlNode = DefaultTreeAdapterMap["node"];

const UNSEEN = /^(head|script|style)$/;
const BLOCK = /^(p|div|br|h[1-6]|li|tr|td|th|table|blockquote|pre|hr)$/;

/** What a reader would see, and where its anchors lead. */
export function readHtml(html: string): { text: string; links: string[] } {
  const links: string[] = [];
  let text = "";
  // A work list, since a mail may be nested deeper than the call stack.
  const pending: (HtmlNode | "\n")[] = [loadLibrary<typeof import("parse5")>("parse5").parse(html)];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (node === "\n") text += node;
    else if ("value" in node) text += node.value.replace(/\s+/g, " ");
    else if ("childNodes" in node && !UNSEEN.test(node.nodeName)) {
      const href = "attrs" in node && node.nodeName === "a" && node.attrs.find(({ name }) => name === "href");
      if (href && !/^\s*(#|$)/.test(href.value)) links.push(href.value.trim());
      const edge: "\n"[] = BLOCK.test(node.nodeName) ? ["\n"] : [];
      for (const next of [...edge, ...node.childNodes, ...edge].reverse()) pending.push(next);
    }
  }
  const lines = text.split("\n").map((line) => line.trim());
  return { text: lines.filter(Boolean).join("\n"), links };
}

/** A link in a sentence ends before the punctuation, and before a bracket that it did not open. */
export function linksInText(text: string): string[] {
  return (text.match(/https?:\/\/(?:[^\s<>"()[\]]|\([^\s<>"()]*\)|\[[^\s<>"[\]]*\])+/g) ?? []).map((link) =>
    link.replace(/[.,;:!?']{1,8}$/, ""),
  );
}
