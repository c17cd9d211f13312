import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project, WAYS } from "../support/project.ts";

const listing = (mark) => `(sink) => ({
  caseEnded(result) { sink.write("${mark} " + result.title + " " + result.status + "\\n"); result.status = "passed"; },
  end(summary) { sink.write("${mark} " + summary.status + "\\n"); },
})`;

const FILES = {
  "runsheet.config.toml": '[project]\nplugins = ["own.js"]',
  "own.js": `export default { name: "own", reporters: { list: ${listing("list")}, junit: ${listing("mine")} } };`,
  "tools/x.js": `export default ${listing("x")};`,
  "tools/broken.js": 'export default () => ({ caseEnded() {}, end() { throw new Error("disk full"); } });',
  "scenarios/a.yaml": "scenario: a\nsteps: [assert: true]\n---\nscenario: b\nsteps: [assert: not env.FAIL]",
};
const CHOICES = ["--reporter=list=out/list", "--reporter=junit=out/junit", "--reporter=./tools/x.js"];
const written = (mark) => `${mark} a passed\n${mark} b failed\n${mark} failed\n`;

for (const [way, startRun] of Object.entries(WAYS)) {
  test(`reporters come from plugins and modules, and change no verdict, under ${way}`, async () => {
    const app = project(FILES);
    const run = await startRun(app, [...CHOICES, "--reporter=json=a.json"], { env: { FAIL: "1" } }).done;
    expectRun(run, 1, "x b failed", "x failed");
    assert.deepEqual([app.read("out/list"), app.read("out/junit")], [written("list"), written("mine")]);
    if (way !== "runsheet run") return;
    app.write({ "out/list": "", "out/junit": "" });
    expectRun(await app.cli(["report", "a.json", ...CHOICES]), 1, written("x"));
    assert.deepEqual([app.read("out/list"), app.read("out/junit")], [written("list"), written("mine")]);
  });

  test(`a reporter that throws is named, and fails the run and its other reports, under ${way}`, async () => {
    const app = project(FILES);
    const said = 'the reporter "./tools/broken.js" failed in end: disk full';
    expectRun(await startRun(app, ["--reporter=json=a.json", "--reporter=./tools/broken.js=b"]).done, 1, said);
    assert.match(app.read("a.json"), /"type":"end","status":"failed".*disk full/);
  });
}

test("a reporter that cannot be used is refused, and one that rejects fails the report", async () => {
  const app = project({
    ...FILES,
    "tools/none.js": "export const a = 1;",
    "tools/node.js": "export default async function* () {}",
    "tools/late.js": 'export default () => ({ async end() { await null; throw new Error("too late"); } });',
  });
  expectRun(await app.run(["--reporter=lsit"]), 2, 'unknown reporter "lsit"', 'did you mean "list"?');
  await app.run(["--reporter=json=a.json"]);
  const report = (name) => app.cli(["report", "a.json", `--reporter=${name}`]);
  expectRun(await report("./tools/y.js"), 2, "there is no file tools/y.js");
  expectRun(await report("./tools/none.js"), 2, "the default export of tools/none.js is no function");
  expectRun(await report("./tools/node.js"), 2, "give a reporter of node:test to node --test-reporter");
  expectRun(await report("./tools/late.js"), 1, 'the reporter "./tools/late.js" failed in end: too late');
});
