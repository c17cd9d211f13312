import assert from "node:assert/strict";
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";

const sums = (heading, rows) =>
  `scenario: ${heading} {{ n }}\nparams: [${rows.map((n) => `n: ${n}`)}]\nsteps: [assert: n < 2]\n`;
const OTHER = "scenario: other\nsteps: [assert: true]\n";
const STATE = ".runsheet/last-failed";

test("--last-failed takes the cases that an edited one may have become", async () => {
  const first = project({ "scenarios/a.yaml": `${sums("sum", [1, 2])}---\n${OTHER}`, "scenarios/b.yaml": OTHER });
  expectRun(await first.run(), 1);
  const table = [
    ["an edited row", { "scenarios/a.yaml": `${sums("sum", [1, 3])}---\n${OTHER}` }, "sum 1, sum 3"],
    ["a new heading", { "scenarios/a.yaml": sums("total", [1, 2]) }, "total 1, total 2"],
    ["a moved file", { "scenarios/c.yaml": `${sums("sum", [1, 2])}---\n${OTHER}` }, "sum 1, sum 2"],
    ["a removed file", {}, "other"],
  ];
  const taken = [];
  for (const [name, files] of table) {
    const app = project({ "scenarios/b.yaml": OTHER, ...files });
    cpSync(join(first.dir, STATE), join(app.dir, STATE), { recursive: true });
    const listed = await app.cli(["list", "--last-failed", "--format=json"]);
    expectRun(listed, 0, "1 failed case has been edited, moved or removed");
    const titles = JSON.parse(listed.stdout).map(({ title }) => title);
    taken.push([name, files, titles.join(", ")]);
  }
  assert.deepEqual(taken, table);
});

test("an edited row counts as failed until it has passed, also beside one that was mended", async () => {
  const app = project({ "scenarios/a.yaml": sums("sum", [2]), "scenarios/b.yaml": OTHER.replace("true", "env.FIXED") });
  expectRun(await app.run(), 1, "2 failed");
  app.write({ "scenarios/a.yaml": sums("sum", [3]) });
  const env = { FIXED: "1" };
  expectRun(await app.run(["--order=reversed", "--fail-fast"]), 1, "1 failed, 1 skipped");
  expectRun(await app.run(["--last-failed"], { env }), 1, "1 passed, 1 failed");
  app.write({ "scenarios/a.yaml": sums("sum", [1]) });
  expectRun(await app.run(["--last-failed"]), 0, "1 passed");
  assert.deepEqual(readdirSync(join(app.dir, STATE)), []);

  rmSync(join(app.dir, STATE), { recursive: true });
  app.write({ [`${STATE}/0123456789abcdef.json`]: '{"version":1,"title":"from before ids were kept"}' });
  expectRun(await app.run(["--last-failed"], { env }), 0, "2 passed");
});
