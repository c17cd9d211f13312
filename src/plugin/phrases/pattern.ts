import { ScenarioMistake } from "../../base/errors.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { didYouMean } from "../../base/suggest.ts";

export interface Pattern {
  source: string;
  slots: readonly string[];
  expression: RegExp;
  /** The pattern as a phrase might read, for finding the one nearest to a misspelt phrase. */
  outline: (string | readonly string[])[];
}

export interface SlotText {
  /** Without its quotes, templates not yet filled. */
  text: string;
  /** Where the text starts in the phrase. */
  offset: number;
}

const TEMPLATE = /\{\{.*?\}\}|\{%.*?%\}/gs;
const QUOTED = String.raw`"(?:[^"\\]|\\[^])*"|'[^']*'`;
const RESERVED_SLOTS = ["ctx"];

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** The words of `a|b|c`, or nothing when the text is not such a list. */
export function choicesIn(text: string): string[] | undefined {
  const choices = text.split("|").map((choice) => choice.trim());
  return choices.length > 1 && choices.every(Boolean) ? choices : undefined;
}

/** Throws `ScenarioMistake`, with the span of the fault. */
export function parsePattern(source: string): Pattern {
  const slots: string[] = [];
  const outline: Pattern["outline"] = [];
  let expression = "";
  let afterSlot = false;
  for (const token of source.matchAll(/\s+|<[\p{L}_][^<>]*>?|[^\s<]+|</gu)) {
    const [text] = token;
    const fail = (message: string, hint?: string): never => {
      throw new ScenarioMistake(message, { hint, target: { offset: token.index, length: text.length } });
    };
    const isSlot = text.length > 1 && text.startsWith("<");
    if (isSlot) {
      const [, name = "", kind = ""] =
        /^<([\p{L}_][\p{L}\p{N}_]*):(.+)>$/u.exec(text) ??
        fail(`${text} is not a slot`, "write <name:quoted>, <name:unquoted> or <name:a|b>");
      if (slots.includes(name)) fail(`the slot "${name}" is named twice`);
      if (RESERVED_SLOTS.includes(name)) fail(`"${name}" cannot name a slot`, "patterns use it for the block's result");
      if (afterSlot)
        fail("two slots touch, so a phrase could be split in many ways", "put a space or a word between them");
      const choices = choicesIn(kind);
      if (!choices && kind !== "quoted" && kind !== "unquoted") {
        fail(`unknown slot kind "${kind}"`, didYouMean(kind, ["quoted", "unquoted", "a|b|c"]));
      }
      slots.push(name);
      outline.push(choices ?? (kind === "quoted" ? '""' : "0"));
      expression += `(${choices?.map(escaped).join("|") ?? (kind === "quoted" ? QUOTED : String.raw`[^\s"']\S*`)})`;
    } else if (text.trim() === "") {
      if (token.index > 0 && token.index + text.length < source.length) expression += String.raw`\s+`;
      outline.push(" ");
    } else {
      const choices = choicesIn(text);
      outline.push(choices ?? text);
      expression += choices ? `(?:${choices.map(escaped).join("|")})` : escaped(text);
    }
    afterSlot = isSlot;
  }
  return { source, slots, outline, expression: new RegExp(String.raw`^\s*${expression}\s*$`, "d") };
}

/** Spaces and quotes inside a template are the template's own, so it is hidden while the phrase is matched. */
function hideTemplates(phrase: string): string {
  return phrase.replace(TEMPLATE, (template) => "\uE000".repeat(template.length));
}

export function matchPhrase(pattern: Pattern, phrase: string): Map<string, SlotText> | undefined {
  const spans = pattern.expression.exec(hideTemplates(phrase))?.indices;
  if (!spans) return undefined;
  return new Map(
    pattern.slots.map((name, index) => {
      const [start, end] = spans[index + 1] as [number, number];
      const quote = /["']/.test(phrase.charAt(start)) ? phrase.charAt(start) : "";
      const text = phrase.slice(start + quote.length, end - quote.length);
      return [name, { text: quote === '"' ? unescapeQuoted(text) : text, offset: start + quote.length }];
    }),
  );
}

/** Only `\"` and `\\` are escapes, so that a slot can hold `\d+` or a Windows path as typed. */
function unescapeQuoted(text: string): string {
  return text.replace(
    new RegExp(String.raw`${TEMPLATE.source}|\\(["\\])`, "gs"),
    (all, letter?: string) => letter ?? all,
  );
}

export function nearestPattern(phrase: string, patterns: readonly Pattern[]): Pattern | undefined {
  const { distance } = loadLibrary<typeof import("fastest-levenshtein")>("fastest-levenshtein");
  const typed = hideTemplates(phrase)
    .replace(new RegExp(QUOTED, "g"), '""')
    .replace(/[\d\uE000]+/g, "0")
    .toLowerCase();
  const words = typed.split(/\s+/);
  const scored = patterns.map((pattern) => {
    const reading = pattern.outline.map((part) =>
      typeof part === "string" ? part : (part.find((choice) => words.includes(choice.toLowerCase())) ?? part[0]),
    );
    const text = reading.join("").toLowerCase();
    // The first word says most about what was meant.
    return { pattern, edits: distance(typed, text) + 2 * distance(words[0] ?? "", text.split(" ")[0] ?? "") };
  });
  return scored.sort((a, b) => a.edits - b.edits)[0]?.pattern;
}
