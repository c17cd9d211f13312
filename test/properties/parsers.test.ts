import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parseDuration } from "../../src/base/duration.ts";
import { InvalidInput, ScenarioMistake } from "../../src/base/errors.ts";
import { parseJson, stringifyJson } from "../../src/base/json.ts";
import { parseTagExpression } from "../../src/plan/tags.ts";
import { matchPhrase, nearestPattern, parsePattern } from "../../src/plugin/phrases/pattern.ts";
import { parseJsonFile } from "../../src/source/formats/json.ts";
import { parseToml } from "../../src/source/formats/toml.ts";
import { parseYaml } from "../../src/source/formats/yaml.ts";
import { documentsOf } from "../../src/source/read.ts";
import { readGrid } from "../../src/source/table/grid.ts";
import { holds, json, soup } from "./support.ts";

/** Gives the result, or nothing after a mistake that points inside the text. */
function resultOrMistake(text, parse) {
  try {
    return parse(text);
  } catch (error) {
    if (!ScenarioMistake.is(error)) throw error;
    for (const { target } of error.problems) assert.ok(target.offset >= 0 && target.offset <= text.length);
  }
}

test("a tag expression gives a result or a positioned error", () =>
  holds(2000, soup(["a", "b", " and ", " or ", "not ", "(", ")", " "]), (text) => {
    const parsed = resultOrMistake(text, parseTagExpression);
    assert.ok(!parsed || typeof parsed.matches(["a"]) === "boolean");
  }));

test("a tag expression binds as JavaScript's operators do", () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom("p", "q", "s"),
      tie("expression").map((inner) => `not ${inner}`),
      tie("expression").map((inner) => `(${inner})`),
      fc.tuple(tie("expression"), fc.constantFrom("and", "or"), tie("expression")).map((parts) => parts.join(" ")),
    ),
  }));
  holds(500, expression, fc.subarray(["p", "q", "s"]), (text, tags) => {
    const code = text.replace(
      /not|and|or|\w/g,
      (word) => ({ not: "!", and: "&&", or: "||" })[word] ?? tags.includes(word),
    );
    assert.equal(parseTagExpression(text).matches(tags), new Function(`return ${code}`)());
  });
});

test("a duration is a time that a timer can hold, or a mistake", () => {
  holds(2000, fc.oneof(soup(["1", "0", "99999", ".", "ms", "s", "m", " ", "-", "e"], 4), json), (value) => {
    try {
      const milliseconds = parseDuration(value);
      assert.ok(milliseconds >= 0 && milliseconds < 2 ** 31);
    } catch (error) {
      assert.ok(ScenarioMistake.is(error), error);
    }
  });
  holds(200, fc.nat(35_000), (count) =>
    assert.deepEqual(
      ["ms", "s", "m"].map((unit) => parseDuration(count + unit)),
      [count, count * 1000, count * 60_000],
    ),
  );
});

test("a phrase pattern gives a result or a positioned error, and any phrase can be tried on it", () => {
  const pieces = [
    "go",
    " ",
    "<a:quoted>",
    "<b:unquoted>",
    "<c:x|y>",
    "<",
    ">",
    ":",
    "|",
    "(",
    "[",
    "\\",
    '"',
    "'",
    "x",
    "{{",
    "}}",
  ];
  holds(2000, soup(pieces, 6), soup(pieces), (source, phrase) => {
    const pattern = resultOrMistake(source, parsePattern);
    if (!pattern) return;
    assert.deepEqual([...(matchPhrase(pattern, phrase)?.keys() ?? pattern.slots)], pattern.slots);
    assert.equal(nearestPattern(phrase, [pattern]), pattern);
  });
});

test("a quoted slot gives back whatever was quoted", () => {
  const pattern = parsePattern("fill <a:quoted> with <b:quoted>");
  const text = soup(['"', "\\", " with ", "'", "a", "\n"]);
  const quoted = (each) => `"${each.replace(/["\\]/g, "\\$&")}"`;
  holds(500, text, text, (a, b) => {
    const slots = matchPhrase(pattern, `fill ${quoted(a)} with ${quoted(b)}`);
    assert.deepEqual([slots.get("a").text, slots.get("b").text], [a, b]);
  });
});

const COMMON = ["a", "b", "1", "0", ".", " ", "  ", "\n", "\n", '"', "'", "[", "]", "{", "}", ",", "#", "\\", "\t"];
for (const [format, parse, pieces] of [
  ["YAML", parseYaml, [": ", "- ", "&a ", "*a", "<<", "|", ">", "---", "? ", "!", "%"]],
  ["TOML", parseToml, [" = ", "a = ", "[[a]]", '"""', "'''", "1979-05-27", "true"]],
  ["JSON", parseJsonFile, [":", '"a":', "null", "-", "e"]],
]) {
  test(`any text read as ${format} gives documents or a positioned error`, () =>
    holds(2000, soup([...COMMON, ...pieces], 16), (text) => {
      const source = { file: "a", text };
      try {
        for (const document of documentsOf(source, parse(source))) assert.ok(document.locate(["a", 0]).line >= 1);
      } catch (error) {
        assert.ok(InvalidInput.is(error) && error.diagnostics.every(({ position }) => position.line >= 1), error);
      }
    }));
}

test("quoted CSV cells come back as they were, under any delimiter", () => {
  const cell = soup([",", ";", '"', "\n", "\t", "a", " "], 5).map((text) => `x${text.replace(/[\r\0]/g, "")}`);
  holds(300, fc.constantFrom(",", ";", "\t"), fc.array(fc.tuple(cell, cell), { minLength: 1 }), (delimiter, rows) => {
    const lines = rows.map((row) => row.map((each) => `"${each.replaceAll('"', '""')}"`).join(delimiter));
    const grid = readGrid({ file: "a.csv", text: [`one${delimiter}two`, ...lines].join("\n") });
    assert.deepEqual(
      grid.rows.map(({ cells }) => cells),
      rows,
    );
  });
});

test("JSON keeps every digit of an integer", () =>
  holds(500, json, fc.bigInt({ min: 2n ** 53n }), (other, big) => {
    const value = { big, negative: -big, text: `"${big}`, other: JSON.stringify(other) };
    assert.deepEqual(parseJson(stringifyJson(value)), value);
  }));
