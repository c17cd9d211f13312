import { loadLibrary } from "../../base/lazy.ts";
import type { Outline, Range } from "./outline.ts";

const GAP = /[\s,]*(?:#[^\n]*[\s,]*)*/y;
const KEY_PART = /[ \t]*("(?:[^"\\]|\\.)*"|'[^']*'|[^\s.=\]]+)[ \t]*(\.?)/dy;
const SCALAR =
  /"""[^"\\]*(?:(?:\\[\s\S]|"(?!""))[^"\\]*)*"{3,5}|'''[\s\S]*?'{3,5}|"[^"\\]*(?:\\.[^"\\]*)*"|'[^']*'|\d{4}-\d\d-\d\d \d[^\s,\]}#]*|[^\s,\]}#]+/y;

interface Key extends Range {
  name: string;
}

/** Finds where each key and value stands, in text that the parser has already accepted. */
export function outlineToml(text: string): Outline {
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray => {
    pattern.lastIndex = at;
    const found = pattern.exec(text) as RegExpExecArray;
    at = pattern.lastIndex;
    return found;
  };

  const readKeys = (): Key[] => {
    const keys: Key[] = [];
    for (let more = true; more; ) {
      const found = take(KEY_PART);
      const [start, end] = (found.indices as RegExpIndicesArray)[1] as [number, number];
      keys.push({ name: unquoted(found[1] as string), start, end });
      more = found[2] === ".";
    }
    return keys;
  };

  const readEntry = (table: Outline): void => {
    const keys = readKeys();
    const { name, start, end } = keys.pop() as Key;
    at++;
    take(GAP);
    keys.reduce(descend, table).children?.set(name, { ...readValue(), key: { start, end } });
  };

  const readValue = (): Outline => {
    const start = at;
    const closer = { "[": "]", "{": "}" }[text.charAt(at)];
    if (!closer) return { start, end: start + take(SCALAR)[0].length };
    const children = new Map<string | number, Outline>();
    const node = { start, end: start, children };
    at++;
    for (take(GAP); text[at] !== closer; take(GAP)) {
      if (closer === "]") children.set(children.size, readValue());
      else readEntry(node);
    }
    node.end = ++at;
    return node;
  };

  take(GAP);
  const root: Outline = { start: at, end: text.length, children: new Map() };
  for (let table = root; at < text.length; take(GAP)) {
    if (text[at] !== "[") {
      readEntry(table);
      continue;
    }
    const start = at;
    const brackets = text[at + 1] === "[" ? 2 : 1;
    at += brackets;
    const keys = readKeys();
    at += brackets;
    if (brackets === 1) table = keys.reduce(descend, root);
    else {
      const last = keys.pop() as Key;
      const { children } = childOf(keys.reduce(descend, root), last);
      table = { start, end: at, children: new Map() };
      children?.set(children.size, table);
    }
  }
  return root;
}

function childOf(table: Outline, { name, start, end }: Key): Outline {
  const child = table.children?.get(name) ?? { start, end, key: { start, end }, children: new Map() };
  table.children?.set(name, child);
  return child;
}

/** A key that names a list of tables leads into the latest of them. */
function descend(table: Outline, key: Key): Outline {
  const child = childOf(table, key);
  return child.children?.get(child.children.size - 1) ?? child;
}

function unquoted(key: string): string {
  if (!/^["']/.test(key)) return key;
  if (!key.includes("\\")) return key.slice(1, -1);
  return loadLibrary<typeof import("smol-toml")>("smol-toml").parse(`key = ${key}`).key as string;
}
