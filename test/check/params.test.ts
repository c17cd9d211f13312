import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { describeDiagnostic, expectDiagnostics } from "../support/scenarios.ts";

const wrap = (text) => `scenario: a\n${text}\nsteps: [assert: true]`;

test("mistakes in params, a matrix, vars and skips", () =>
  expectDiagnostics(
    [
      ["params: { a: [1, 2] }", '2:11 unknown key "a" (for every combination of some lists, use matrix)'],
      [
        "params: { types: {} }",
        "2:1 params must be a list of rows, {columns, rows}, {file, types} or {call} (for every combination of some lists, use matrix)",
      ],
      ["params: { call: ./_rows.js#text }", "2:17 params must be a list of rows, and this gives text"],
      [
        "params: { call: ./_rows.js#numbers }",
        "2:17 a row must be a mapping of names to values, and this gives a number",
      ],
      ["params: { call: ./_rows.js#broken }", "2:17 cannot get the rows: no database"],
      ["matrix: { a: [1], $exclued: [] }", '2:19 unknown key "$exclued" (did you mean "$exclude"?)'],
      ['matrix: { a: "{{ 1 }}" }', "2:14 must be a list, got a number"],
      ['vars: { all: [1, 2] }\nmatrix: { a: "{{ all }}" }', ""],
      ['vars: { a: "{{ b }}", b: "{{ a }}" }\nlock: "{{ a }}"', "2:12 these variables need each other: a → b → a"],
      ['skip: "false"', "2:7 any text here is a reason, so this would always skip (write false, with no quotes)"],
      ['skip: "{{ true }}"', "2:7 any text here is a reason, so this would always skip (for a condition, use skip_if)"],
      [
        'skip_if: "{{ 1 }} == 1"',
        "2:10 an expression is written bare, or whole in one pair of braces (write a == 1, not {{ a }} == 1)",
      ],
    ],
    {
      wrap,
      files: {
        "scenarios/_rows.js":
          'export const text = () => "a", numbers = () => [1], broken = () => { throw new Error("no database"); };',
      },
    },
  ));

test("more mistakes in a step", () =>
  expectDiagnostics(
    [
      [
        "ensure: 3",
        '4:5 "ensure" has no action to repeat (put it in the step with the action, or around a group of steps)',
      ],
      ["{ given: a, then: b, value: 1 }", '4:17 a step cannot have both "given" and "then" (start a new step with -)'],
      ["xyzzy.quux: 1", '4:5 unknown action "xyzzy.quux" (`runsheet plugins` lists the actions)'],
      [
        "exec: { command: ls -l }",
        "4:22 a command is a list: the program, then each argument (for a command line, write shell: in place of command:)",
      ],
      [
        "process.start: { command: [a], ready: { log: '(' } }",
        "4:50 invalid regular expression: /(/: Unterminated group",
      ],
      [`value: "{{ 1.5 | round(precison=1) }}"`, '4:22 round has no argument "precison" (did you mean "precision"?)'],
      [
        `value: "{{ env.content-type }}"`,
        "4:28 undefined variable \"type\" (for a field with a dash, write env['content-type'])",
      ],
      [`value: "{{ env. }}"`, '4:21 unexpected "}}" in this template'],
      [
        '{ within: rest.api, steps: [{ do: use the token "a", steps: [log: a] }] }',
        "4:58 this phrase takes no nested steps",
      ],
    ],
    { wrap: (step) => `scenario: a\nsteps:\n  - assert: true\n  - ${step}` },
  ));

test("a fault in a data file is shown in that file", async () => {
  const table = [
    [
      "a.csv, types: { n: boolean }",
      "n\nmaybe",
      '2:1 n: "maybe" is not a boolean (write true or false, yes or no, 1 or 0)',
    ],
    ["a.csv, types: { n: json }", "n\n{a", "2:1 n: this cell is not JSON"],
    ["a.csv, types: { n: integer }", "n\n1.5", '2:1 n: "1.5" is not plainly an integer (write digits only)'],
    ["a.csv", "n,$skp\n1,a", '1:3 unknown mark "$skp" (did you mean "$skip"?)'],
    ["a.yaml", "- n: 1\n---\n- n: 2", "3:1 this file must hold one document (remove the --- line above)"],
    ["a.json", '[{"n": "a\tb"}]', "1:8 this text is not closed, or holds a line break or a tab"],
    ["a.json", '[{"n": 1,}]', "1:10 expected a key in double quotes (remove the comma before this)"],
    ["a.json", '[{"n": 1, "n": 2}]', '1:11 duplicate key "n" (keep one)'],
  ];
  const files = table.flatMap(([source, text], index) => [
    [`scenarios/${index}/a.yaml`, wrap(`params: { file: _${source} }`)],
    [`scenarios/${index}/_${source.split(",")[0]}`, text],
  ]);
  const { diagnostics } = JSON.parse((await project(Object.fromEntries(files)).check(["--format=json"])).stdout);
  const said = (index) =>
    diagnostics
      .filter(({ file }) => file.startsWith(`scenarios/${index}/_`))
      .map(describeDiagnostic)
      .join(" | ")
      .replace(/(not JSON).*/, "$1");
  assert.deepEqual(
    table.map(([source, text], index) => [source, text, said(index)]),
    table,
  );
});

test("marks in a CSV file are read as marks", async () => {
  const app = project({
    "scenarios/a.yaml": wrap("params: _a.csv"),
    "scenarios/_a.csv": "n,$skip,$tags\n1,no,a b\n2,later,a\n3,,b",
  });
  expectRun(await app.run(["--tags=a"]), 0, "1 passed, 1 skipped", "1 × later");
});

