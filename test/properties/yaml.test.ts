// The quick reader may decline any text, but what it does read must be what the library reads.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { stringify } from "yaml";
import { keysAsWritten } from "../../src/base/written.ts";
import { parseWithLibrary } from "../../src/source/formats/yaml.ts";
import { readQuickly } from "../../src/source/formats/yaml-quick.ts";
import { packageRoot } from "../support/project.ts";
import { holds, soup } from "./support.ts";

const keyOrders = (data) =>
  typeof data === "object" && data !== null ? keysAsWritten(data).map((key) => [key, keyOrders(data[key])]) : [];

function agreeing(runs, texts) {
  let read = 0;
  holds(runs, texts, (text) => {
    const quick = readQuickly(text);
    if (!quick) return;
    read++;
    const full = parseWithLibrary({ file: "a.yaml", text });
    assert.deepEqual(
      quick.map(({ data }) => keyOrders(data)),
      full.map(({ data }) => keyOrders(data)),
    );
    assert.deepEqual(
      quick.map(({ data, keyStarts }) => [data, [], [...keyStarts.values()][0], [...keyStarts.values()]]),
      full.map((each, index) => [
        each.data,
        each.typedNumbers,
        each.start,
        [...quick[index].keyStarts.keys()].map(each.keyStart),
      ]),
    );
  });
  assert.ok(read > runs / 20, `only ${read} texts were read quickly`);
}

const SCALARS =
  "a b é 😀 0 1 -1 01 1.5 1.0 1e3 1e+21 0x1f 0o7 .5 .inf - -- ~ null True no _ + . : # , [ ] { } {{ }} ' \" '' \\ \\n ? & * ! | > % @ << =".split(
    " ",
  );
const PIECES = [...SCALARS, " ", " ", ": ", " #", ", ", "- ", "\n", "\n ", "\n  ", "\n    ", "\n---\n", "a: ", "c:\n"];
const examples = readdirSync(join(packageRoot, "scenarios"), { recursive: true })
  .filter((name) => name.endsWith(".yaml"))
  .map((name) => readFileSync(join(packageRoot, "scenarios", name), "utf8"));

test("the two readers of YAML agree on any value, in any place", () => {
  const places = [
    "a: X",
    "a:\n- X\nb: 1",
    "a:\n  - b: X\n    c: 1",
    "a: [X]",
    "a: [1, X, 2]",
    "a: { b: X }",
    "a:\n  b: {c: [X]}\n",
    "X: 1",
  ];
  agreeing(
    4000,
    fc.tuple(fc.constantFrom(...places), soup(PIECES, 4)).map(([place, value]) => place.replace("X", () => value)),
  );
});

test("they agree on any indentation", () => {
  const content = fc.constantFrom(
    "a:",
    "b: 1",
    "c: x",
    "d: # e",
    "- a:",
    "- b: 1",
    "-  e: [1,",
    "2]",
    "- x",
    "-",
    "- - x",
    "x",
    "# x",
    "",
    "---",
    "f: {",
    "}",
  );
  const line = fc
    .tuple(fc.constantFrom(0, 0, 1, 2, 2, 3, 4), content)
    .map(([indent, text]) => " ".repeat(indent) + text);
  agreeing(
    4000,
    fc.array(line, { maxLength: 4 }).map((lines) => ["z:", ...lines].join("\n")),
  );
});

test("they agree on block text", () => {
  const opening = fc.constantFrom("a: H", "a:\n- H", "a:\n  - b: H", "a:\n  b: &x H", "a:\n  - &x H");
  const header = fc.constantFrom("|", "|-", ">", ">-", "| # c", "|", ">", "|+", "|2");
  const line = fc
    .tuple(
      fc.constantFrom(0, 1, 2, 3, 4, 5, 6, 6, 6, 6, 6, 6, 8),
      fc.constantFrom("x", "x y ", "", "", "# c", "c: 1", "- d", "---", "..."),
    )
    .map(([indent, text]) => " ".repeat(indent) + text);
  agreeing(
    3000,
    fc
      .tuple(opening, header, fc.array(line, { maxLength: 5 }), fc.constantFrom("", "\n", "\n\nz: 1"))
      .map(([start, mark, lines, end]) => [start.replace("H", mark), ...lines].join("\n") + end),
  );
});

test("they agree on anchors, aliases, merges and quoted keys", () => {
  const value = fc.constantFrom(
    ..."1|*x|*x|*y|*l|*z|&y 2|&x { c: *x }|&y *x|&z|&z # c|[*x, &z a]|[*x, *y]|{ <<: *x, 7: b, a: 3 }|{ <<: [*y, *x] }|&z [a]|*x # c|*x: 1|&z a: 1||".split(
      "|",
    ),
  );
  const start = fc.constantFrom(
    "a: ",
    "b: ",
    "<<: ",
    "<<: ",
    "3: ",
    '"2": ',
    "'<<': ",
    '"a\\n": ',
    "- ",
    "- <<: ",
    "- 'a': ",
  );
  const line = fc.tuple(fc.constantFrom("", "  ", "  ", "  ", "    "), start, value).map((parts) => parts.join(""));
  const known = "x: &x { a: 1, 9: 2 }\ny: &y\n  b: 1\n  a: 2\nl: &l [*x]\nz:";
  agreeing(
    3000,
    fc.array(line, { minLength: 1, maxLength: 3 }).map((lines) => [known, ...lines].join("\n")),
  );
});

test("they agree on data as the library writes it", () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      soup(PIECES, 2),
      fc.integer(),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.dictionary(fc.constantFrom("a", "$b", "1", "c.d"), tie("value")),
    ),
  }));
  const options = fc.record({
    indent: fc.integer({ min: 1, max: 4 }),
    indentSeq: fc.boolean(),
    lineWidth: fc.constantFrom(0, 30),
  });
  agreeing(
    1000,
    fc.tuple(value, options).map(([top, how]) => stringify({ top }, how)),
  );
});

test("they agree on the example suite, with slips of the hand", () => {
  assert.ok(examples.filter(readQuickly).length > examples.length * 0.75);
  const edited = fc.tuple(fc.constantFrom(...examples), fc.nat(), fc.nat(3), soup(PIECES, 1));
  agreeing(
    1000,
    edited.map(
      ([text, where, cut, added]) =>
        text.slice(0, where % text.length) + added + text.slice((where % text.length) + cut),
    ),
  );
});
