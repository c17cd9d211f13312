import { parseJson } from "../../base/json.ts";
import type { DataPath, TypedNumber } from "../../base/types.ts";
import { isMapping, valueAt } from "../../base/values.ts";
import { isIndexKey, noteKeyOrder } from "../../base/written.ts";
import { invalidAt, type SourceText } from "../position.ts";
import { DEEPEST, type Outline, type Parsed, TOO_DEEP } from "./outline.ts";
import { invalidSyntax } from "./stray-marks.ts";

const SPACE = /[ \t\n]*/y;
const NUMBER_OR_WORD = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?!\d)|true|false|null/y;
const IN_TEXT = /["\\\n\t]/g;

/** The keys of a mapping that JavaScript would put in another order. */
interface KeyOrder {
  path: DataPath;
  keys: string[];
}

/** Throws `InvalidInput`. The text is walked first, since `JSON.parse` gives no position and lets a key repeat. */
export function parseJsonFile(source: SourceText): Parsed[] {
  if (source.text.trim() === "") return [];
  const typedNumbers: TypedNumber[] = [];
  const orders: KeyOrder[] = [];
  const { start } = walk(source, typedNumbers, orders, false);
  try {
    const data = parseJson(source.text);
    for (const { path, keys } of orders) {
      const mapping = valueAt(data, path);
      if (isMapping(mapping)) noteKeyOrder(mapping, keys);
    }
    return [{ data, typedNumbers, start, keyStart: () => undefined, outline: () => walk(source, [], [], true) }];
  } catch (error) {
    const { message } = error as Error;
    throw invalidAt(
      source,
      Number(/position (\d+)/.exec(message)?.[1] ?? 0),
      "JSON text cannot hold this character or escape",
    );
  }
}

function walk(source: SourceText, typedNumbers: TypedNumber[], orders: KeyOrder[], keepsChildren: boolean): Outline {
  const { text } = source;
  const path: (string | number)[] = [];
  let at = 0;
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    if (found) at = pattern.lastIndex;
    return found?.[0];
  };
  const refuse = (wanted: string): never => {
    const hint = /[/#]/.test(text.charAt(at))
      ? "JSON has no comments"
      : /,\s*$/.test(text.slice(Math.max(0, at - 200), at)) && /[\]}]/.test(text.charAt(at))
        ? "remove the comma before this"
        : undefined;
    if (at >= text.length)
      throw invalidAt(
        source,
        text.trimEnd().length,
        `the JSON ends where ${wanted} should be`,
        "was the file cut short?",
      );
    throw invalidSyntax(source, at, `expected ${wanted}`, hint);
  };
  const pass = (mark: string, wanted: string): void => {
    take(SPACE);
    if (text[at] !== mark) refuse(wanted);
    at++;
  };

  const readText = (): void => {
    const start = at - 1;
    for (let found = take(IN_TEXT); found !== '"'; found = take(IN_TEXT)) {
      if (found !== "\\") throw invalidAt(source, start, "this text is not closed, or holds a line break or a tab");
      at++;
    }
  };

  const readKey = (seen: Map<string | number, Outline>): { name: string; start: number; end: number } => {
    pass('"', "a key in double quotes");
    const start = at - 1;
    readText();
    const name = text
      .slice(start + 1, at - 1)
      .replace(/\\u[\da-f]{4}|\\["\\/bfnrt]/gi, (code) =>
        JSON.parse(`"${code[1] === "u" ? code : code.toLowerCase()}"`),
      );
    if (seen.has(name) && !source.isForeign)
      throw invalidAt(source, start, `duplicate key "${name}"`, "keep one", at - start);
    const end = at;
    pass(":", '":"');
    return { name, start, end };
  };

  const readValue = (): Outline => {
    take(SPACE);
    const start = at;
    if (path.length > DEEPEST) throw invalidAt(source, start, TOO_DEEP);
    const first = text[at];
    if (first === "[" || first === "{") {
      at++;
      return { start, children: readChildren(first === "[" ? "]" : "}"), end: at };
    }
    if (first === '"') {
      at++;
      readText();
    } else {
      const word = take(NUMBER_OR_WORD) ?? refuse("a value");
      if (/\d[.eE]/.test(word) && String(Number(word)) !== word) typedNumbers.push({ path: [...path], text: word });
    }
    return { start, end: at };
  };

  const readChildren = (closer: string): Outline["children"] => {
    const children = new Map<string | number, Outline>();
    take(SPACE);
    if (text[at] === closer) {
      at++;
      return children;
    }
    let hasIndexKey = false;
    for (;;) {
      const key = closer === "}" ? readKey(children) : undefined;
      hasIndexKey ||= key !== undefined && isIndexKey(key.name);
      path.push(key?.name ?? children.size);
      const child = readValue();
      child.key = key;
      children.set(path.pop() as string | number, child);
      take(SPACE);
      if (text[at] !== ",") break;
      at++;
    }
    pass(closer, `"," or "${closer}"`);
    if (hasIndexKey) orders.push({ path: [...path], keys: [...children.keys()] as string[] });
    return keepsChildren ? children : undefined;
  };

  const root = readValue();
  take(SPACE);
  return at < text.length ? refuse("the end of the file") : root;
}
