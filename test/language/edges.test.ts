import assert from "node:assert/strict";
import { test } from "node:test";
import { ok } from "../http/support.ts";
import { expectOutcomes, runScenarios } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";

const files = {
  "runsheet.config.toml": '[project]\nplugins = ["observer.js", "own.js"]',
  "own.js": `export default {
    name: "own",
    filters: { later: async () => 1 },
    matchers: { says: { description: "a", match: (_actual, how) => (how === "throw" ? JSON.parse("{") : how === "wait" ? Promise.resolve(true) : how) } },
    actions: { pick: { description: "a", schema: { oneOf: [{ type: "integer" }, { type: "array", items: { type: "integer" } }] }, run: (value) => value } },
  };`,
  "scenarios/_values.js": `
    export const date = (time) => new Date(time), set = (item) => new Set([item]), opaque = () => new WeakMap();
    export function loop() { const self = {}; self.self = self; return self; }`,
};
const called = (name, a, b) =>
  `{ call: { function: ./_values.js#${name}, args: ${a} }, as: a }, { call: { function: ./_values.js#${name}, args: ${b} }, as: b }`;

test("values that are not plain data are compared by what they hold", () =>
  expectOutcomes(
    [
      [`${called("date", 1, 1)}, assert: a == b`, "passed"],
      [`${called("date", 1, 2)}, assert: a != b`, "passed"],
      [`${called("set", 1, 2)}, assert: a != b`, "passed"],
      [`${called("opaque", 1, 1)}, assert: a != b and a == a`, "passed"],
      [`${called("loop", 1, 1)}, assert: a == b`, "passed"],
      [`${called("loop", 1, 1)}, log: "a is {{ a }}"`, "mistake: a refers to itself, so it cannot be written as text"],
      ["{ value: { __proto__: { a: 1 } }, expect: { a: { $exists: false }, __proto__: { a: 1 } } }", "passed"],
    ],
    { files },
  ));

test("a plugin's matcher passes only with true, and its filter cannot wait", () =>
  expectOutcomes(
    [
      ["{ value: 1, expect: { $says: true } }", "passed"],
      ["{ value: 1, expect: { $says: false } }", "check: expected $says false, got 1"],
      ["{ value: 1, expect: { $says: 1 } }", "mistake: $says must give true, false or a reason"],
      ["{ value: 1, expect: { $says: wait } }", "passed"],
      ["{ value: 1, expect: { $says: throw } }", "mistake: $says threw an error"],
      [`{ value: "{{ 1 | later }}", expect: 1 }`, "mistake: later gave a promise, and a filter cannot wait"],
      [`{ own.pick: ["{{ 1 }}"], expect: [1] }`, "passed"],
    ],
    { files, tidy: (text) => text.replace(/(threw an error).*/, "$1") },
  ));

test("what a template gives is checked where it is used", () =>
  expectOutcomes([
    [`value: { a: 1, "{{ 'a' }}": 2 }`, 'mistake: two keys are both "a" once they are filled'],
    [`value: "{{ range(1.5) }}"`, "mistake: range takes integers: range(stop), or range(start, stop, step)"],
    [`value: "{{ range(2000000) }}"`, "mistake: a range may hold at most 1,000,000 numbers"],
    [`value: "{{ [1] | slice(1000000) }}"`, "mistake: slice takes a count from 0 to 100,000, and is given 1000000"],
    [`value: "{{ [null] | urlencode }}"`, "mistake: urlencode cannot work on [null]"],
    [`value: "{{ 1 | jsonpath }}"`, "mistake: jsonpath takes a path as text, such as '$.items[*].id'"],
    [`{ value: 1, catch: { errors: "{{ 1 }}" } }`, "mistake: this must be the names or codes of errors, and is 1"],
    ["assert: 1 in 5", "mistake: cannot look for a number (1) in a number"],
    [`{ value: 1, ensure: { swallow: "{{ 1 }}" } }`, "mistake: swallow: must be text or a list, is 1"],
    [`{ value: { a: 1 }, expect: { a: { $any_of: [2, 3] } } }`, "check: a: expected any of [2,3], got 1"],
    [
      `{ value: { a: 1 }, expect: { $model: { propertyNames: { minLength: 2 } } } }`,
      "check: a: a key must have at least 2 characters, has 1",
    ],
    [
      `{ value: { a: 1 }, expect: { $model: { anyOf: [{ required: [b] }, { required: [c] }] } } }`,
      'check: missing key "b"; or missing key "c"',
    ],
    [
      `{ value: 1, expect: { $model: { $ref: "#big", $defs: { a: { $anchor: big, minimum: 2 } } } } }`,
      "check: must be at least 2, is 1",
    ],
    [`{ for_each: [1, 2], skip_if: item == 1, assert: item == 2 }`, "passed"],
  ]));

test("a value in a shell line is never a command, and a service that is already there is not tested by mistake", async (t) => {
  const { url } = await serve(t, ok);
  const text = "{ value: 'a $(echo b)', as: text }";
  await expectOutcomes(
    [
      [
        `${text}, { exec: { shell: "cat <<END\\n{{ text }}\\nEND\\necho {{ text }}" }, expect: { stdout: "a $(echo b)\\na $(echo b)\\n" } }`,
        "passed",
      ],
      [
        `${text}, exec: { shell: "cat <<'END'\\n{{ text }}\\nEND" }`,
        "mistake: text stands in a quoted here-document, where it could not stay one piece of text",
      ],
      [`${text}, exec: { shell: "{{ text }}" }`, "mistake: text would be one word, not a command line"],
      [
        `process.start: { command: [sleep, "9"], ready: { url: "{{ env.URL }}" } }`,
        "error: something already answers at URL",
      ],
    ],
    { env: { URL: url }, tidy: (said) => said.replace(url, "URL") },
  );
});

test("a failed check of a mock's requests shows what arrived", async () => {
  const run = await runScenarios(`
    scenario: a
    steps:
      - { mock.serve: [path: /a], as: mock }
      - http.get: "{{ mock.url }}/b"
      - { mock.requests: { path: /a }, expect: { $len: 1 } }
  `);
  assert.match(run.output, /GET \/b \(no route\)/);
});
