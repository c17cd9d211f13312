import type { Mapping } from "runsheet/kit";
import { loadLibrary } from "#helpers";

const WIDEST_FLOW = 70;
const ALWAYS_BLOCK = /^(steps|vars|inputs|assert|params)$/;

/** Small mappings and lists go on one line, and a blank line parts the steps of a scenario. */
export function toYaml(documents: readonly Mapping[]): string {
  const { Document, visit, isPair, isSeq, isNode } = loadLibrary<typeof import("yaml")>("yaml");
  const write = (data: Mapping): string => {
    const document = new Document(data, { aliasDuplicateObjects: false });
    visit(document, {
      Collection(_key, node, path) {
        const parent = path.at(-1);
        const holder = isSeq(parent) ? path.at(-2) : parent;
        const isBlock = !isPair(holder) ? path.length <= 1 : ALWAYS_BLOCK.test(String(holder.key));
        const json = JSON.stringify(node, (_name, value) => (typeof value === "bigint" ? Number(value) : value));
        node.flow = !isBlock && json.length <= WIDEST_FLOW && !json.includes("\\n");
      },
      Scalar(_key, node) {
        const { value } = node;
        if (typeof value !== "string") return;
        // Line breaks are made alike when a file is read, so others must be written as escapes.
        if (/^[^'\p{C}]*\\[^'\p{C}]*$/u.test(value)) node.type = "QUOTE_SINGLE";
        if (/[^\P{C}\n\t]|[\u2028\u2029\u00a0]|^<<$|^[“‘„]|^[\d_+.-]+$/u.test(value)) node.type = "QUOTE_DOUBLE";
      },
    });
    const steps = document.get("steps");
    for (const step of isSeq(steps) ? steps.items.slice(1) : []) if (isNode(step)) step.spaceBefore = true;
    return document.toString({
      lineWidth: 0,
      blockQuote: "literal",
      nullStr: "null",
      doubleQuotedMinMultiLineLength: Number.POSITIVE_INFINITY,
    });
  };
  return documents.map(write).join("---\n");
}