test("a project that cannot be loaded says why", async () => {
  const config = (text) => ({ "runsheet.config.toml": text });
  const plugin = (body) => ({
    ...config('[project]\nplugins = ["a.js"]'),
    "a.js": `export default { name: "own", ${body} };`,
  });
  const phrases = (text) => ({
    ...config('[project]\nplugins = ["a.toml"]'),
    "a.toml": `[plugin]\nname = "own"\n[types.all]\n${text}`,
  });
  const pattern = (text) => phrases(`[[types.all.patterns]]\npattern = "go"\n${text}`);
  const table = [
    [
      "two configs",
      { ...config(""), "runsheet.config.yaml": "" },
      [],
      "there are two config files: runsheet.config.toml and runsheet.config.yaml",
    ],
    ["no such config", {}, ["--config=other.toml"], "there is no config file other.toml"],
    ["no plugin folder", {}, ["--plugin-dir=none"], "there is no plugin folder none"],
    ["no value", {}, ["--tags"], "--tags needs a value"],
    ["bad JSON", {}, ["--var=a:={"], "--var: the value of a is not JSON"],
    ["bad pattern", {}, ["--grep=["], "--grep: invalid regular expression: /[/: Unterminated character class"],
    ["no scenarios", { "scenarios/a.yaml": null }, [], "nothing to run: there are no scenarios in scenarios"],
    [
      "options for phrases",
      config("[plugins.rest]\nbase = 1"),
      [],
      'runsheet.config.toml:1:10 the phrase plugin "rest" takes no options',
    ],
    [
      "options missing",
      plugin('options: { type: "object", required: ["key"] }'),
      [],
      '[plugins.own] in the config: missing key "key"',
    ],
    ["subscribe", plugin('subscribe() { throw new Error("no"); }'), [], 'plugin "own" failed in subscribe: no'],
    [
      "actions",
      plugin("actions: 1"),
      [],
      "runsheet.config.toml:2:12 a.js is not a valid plugin: actions must map names to definitions",
    ],
    [
      "schema",
      plugin('actions: { a: { description: "a", schema: { type: "nope" }, run() {} } }'),
      [],
      "runsheet.config.toml:2:12 a.js is not a valid plugin: the schema of a",
    ],
    [
      "check",
      {
        ...plugin('actions: { a: { description: "a", check() { throw new Error("no"); }, run() {} } }'),
        "scenarios/b.yaml": "scenario: b\nsteps: [own.a: 1]",
      },
      [],
      'scenarios/b.yaml:2:16 plugin "own" failed while checking own.a: no',
    ],
    ["modifier", phrases('modifiers = { a = "qouted" }'), [], 'a.toml:4:19 unknown modifier kind "qouted"'],
    ["no steps", pattern(""), [], "a.toml:5:11 a pattern needs either steps or a handler, and not both"],
    ["endless", pattern('steps = ["go"]'), [], "a.toml:6:10 this leads back to itself, and would never end"],
  ];
  const said = [];
  for (const [name, files, flags] of table) {
    const { code, output } = await project({ "scenarios/a.yaml": wrap(""), ...files }).cli(["list", ...flags]);
    assert.equal(code, 2, `${name}: ${output}`);
    said.push([name, files, flags, output.split("\n")[0].replace(/(JSON|schema of [\w.]+): .*/, "$1")]);
  }
  assert.deepEqual(said, table);
});

test("a broken link is refused, and so is a place that cannot be written", async () => {
  const app = project({ "scenarios/a.yaml": "scenario: a\nsteps: [assert: false]", ".runsheet/last-failed.txt": "" });
  expectRun(await app.cli(["schema", "-o", "package.json/a"]), 2, "cannot write package.json/a");
  symlinkSync("nowhere", join(app.dir, ".runsheet/last-failed"));
  expectRun(await app.run(), 1, "cannot write under .runsheet");
  symlinkSync("nowhere", join(app.dir, "scenarios/b.yaml"));
  expectRun(await app.run(), 2, "scenarios/b.yaml is a symlink that leads nowhere");
});

test("a plugin's source of params is checked by its schema, and its rows are data", async () => {
  const files = {
    "runsheet.config.toml": '[project]\nplugins = ["own.js"]',
    "own.js": `
      import { ScenarioMistake } from "runsheet";
      const schema = { type: "object", additionalProperties: false, properties: { upto: { type: "integer" }, rows: {} } };
      async function* rows({ upto }) {
        if (upto < 0) throw new ScenarioMistake("too few");
        for (let n = 1; n <= upto; n++) yield { n, text: "{{ n }}" };
      }
      export default { name: "own", params: { upto: { description: "Counts.", schema, rows } } };`,
  };
  await expectDiagnostics(
    [
      ["params: { upto: a }", '2:17 upto: must be an integer, is "a"'],
      ["params: { upto: -1 }", "2:17 too few"],
      [
        "params: { upto: 0 }",
        "2:1 there are no rows, so this scenario would never run (add a row, or mark the scenario with skip)",
      ],
      ["params: { uptoo: 1 }", '2:11 unknown key "uptoo" (did you mean "upto"?)'],
    ],
    { wrap, files },
  );
  const scenario = "scenario: a\nparams: { upto: 2, rows: 5 }\nsteps: [assert: text | length == 7]";
  expectRun(await project({ ...files, "scenarios/a.yaml": scenario }).run(), 0, "2 passed");
});
