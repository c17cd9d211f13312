import { InvalidInput } from "../base/errors.ts";
import type { SourceDocument } from "../base/types.ts";
import { parseJsonFile } from "./formats/json.ts";
import { locateIn, type Outline, type Parsed } from "./formats/outline.ts";
import { parseToml } from "./formats/toml.ts";
import { parseYaml } from "./formats/yaml.ts";
import { faultAt, lineAt, type SourceText } from "./position.ts";
import { readText } from "./text.ts";

export interface ReadOptions {
  /** 10 MB unless given. */
  maxBytes?: number;
  allowEmpty?: boolean;
}

/** The documents of a YAML, TOML, JSON or HAR file, told apart by its extension. Throws `InvalidInput`. */
export function readDocuments(file: string, { maxBytes, allowEmpty }: ReadOptions = {}): SourceDocument[] {
  const source = readText(file, { maxBytes });
  const parse = /\.toml$/i.test(file) ? parseToml : /\.(json|har)$/i.test(file) ? parseJsonFile : parseYaml;
  const documents = documentsOf(source, parse(source));
  if (documents.length > 0 || allowEmpty) return documents;
  throw faultAt(source, 0, "this file is empty", "fill it or remove it");
}

/** The one document of a data file. Throws `InvalidInput`. */
export function readDocument(file: string, options?: Pick<ReadOptions, "maxBytes">): SourceDocument {
  const [first, second] = readDocuments(file, options);
  if (!second) return first as SourceDocument;
  throw InvalidInput.of("this file must hold one document", {
    hint: "remove the --- line above",
    position: second.locate([]),
  });
}

export function documentsOf(source: SourceText, parsed: readonly Parsed[]): SourceDocument[] {
  const { text } = source;
  const reached = { offset: 0, line: 1 };
  const lineOf = (offset: number): number => {
    reached.line = lineAt(text, offset, reached);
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
    let root: Outline | undefined;
    const locate: SourceDocument["locate"] = (path, target) => {
      root ??= outline();
      return locateIn(source, root, data, path, target);
    };
    return { file: source.file, data, line, endLine, typedNumbers, locate };
  });
}
