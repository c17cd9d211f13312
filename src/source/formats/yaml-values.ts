import type { ParsedNode, Scalar, YAMLMap, YAMLSeq } from "yaml";
import type { InvalidInput } from "../../base/errors.ts";
import { loadLibrary } from "../../base/lazy.ts";
import type { Mapping, TypedNumber } from "../../base/types.ts";
import { exactInteger, isMapping, setKey } from "../../base/values.ts";
import { keysAsWritten, noteKeyOrder } from "../../base/written.ts";
import { invalidAt, type SourceText } from "../position.ts";
import { DEEPEST, type Outline, type Range, TOO_DEEP } from "./outline.ts";
import { strayMarkIn } from "./stray-marks.ts";

export const QUOTE_TEMPLATE = [
  "a template must be quoted here, or YAML reads its braces",
  'write "{{ ... }}"',
] as const;

const MOST_ALIASED_VALUES = 1_000_000;
const STRAY_MARK =
  /^(?:[“‘„].*[”’“]$|[“‘„][^”’“]*$|[\u00a0\u2007\u202f\u3000\u200b\u2060\ufeff])|:\u00a0|[\u00a0\u200b]$/s;
const WRONG_DASH = /^[–—•] /;

interface Value {
  data: unknown;
  typedNumbers: TypedNumber[];
  outline: Outline;
  /** How many values it holds and how deep they go, with every alias written out. */
  size: number;
  depth: number;
}

/** Turns one document's syntax tree into data. Errors that leave the rest readable are added to `errors`. */
export class YamlReader {
  readonly #yaml = loadLibrary<typeof import("yaml")>("yaml");
  readonly #source: SourceText;
  readonly #errors: InvalidInput[];
  readonly #anchors = new Map<string, Value>();
  #aliased = 0;

  constructor(source: SourceText, errors: InvalidInput[]) {
    this.#source = source;
    this.#errors = errors;
  }

