import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { journalled } from "../support/journal.ts";
import { WAYS } from "../support/project.ts";

const thing = (settings) => `
context: thing
inputs: { key: plain }
${settings}
steps:
  - { journal: "make {{ key }}", defer: [journal: "drop {{ key }}"] }
returns: { key: "{{ key }}" }`;

async function journalOf(settings, scenarios, config) {
  const app = journalled({ "scenarios/contexts/thing.yaml": thing(settings), "scenarios/a.yaml": scenarios }, config);
  expectRun(await app.run(), 0);
  return app.taken().join(", ");
}
const usingKeys = (...keys) => `scenario: a\nsteps: [${keys.map((key) => `{ use: thing, with: { key: ${key} } }`)}]`;

test("a scope says how often a context runs, and when it is cleaned up", async () => {
  const twice = "scenario: a\nmatrix: { n: [1, 2] }\nsteps: [use: thing, { use: thing, expect: { key: plain } }]";
  const short = async (scope) => (await journalOf(`scope: ${scope}`, twice)).replaceAll(" plain", "");
  assert.equal(await short("call"), "make, make, drop, drop, make, make, drop, drop");
  assert.equal(await short("scenario"), "make, drop, make, drop");
  assert.equal(await short("run"), "make, drop");
});

test("the cache is keyed by inputs, and what it evicts is still cleaned up", async () => {
  assert.equal(
    await journalOf("scope: run\nmax_instances: 2", usingKeys("a", "b", "a", "c", "a", "b")),
    "make a, make b, make c, make b, drop b, drop c, drop b, drop a",
  );
  assert.equal(await journalOf("scope: run", usingKeys(1, '"1"')), "make 1, make 1, drop 1, drop 1");
  assert.equal(await journalOf("scope: run\ntype_sensitive: false", usingKeys(1, '"1"')), "make 1, drop 1");
});

test("[run] use starts every case, and keeps the result under the context's name", async () => {
  const found = await journalOf("", 'scenario: a\nsteps: [journal: "{{ thing.key }}"]', '[run]\nuse = ["thing"]');
  assert.equal(found, "make plain, plain, drop plain");
});

test("a failure shows the context's line and the line that used it, and is not cached", async () => {
  const app = journalled({
    "scenarios/contexts/c.yaml":
      "context: inner\nscope: run\nsteps:\n  - journal: try\n  - assert: false\n---\ncontext: outer\nsteps:\n  - use: inner",
    "scenarios/a.yaml": "scenario: a\nmatrix: { n: [1, 2] }\nsteps:\n  - use: outer",
  });
  expectRun(
    await app.run(),
    1,
    "scenarios/contexts/c.yaml:5:13",
    "scenarios/contexts/c.yaml:9:10",
    "scenarios/a.yaml:4:10",
  );
  assert.deepEqual(app.taken(), ["try", "try"]);
});

test("a context in a scenario's file is visible in that file only", async () => {
  const app = journalled({
    "scenarios/a.yaml": `${thing("")}\n---\n${usingKeys("a")}`,
    "scenarios/b.yaml": usingKeys("b"),
  });
  expectRun(
    await app.check(),
    2,
    'scenarios/b.yaml:2:16 unknown context "thing"',
    "visible only in its own file",
    "1 error",
  );
});

for (const [way, begin] of Object.entries(WAYS)) {
  test(`50 cases in 10 files at concurrency 16 share one run context under ${way}`, async () => {
    const file = (index) =>
      `scenario: file ${index}\nmatrix: { n: [1, 2, 3, 4, 5] }\nsteps: [use: thing, wait: 10ms, journal: case]`;
    const app = journalled({
      "scenarios/contexts/thing.yaml": thing("scope: run").replace("steps:", "steps:\n  - wait: 50ms"),
      ...Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`scenarios/${index}.yaml`, file(index)])),
    });
    expectRun(await begin(app, ["--concurrency=16"]).done, 0);
    assert.deepEqual(app.taken(), ["make plain", ...Array(50).fill("case"), "drop plain"]);
  });
}
