import type { Document, YAMLError } from "yaml";
import { InvalidInput } from "../../base/errors.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { invalidAt, type SourceText } from "../position.ts";
import { DEEPEST, type Outline, type Parsed, TOO_DEEP } from "./outline.ts";
import { invalidSyntax } from "./stray-marks.ts";
import { misplacedKey } from "./yaml-indent.ts";
import { readQuickly } from "./yaml-quick.ts";
import { QUOTE_TEMPLATE, YamlReader } from "./yaml-values.ts";

const WORDING: Partial<Record<YAMLError["code"], [message: string, hint: string]>> = {
  TAB_AS_INDENT: ["YAML cannot be indented with tabs", "indent with spaces"],
  BAD_INDENT: ["this does not line up with what is above it", "check the indentation, and that each bracket is closed"],
  BLOCK_AS_IMPLICIT_KEY: [
    "a value cannot run on into another key",
    'quote text that holds ": ", and line up the keys of one mapping',
  ],
  MULTILINE_IMPLICIT_KEY: ["a key needs a colon and a space after it", "check the indentation too"],
  TAG_RESOLVE_FAILED: ["YAML reads text that starts with ! as a tag", "quote it; in an expression, write not"],
  BAD_DQ_ESCAPE: ["a backslash in double quotes starts an escape", "use single quotes, or write \\\\"],
};

/** Every document that holds something. Throws `InvalidInput`. */
export function parseYaml(source: SourceText): Parsed[] {
  const outlineOf = outliner(source);
  const parsed = readQuickly(source.text)?.map(({ data, keyStarts }, index) => ({
    data,
    typedNumbers: [],
    start: keyStarts.values().next().value as number,
    keyStart: (key: string) => keyStarts.get(key),
    outline: outlineOf(index),
  }));
  return parsed ?? parseWithLibrary(source);
}

export function parseWithLibrary(source: SourceText): Parsed[] {
  const documents = compose(source).filter(({ contents, errors, warnings }) => {
    // Later errors mostly follow from the first.
    const first = errors[0] ?? warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED" && !source.isForeign);
    if (first) throw worded(source, first);
    return contents !== null && contents.range[0] < contents.range[1];
  });
  const outlineOf = outliner(source);
  const errors: InvalidInput[] = [];
  const parsed = documents.map(({ contents }, index): Parsed => {
    const { data, typedNumbers, outline } = new YamlReader(source, errors).read(contents);
    const keyStarts = new Map([...(outline.children ?? [])].map(([key, child]) => [key, child.key?.start]));
    return {
      data,
      typedNumbers,
      start: outline.start,
      keyStart: (key) => keyStarts.get(key),
      outline: outlineOf(index),
    };
  });
  if (errors.length > 0) throw new InvalidInput(errors.flatMap(({ diagnostics }) => diagnostics));
  return parsed;
}

/** Made apart from any parse, so that it keeps no syntax tree alive. One more parse serves all the file's documents. */
function outliner(source: SourceText): (index: number) => Parsed["outline"] {
  let outlines: Outline[] | undefined;
  return (index) => () => {
    outlines ??= compose(source)
      .filter(({ contents }) => contents !== null && contents.range[0] < contents.range[1])
      .map(({ contents }) => new YamlReader(source, []).read(contents).outline);
    return outlines[index] ?? { start: 0, end: 0 };
  };
}

function compose(source: SourceText): Document.Parsed[] {
  const { Composer, Lexer, Parser } = loadLibrary<typeof import("yaml")>("yaml");
  const parser = new Parser();
  function* tokens(): ReturnType<typeof parser.parse> {
    for (const lexeme of new Lexer().lex(source.text)) {
      yield* parser.next(lexeme);
      // The composer is recursive, so depth is refused while the text is still being read.
      if (parser.stack.length > DEEPEST + 10) throw invalidAt(source, parser.offset - 1, TOO_DEEP);
    }
    yield* parser.end();
  }
  // The library's own search for duplicate keys is quadratic.
  return [...new Composer({ intAsBigInt: true, uniqueKeys: false, resolveKnownTags: false }).compose(tokens(), true)];
}

function worded(source: SourceText, { code, message, pos: [offset] }: YAMLError): InvalidInput {
  const start = offset === 0 ? 0 : source.text.lastIndexOf("\n", offset - 1) + 1;
  const line = source.text.slice(start, offset + 200).split("\n", 1)[0] as string;
  const template = /(?<=(?:^|[:-] |[[,])\s*)\{[{%]|(?<=: +[{[][^"']*)\{\{/.exec(line);
  if (template && code !== "TAB_AS_INDENT") return invalidAt(source, start + template.index, ...QUOTE_TEMPLATE, 2);
  const misplaced = code === "TAB_AS_INDENT" ? undefined : misplacedKey(source, start);
  if (misplaced) return misplaced;
  const isTabbed = /^ *\t/.test(line);
  const [plain, hint] = WORDING[isTabbed ? "TAB_AS_INDENT" : code] ?? [
    message.replace(/^\w(?=[a-z])/, (letter) => letter.toLowerCase()),
  ];
  return invalidSyntax(
    source,
    isTabbed ? start + line.indexOf("\t") : Math.min(offset, source.text.trimEnd().length),
    plain as string,
    hint,
  );
}
