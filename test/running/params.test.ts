import assert from "node:assert/strict";
import { test } from "node:test";
import { project } from "../support/project.ts";
import { runPassing } from "../support/scenarios.ts";

async function casesOf(heading, files = {}, flags = []) {
  const app = project({ "scenarios/a.yaml": `${heading}\nsteps: [assert: true]`, ...files });
  const { stdout, output, code } = await app.cli(["list", "--format=json", ...flags]);
  assert.equal(code, 0, output);
  return JSON.parse(stdout);
}
const paramsOf = async (...args) => (await casesOf(...args)).map(({ params }) => params);

test("every form of params gives the same rows", async () => {
  const rows = [
    { id: 1, code: "090" },
    { id: 2, code: "a, b" },
  ];
  const files = {
    "scenarios/_rows.csv": 'id,code\n1,090\n2,"a, b"\n',
    "scenarios/_rows.tsv": "id\tcode\n1\t090\n2\ta, b\n",
    "scenarios/_rows.json": JSON.stringify(rows),
    "scenarios/_rows.yaml": JSON.stringify(rows),
    "scenarios/_rows.ts": `export async function* rows(): AsyncGenerator<object> { yield* ${JSON.stringify(rows)}; }`,
  };
  const forms = [
    JSON.stringify(rows),
    '{ columns: [id, code], rows: [[1, "090"], [2, "a, b"]] }',
    "{ file: _rows.csv, types: { id: integer } }",
    "{ file: _rows.tsv, types: { id: integer } }",
    "_rows.json",
    "{ file: _rows.yaml }",
    '{ call: "./_rows.ts#rows" }',
  ];
  const heading = forms.map((form) => `scenario: a\nparams: ${form}`).join("\nsteps: [assert: true]\n---\n");
  assert.deepEqual(
    await paramsOf(heading, files),
    forms.flatMap(() => rows),
  );
});

test("cells are text unless typed, and are never rendered", () =>
  runPassing(
    `
    scenario: a
    params: { file: _rows.csv, types: { n: number, on: boolean, data: json, big: integer } }
    steps:
      - assert: "[plain, n, on, data, big, braces | length] == ['1', 1.5, true, { a: [1] }, 9007199254740993, 10]"
    `,
    {
      files: {
        "scenarios/_rows.csv": 'plain,n,on,data,big,braces\n1,1.5,TRUE,"{""a"":[1]}",9007199254740993,{{ nope }}',
      },
    },
  ));

test("a matrix is a product, with rows, exclusions and additions", async () => {
  const matrix = "matrix: { a: [1, 2], b: [x, y], $exclude: [{ a: 2, b: x }], $include: [{ a: 3, b: z }] }";
  const found = await paramsOf(`scenario: a\nparams: [{ r: p }, { r: q }]\n${matrix}`);
  assert.equal(found.map(({ r, a, b }) => r + a + b).join(" "), "p1x p1y p2y q1x q1y q2y p3z q3z");
});

test("titles are unique", async () => {
  const cases = await casesOf(
    `scenario: by {{ a }}\nparams: [{ a: 1, b: 1 }, { a: 1, b: 2 }, { a: 2, b: 1 }]\nsteps: [assert: true]\n---\nscenario: same\nparams: [{ a: 1 }, { a: 1 }]`,
    {
      "scenarios/b.yaml": "scenario: twin\nsteps: [assert: true]",
      "scenarios/c.yaml": "scenario: twin\nsteps: [assert: true]",
    },
  );
  assert.deepEqual(
    cases.map(({ title }) => title),
    [
      "by 1 [b=1]",
      "by 1 [b=2]",
      "by 2",
      "same #1",
      "same #2",
      "twin (scenarios/b.yaml:1)",
      "twin (scenarios/c.yaml:1)",
    ],
  );
  assert.equal(new Set(cases.map(({ id }) => id)).size, cases.length);
});

test("a row carries its own marks, and skip_if sees it", async () => {
  const heading = `
scenario: row {{ n }}
tags: [all]
skip_if: [{ if: n == 4, reason: four }, "{{ n == 5 }}"]
params:
  - { n: 1, $tags: [one] }
  - { n: 2, $skip: not yet }
  - { n: 3, $skip_if: not env.NOT_SET }
  - { n: 4 }
  - { n: 5 }`;
  const cases = await casesOf(heading);
  assert.deepEqual(
    cases.map(({ tags, skipReason }) => `${tags} ${skipReason ?? "runs"}`),
    ["all,one runs", "all not yet", "all skip_if: not env.NOT_SET", "all four", "all skip_if: {{ n == 5 }}"],
  );
  assert.deepEqual(await paramsOf(heading, {}, ["scenarios/a.yaml:8"]), [{ n: 4 }]);
  assert.deepEqual(await paramsOf(`${heading}\n  - { n: 6, $only: true }`), [{ n: 6 }]);
});
