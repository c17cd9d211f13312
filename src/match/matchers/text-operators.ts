import { showValue } from "../../base/json.ts";
import { compilePattern } from "../../base/pattern.ts";
import { textsOf } from "../../template/headers.ts";
import { miswritten, unexpected } from "./check.ts";
import { type Operator, refuse } from "./operator.ts";
import { emptyText } from "./place.ts";

function readText(argument: unknown): string {
  return typeof argument === "string" ? argument : refuse("text", argument, "quote it");
}

function affix(verb: "starts" | "ends", example: Operator["example"]): Operator {
  const has = (text: string, part: string): boolean =>
    verb === "starts" ? text.startsWith(part) : text.endsWith(part);
  // One character for each byte, so that a file's signature can be written as text.
  const asBytes = (value: string | Uint8Array): string => Buffer.from(value).toString("latin1");
  return {
    description: `Text, or bytes, that ${verb} with this text.`,
    argument: { type: "string" },
    example,
    compile({ at, value }) {
      const read = value(readText);
      return (subject, scope) => {
        const [part, actual] = [read(scope), subject.value];
        if (part === "") scope.warn?.(emptyText(at));
        const isBytes = actual instanceof Uint8Array;
        const texts = isBytes ? [asBytes(actual)] : textsOf(subject);
        if (texts.some((text) => has(text, isBytes ? asBytes(part) : part))) return [];
        return unexpected(subject, at, () => `text that ${verb} with ${showValue(part)}`, { moot: texts.length === 0 });
      };
    },
  };
}

/** `/abc/i` may be a path, so its slashes count as a mistake only where the pattern inside them would be found. */
function betweenSlashes({ source }: RegExp, texts: readonly string[]): { message: string; hint: string } | undefined {
  const [, inner, written = ""] = /^\\\/(.+)\\\/([gimsu]*)$/s.exec(source) ?? [];
  if (inner === undefined) return undefined;
  const flags = written.replace(/[gu]/g, "");
  const meant = `${flags && `(?${flags})`}${inner}`;
  try {
    if (!texts.some((text) => compilePattern(meant).test(text))) return undefined;
  } catch {
    return undefined;
  }
  return { message: "the slashes are looked for too", hint: `write ${meant}` };
}

export const TEXT_OPERATORS: Record<string, Operator> = {
  $regex: {
    description:
      "Text in which this regular expression is found. Anchor it with ^ and $; start it with (?i) to ignore case.",
    argument: { type: "string" },
    example: { matcher: { $regex: "^[A-Z]-\\d$" }, passes: "A-1", fails: "A-12" },
    compile({ at, value }) {
      const read = value((source) => compilePattern(readText(source)));
      return (subject, scope) => {
        const [pattern, texts] = [read(scope), textsOf(subject)];
        if (pattern.source === "(?:)") scope.warn?.(emptyText(at));
        if (texts.some((text) => pattern.test(text))) return [];
        return unexpected(subject, at, () => `text that matches /${pattern.source}/`, {
          moot: texts.length === 0,
          ...miswritten(at, () => betweenSlashes(pattern, texts)),
        });
      };
    },
  },
  $starts_with: affix("starts", { matcher: { $starts_with: "https:" }, passes: "https://a", fails: "http://a" }),
  $ends_with: affix("ends", { matcher: { $ends_with: ".pdf" }, passes: "a.pdf", fails: "a.pdf.exe" }),
};
