import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { journalled } from "../support/journal.ts";

// On older versions the timeout is the whole file's, and there is no rerun.
const isNode24 = Number.parseInt(process.versions.node, 10) >= 24;
const ORDINARY = 'import { test } from "node:test";\ntest("an ordinary one", () => {});\n';
const ONE = { "scenarios/a.yaml": "scenario: first\nsteps: [{ journal: first }]" };

test("a name pattern may pick an ordinary test beside the scenarios", async () => {
  const apart = journalled({ ...ONE, "unit.test.mjs": ORDINARY });
  const together = journalled({
    ...ONE,
    "scenarios.test.mjs": `${ORDINARY.replace("test(", 'await (await import("runsheet")).register();\ntest(')}`,
  });
  const renamed = journalled({
    ...ONE,
    "unit.test.mjs": 'import check from "node:test";\ncheck("an ordinary one", () => {});',
  });
  for (const app of [apart, together, renamed]) {
    expectRun(await app.nodeTest(["--test-name-pattern=ordinary"]), 0, "an ordinary one");
    expectRun(await app.nodeTest(["--test-name-pattern=ordinery"]), 1, "nothing to run");
    assert.deepEqual(app.lines(), []);
  }
});

if (isNode24) {
  test("Node's rerun never takes one row's pass for another's", async () => {
    const rows = Array.from({ length: 6 }, (_each, n) => `{ n: ${n} }`);
    const app = journalled({
      "scenarios/a.yaml": `scenario: row {{ n }}\nparams: [${rows}]\nsteps: [{ journal: "{{ n }}" }, { assert: n != 2 }]`,
    });
    for (const seed of ["a", "b", "c"]) {
      const env = { RUNSHEET_ARGS: `--order random --seed ${seed}` };
      expectRun(await app.nodeTest(["--test-rerun-failures=state.json"], { env }), 1, "✖ row 2");
      assert.equal(app.taken().length, seed === "a" ? 6 : 1);
    }
  });

  test("Node's timeout ends a case as its own would, with its cleanup and its report", async () => {
    const app = journalled({
      "scenarios/a.yaml": `
        scenario: slow
        steps:
          - { journal: start, defer: [{ wait: 700ms }, { journal: cleaned }], defer_global: [{ wait: 700ms }, { journal: end }] }
          - wait: 1m
        `,
    });
    const env = { RUNSHEET_ARGS: "--reporter junit=out.xml" };
    expectRun(await app.nodeTest(["--test-timeout=500", "--test-force-exit"], { env }), 1, "timed out after 500 ms");
    assert.deepEqual(app.lines(), ["start", "cleaned", "end"]);
    assert.match(app.read("out.xml"), /<testcase[^>]+name="slow"[\s\S]*timed out/);
  });
}
