import { loadLibrary } from "../../base/lazy.ts";
import type { DataPath, Mapping, TypedNumber } from "../../base/types.ts";
import { setKey } from "../../base/values.ts";
import { noteKeyOrder } from "../../base/written.ts";
import { invalidAt, type SourceText } from "../position.ts";
import { DEEPEST, type Outline, type Parsed, TOO_DEEP } from "./outline.ts";
import { invalidSyntax } from "./stray-marks.ts";
import { outlineToml } from "./toml-outline.ts";

const WORDING: [RegExp, message: string, hint: string][] = [
  [/redefine/, "duplicate key or table", "keep one; a new step starts with [[steps]]"],
  [/leading zero/, "a number cannot start with 0", "quote it"],
  [/escape/, "a backslash in double quotes starts an escape", "use single quotes, or write \\\\"],
  [/nest/, TOO_DEEP, "flatten it"],
];

/** Throws `InvalidInput`. */
export function parseToml(source: SourceText): Parsed[] {
  const parsed = parse(source);
  if (Object.keys(parsed).length === 0) return [];
  const root = outlineToml(source.text);
  const typedNumbers: TypedNumber[] = [];
  // The library keeps no trace of how a number or date was typed, so that is read from the text.
  const restore = (value: unknown, node: Outline | undefined, path: DataPath): unknown => {
    if (path.length > DEEPEST) throw invalidAt(source, node?.start ?? 0, TOO_DEEP);
    const typed = node ? source.text.slice(node.start, node.end) : "";
    if (value instanceof Date) return typed;
    if (typeof value === "number" && String(value) !== typed) typedNumbers.push({ path, text: typed });
    if (typeof value !== "object" || value === null) return value;
    const inner = (each: unknown, key: string | number): unknown =>
      restore(each, node?.children?.get(key), [...path, key]);
    if (Array.isArray(value)) return value.map(inner);
    const table: Mapping = {};
    for (const [key, each] of Object.entries(value)) setKey(table, key, inner(each, key));
    noteKeyOrder(table, [...(node?.children?.keys() ?? [])] as string[]);
    return table;
  };
  const data = restore(parsed, root, []);
  return [{ data, typedNumbers, start: root.start, ...lookups(source, root) }];
}

function lookups({ text }: SourceText, root: Outline): Pick<Parsed, "keyStart" | "outline"> {
  const starts = new Map([...(root.children ?? [])].map(([key, child]) => [key, child.key?.start]));
  return { keyStart: (key) => starts.get(key), outline: () => outlineToml(text) };
}

function parse(source: SourceText): Mapping {
  const toml = loadLibrary<typeof import("smol-toml")>("smol-toml");
  try {
    return toml.parse(source.text, { integersAsBigInt: "asNeeded", maxDepth: DEEPEST + 1 });
  } catch (error) {
    if (!(error instanceof toml.TomlError)) throw error;
    const before = source.text.split("\n", error.line - 1).reduce((length, line) => length + line.length + 1, 0);
    const offset = Math.min(before + error.column - 1, source.text.length);
    const reason = /^Invalid TOML document: (.*)/.exec(error.message)?.[1] ?? error.message;
    const template = /(?<==\s*)\{\{/.exec(source.text.slice(before, offset + 2));
    if (template) throw invalidAt(source, before + template.index, "a template must be quoted", 'write "{{ ... }}"', 2);
    const isUnclosed = /control char/.test(reason) && source.text[offset] === "\n";
    if (isUnclosed)
      throw invalidSyntax(source, offset, "this quote is never closed", 'text of several lines goes in """');
    const [, message = reason, hint] = WORDING.find(([pattern]) => pattern.test(reason)) ?? [];
    throw invalidSyntax(source, offset, message, hint);
  }
}