  read(node: ParsedNode | null, emptyAt = 0): Value {
    const range = { start: node?.range[0] ?? emptyAt, end: node?.range[1] ?? emptyAt };
    const value: Value = { data: null, typedNumbers: [], outline: range, size: 1, depth: 0 };
    if (node === null) return value;
    if (this.#yaml.isAlias(node)) return this.#alias(node.source, range) ?? value;
    if (this.#yaml.isScalar(node)) this.#scalar(node, value);
    else if (this.#yaml.isSeq(node)) this.#list(node, value);
    else this.#mapping(node, value);
    if (value.depth > DEEPEST) throw invalidAt(this.#source, range.start, TOO_DEEP);
    if (node.anchor) this.#anchors.set(node.anchor, value);
    return value;
  }

  #refuse({ start, end }: Range, message: string, hint?: string): undefined {
    // A file with thousands of errors shows its first ones.
    if (this.#errors.length < 50) this.#errors.push(invalidAt(this.#source, start, message, hint, end - start));
  }

  #alias(name: string, range: Range): Value | undefined {
    const anchored = this.#anchors.get(name);
    if (!anchored)
      return this.#refuse(range, `no anchor &${name} is complete before this alias`, "quote text that starts with *");
    // Long text counts too, since it is written out wherever the value is.
    this.#aliased += anchored.size;
    if (this.#aliased <= MOST_ALIASED_VALUES) return anchored;
    throw invalidAt(
      this.#source,
      range.start,
      "aliases expand to more than 1,000,000 values",
      "use fewer aliases inside anchors",
      range.end - range.start,
    );
  }

  #scalar(node: Scalar.Parsed, value: Value): void {
    const { source: typed } = node;
    const isInteger = typeof node.value === "bigint";
    value.data = isInteger ? exactInteger(node.value as bigint) : node.value instanceof Date ? typed : node.value;
    value.size += typed.length >> 7;
    if (node.type !== "PLAIN") return;
    if (typeof node.value === "string") this.#checkPlainText(typed, value.outline);
    else if (isInteger || typeof node.value === "number") {
      const hasLeadingZero = /^[+-]?0\d/.test(typed);
      const isTooLarge = !isInteger && /\d/.test(typed) && !Number.isFinite(node.value);
      if (this.#source.isForeign && (hasLeadingZero || isTooLarge)) value.data = typed;
      else if (hasLeadingZero)
        this.#refuse(value.outline, `${typed} would lose its leading zero`, `quote it: "${typed}"`);
      else if (isTooLarge) this.#refuse(value.outline, `${typed} is too large for a number`, `quote it: "${typed}"`);
      else if (String(value.data) !== typed) value.typedNumbers.push({ path: [], text: typed });
    }
  }

  #checkPlainText(typed: string, { start, end }: Range, isSuspect = false): void {
    if (this.#source.isForeign) return;
    const mark =
      (isSuspect || STRAY_MARK.test(typed)) && this.#errors.length < 50 && strayMarkIn(this.#source, start, end);
    if (mark) this.#errors.push(mark);
  }

  #adopt(parent: Value, key: string | number, child: Value, keyRange?: Range): void {
    parent.outline.children?.set(key, { ...child.outline, key: keyRange });
    for (const { path, text } of child.typedNumbers) parent.typedNumbers.push({ path: [key, ...path], text });
    parent.size += child.size;
    parent.depth = Math.max(parent.depth, child.depth + 1);
  }

  #list(node: YAMLSeq.Parsed, value: Value): void {
    value.outline.children = new Map();
    value.data = node.items.map((item, index) => {
      const child = this.read(item as ParsedNode);
      this.#adopt(value, index, child);
      return child.data;
    });
  }

  #mapping(node: YAMLMap.Parsed, value: Value): void {
    const data: Mapping = {};
    const merged: Value[] = [];
    value.data = data;
    value.outline.children = new Map();
    for (const pair of node.items) {
      const keyRange = { start: pair.key.range[0], end: pair.key.range[1] };
      const key = this.#key(pair.key, keyRange, value.outline);
      if (key === undefined) continue;
      if (key === "<<" && (pair.key as Scalar).type === "PLAIN") {
        const items = this.#yaml.isSeq(pair.value) ? (pair.value.items as ParsedNode[]) : [pair.value];
        merged.push(...items.map((item) => this.read(item)));
        if (!merged.every((each) => isMapping(each.data)))
          this.#refuse(keyRange, "<< takes a mapping, or a list of them");
        continue;
      }
      if (Object.hasOwn(data, key) && !this.#source.isForeign)
        this.#refuse(keyRange, `duplicate key "${key}"`, "keep one; a new list item starts with -");
      const child = this.read(pair.value, keyRange.end);
      setKey(data, key, child.data);
      this.#adopt(value, key, child, keyRange);
    }
    for (const from of merged) if (isMapping(from.data)) this.#merge(from, value);
    noteKeyOrder(data, [...value.outline.children.keys()] as string[]);
  }

  #key(node: ParsedNode, range: Range, mapping: Range): string | undefined {
    if (this.#yaml.isScalar(node)) {
      if (node.type === "PLAIN") this.#checkPlainText(node.source, range, WRONG_DASH.test(node.source));
      if (node.anchor) this.read(node);
      return node.source;
    }
    if (this.#source.text.startsWith("{{", mapping.start)) return this.#refuse(mapping, ...QUOTE_TEMPLATE);
    const { data } = this.read(node);
    return typeof data === "object" ? this.#refuse(range, "a key must be text") : String(data);
  }

  /** Keys that are already there win, so the mapping's own come first, then each merged one's in order. */
  #merge(from: Value, into: Value): void {
    const data = into.data as Mapping;
    const added = new Set(keysAsWritten(from.data as Mapping).filter((key) => !Object.hasOwn(data, key)));
    for (const key of added) {
      setKey(data, key, (from.data as Mapping)[key]);
      into.outline.children?.set(key, from.outline.children?.get(key) as Outline);
    }
    for (const number of from.typedNumbers) if (added.has(number.path[0] as string)) into.typedNumbers.push(number);
    into.size += from.size;
    into.depth = Math.max(into.depth, from.depth);
  }
}
