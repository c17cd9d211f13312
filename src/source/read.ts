import { InvalidInput } from "../base/errors.ts";
import type { SourceDocument, TypedNumber } from "../base/types.ts";
import { valueAt } from "../base/values.ts";
import { setWritten, writtenOf } from "../base/written.ts";
import { parseJsonFile } from "./formats/json.ts";
import { locateIn, type Outline, type Parsed } from "./formats/outline.ts";
import { parseToml } from "./formats/toml.ts";
import { parseYaml } from "./formats/yaml.ts";
import { invalidAt, type SourceText } from "./position.ts";
import { readText } from "./text.ts";

export interface ReadOptions {
  /** 10 MB unless given. */
  maxBytes?: number;
  allowEmpty?: boolean;
  /** The file is not the user's own: `0123` is text, a repeated key takes its last value, and any character passes. */
  foreign?: boolean;
}

/** The documents of a YAML, TOML, JSON or HAR file, told apart by its extension. Throws `InvalidInput`. */
export function readDocuments(file: string, { maxBytes, allowEmpty, foreign }: ReadOptions = {}): SourceDocument[] {
  const source = { ...readText(file, { maxBytes }), isForeign: foreign };
  const parse = /\.toml$/i.test(file) ? parseToml : /\.(json|har)$/i.test(file) ? parseJsonFile : parseYaml;
  const documents = documentsOf(source, parse(source));
  if (documents.length > 0 || allowEmpty) return documents;
  throw invalidAt(source, 0, "this file is empty", "fill it or remove it");
}

/** The one document of a data file. Throws `InvalidInput`. */
export function readDocument(file: string, options?: Pick<ReadOptions, "maxBytes" | "foreign">): SourceDocument {
  const [first, second] = readDocuments(file, options);
  if (!second) return first as SourceDocument;
  throw InvalidInput.of("this file must hold one document", {
    hint: "remove the --- line above",
    position: second.locate([]),
  });
}

/** Lets each list and mapping remember how its numbers were typed, so that `12.00` can be sent so. */
function keepDigits(data: unknown, typedNumbers: readonly TypedNumber[]): void {
  const byContainer = new Map<object, Map<string | number, string>>();
  for (const { path, text } of typedNumbers) {
    const container = valueAt(data, path.slice(0, -1));
    const key = path.at(-1);
    if (key === undefined || typeof container !== "object" || container === null) continue;
    byContainer.set(container, (byContainer.get(container) ?? new Map()).set(key, text));
  }
  for (const [container, numbers] of byContainer) setWritten(container, { ...writtenOf(container), numbers });
}

export function documentsOf(source: SourceText, parsed: readonly Parsed[]): SourceDocument[] {
  const { text } = source;
  const reached = { offset: 0, line: 1 };
  const lineOf = (offset: number): number => {
    for (let next = text.indexOf("\n", reached.offset); next >= 0 && next < offset; next = text.indexOf("\n", next + 1))
      reached.line++;
    reached.offset = offset;
    return reached.line;
  };
  return parsed.map(({ data, typedNumbers, start, keyStart, outline }, index) => {
    const heading = keyStart("scenario") ?? keyStart("context") ?? keyStart("model") ?? start;
    const next = parsed[index + 1]?.start;
    const line = lineOf(Math.max(heading, start));
    // Comments between a --- line and the first key belong to the document below.
    const endLine = lineOf(
      next === undefined ? text.length : Math.max(text.lastIndexOf("\n---", next), reached.offset),
    );
    keepDigits(data, typedNumbers);
    let root: Outline | undefined;
    const locate: SourceDocument["locate"] = (path, target) => {
      root ??= outline();
      return locateIn(source, root, data, path, target);
    };
    return { file: source.file, data, line, endLine, typedNumbers, locate };
  });
}
