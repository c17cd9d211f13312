import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parse } from "yaml";
import { commandsIn } from "../../plugins/import/curl/words.ts";
import { readCompanions } from "../../plugins/import/postman/companions.ts";
import { quoted, template } from "../../plugins/import/text.ts";
import { toYaml } from "../../plugins/import/yaml.ts";
import { shellWord } from "../../src/base/shell.ts";
import { templates } from "../unit/language.ts";
import { scopeWith } from "./support.ts";

const SEEDED = { seed: 17, numRuns: 1500 };
const awkward = fc
  .array(
    fc.constantFrom(..."{ } {{ }} {% %} {# #} raw endraw a 01 - ' \" \\ $x : é".split(" "), " ", "\n", "\r", "\t"),
    { maxLength: 8 },
  )
  .map((parts) => parts.join(""));
const render = (text) => templates.value(text).render(scopeWith({ x: "X" }));

test("imported text stays text in a template, in an expression and in YAML", () => {
  fc.assert(
    fc.property(awkward, awkward, (before, after) => {
      assert.equal(render(template([before, { code: "x" }, after])), `${before}X${after}`);
      assert.equal(render(`{{ ${quoted(before)} }}`), before);
      const data = { steps: [{ value: before, json: { [after]: [before] } }] };
      assert.deepEqual(parse(toYaml([data])), data);
    }),
    SEEDED,
  );
});

test("a word that is quoted for the shell is read back as it was", () => {
  fc.assert(
    fc.property(awkward, (word) => {
      const [words] = commandsIn({ file: "a", text: `curl ${shellWord(word, "linux")}` }, assert.fail);
      assert.deepEqual(
        words.map(({ text }) => text),
        ["curl", word],
      );
    }),
    SEEDED,
  );
});

test("a command that a browser copied for cmd is read", () => {
  const text = 'curl ^"http://127.0.0.1/?a=1^&b=2^" ^\n  --data-raw ^"^{^\\^"a^\\^":1^}^"';
  const [words] = commandsIn({ file: "a", text }, assert.fail);
  assert.deepEqual(
    words.map((word) => word.text),
    ["curl", "http://127.0.0.1/?a=1&b=2", "--data-raw", '{"a":1}'],
  );
});

test("a data file gives the same rows with any delimiter", () => {
  for (const text of ['a,b\n"x;y",1', 'a;b\n"x;y";1', "a\tb\nx;y\t1", "sep=|\na|b\nx;y|1"])
    assert.deepEqual(readCompanions([{ kind: "data", source: { file: "a", text } }]).rows, [{ a: "x;y", b: 1 }]);
});
