import assert from "node:assert/strict";
import { test } from "node:test";
import { validateXML } from "xmllint-wasm";
import { findProgram } from "../../src/base/programs.ts";
import { expectRun } from "../support/expect.ts";
import { cliFile, project, start, until } from "../support/project.ts";
import { mixedSuite } from "./support.ts";

const SUMMARY = "1 passed, 1 failed, 1 flaky, 1 skipped";

// What Jenkins and GitLab read of a JUnit file.
const counts = ["tests", "failures", "errors"]
  .map((name) => `<attribute name="${name}" type="integer" use="required"/>`)
  .join("");
const fault = (name) =>
  `<element name="${name}" minOccurs="0"><complexType mixed="true"><attribute name="message"/><attribute name="type"/></complexType></element>`;
const JUNIT = `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="testsuites"><complexType><sequence>
  <element name="testsuite" maxOccurs="unbounded"><complexType><sequence><element name="properties"/>
    <element name="testcase" maxOccurs="unbounded"><complexType>
      <sequence>${["skipped", "error", "failure", "system-out"].map(fault).join("")}</sequence>
      <attribute name="name" use="required"/><attribute name="classname" use="required"/><attribute name="time" type="decimal"/>
      <attribute name="file"/><attribute name="line" type="integer"/>
    </complexType></element></sequence>${counts}<attribute name="name" use="required"/><attribute name="skipped" type="integer"/>
    <attribute name="time" type="decimal"/><attribute name="timestamp" type="dateTime"/></complexType></element>
  </sequence>${counts}<attribute name="name"/><attribute name="time" type="decimal"/></complexType></element></schema>`;

async function validJunit(xml) {
  const { valid, rawOutput } = await validateXML({ xml: [{ fileName: "a.xml", contents: xml }], schema: [JUNIT] });
  assert.ok(valid, rawOutput);
  return xml;
}

test("the terminal report groups by folder and sums up, under both ways", async () => {
  const app = mixedSuite();
  const underNode = await app.startNode(["--test", "--test-reporter=runsheet/reporter"]).done;
  for (const run of [await app.run(), underNode]) {
    expectRun(
      run,
      1,
      /^scenarios\/shop\n {2}✓ a retried request/m,
      /^scenarios\/users$/m,
      "1 × not built yet",
      "flaky:\n  unsteady",
    );
    expectRun(run, 1, "slowest:", "HTTP retries: 1", SUMMARY, /seed \w+/, "- three");
    assert.ok(!run.output.includes("\x1b") && !run.output.includes("colour"));
  }
  expectRun(await app.run(["--verbose"]), 1, "✓ when tea is asked for", /colour\W+green/);
});

test("runsheet/reporter also reports other tests, and files that are refused", async () => {
  const app = project({
    "scenarios/a.yaml": "scenario: a\nsteps: [asert: true]",
    "own.test.mjs": 'import { test } from "node:test";\ntest("by hand", () => { throw new Error("broken by hand"); });',
  });
  expectRun(
    await app.startNode(["--test", "--test-reporter=runsheet/reporter"]).done,
    1,
    "broken by hand",
    "scenarios/a.yaml:2:9",
  );
});

test("a terminal gets progress and colour, unless NO_COLOR is set", {
  skip: process.platform !== "linux" || !findProgram("script", process.env),
}, async () => {
  const { dir } = mixedSuite();
  const onTerminal = async (env) =>
    (
      await start("script", ["-qec", `"${process.execPath}" "${cliFile}" run`, "/dev/null"], {
        cwd: dir,
        env: { TERM: "xterm", ...env },
      }).done
    ).stdout;
  const [coloured, plain] = [await onTerminal({}), await onTerminal({ NO_COLOR: "1" })];
  assert.ok(coloured.includes("\x1b[32m✓"));
  assert.ok(plain.includes("0/4 a retried request") && !/\[\d+m/.test(plain));
});

test("several reports are written at once", async () => {
  const app = mixedSuite();
  const run = await app.run([
    "--reporter=junit=out/a.xml",
    "--reporter=json=out/a.json",
    "--reporter=github",
    "--reporter=tap=out/a.tap",
  ]);
  expectRun(
    run,
    1,
    SUMMARY,
    /^::error file=scenarios\/shop\/a.yaml,line=14,col=\d+,title=<img .*100%25::.*%0A/m,
    /^::warning .*title=flaky%3A unsteady/m,
  );
  const xml = await validJunit(app.read("out/a.xml"));
  assert.match(xml, /<testsuites name="runsheet" tests="4" failures="1" errors="0"/);
  assert.match(xml, /name="unsteady" classname="scenarios.users.b" file="scenarios\/users\/b.yaml" line="5"/);
  const lines = app.read("out/a.json").trim().split("\n").map(JSON.parse);
  assert.deepEqual(
    lines.map(({ type, version, status }) => `${type} ${version ?? status}`),
    ["start 1", "case passed", "case failed", "case skipped", "case flaky", "end failed"],
  );
  assert.match(app.read("out/a.tap"), /^not ok 2/m);
});

test("a report is never green when the run was not", async () => {
  const app = project({ "scenarios/a.yaml": "scenario: a\nsteps: [{ assert: true, defer_global: [assert: false] }]" });
  expectRun(await app.run(["--reporter=junit=a.xml"]), 1);
  assert.match(await validJunit(app.read("a.xml")), /tests="2" failures="1"/);
  app.write({ "scenarios/a.yaml": "scenario: a\nsteps: [asert: true]" });
  expectRun(await app.run(["--reporter=junit=a.xml"]), 2);
  assert.match(await validJunit(app.read("a.xml")), /tests="1" failures="0" errors="1"/);
  expectRun(
    await app.run(["--reporter=json", "--reporter=junit"]),
    2,
    "json and junit would both write to standard output",
  );
  expectRun(await app.run(["--reporter=json=package.json/a"]), 2, "cannot write the report");
});

test("JSON lines are written as cases end, and a file that stops short does not merge to a pass", async () => {
  const app = project({
    "a.json": "",
    "scenarios/a.yaml": "scenario: a\nsteps: [assert: true]\n---\nscenario: b\nsteps: [wait: 1m, assert: true]",
  });
  const { child, done } = app.startNode(["scenarios.test.mjs"], { env: { RUNSHEET_ARGS: "--reporter=json=a.json" } });
  await until(() => app.read("a.json").includes('"type":"case"'));
  child.kill("SIGKILL");
  await done;
  expectRun(await app.cli(["report", "a.json"]), 1, "1 passed", "a.json stops before the end of its run");
});

test("report merges shards into any report, and misses none", async () => {
  const app = mixedSuite();
  for (const shard of [1, 2]) await app.run([`--shard=${shard}/2`, `--reporter=json=out/${shard}.json`]);
  expectRun(
    await app.cli(["report", "out", "--reporter=junit=a.xml", "--reporter=html=a.html"]),
    1,
    SUMMARY,
    "HTTP retries: 1",
  );
  assert.match(await validJunit(app.read("a.xml")), /tests="4" failures="1"/);
  assert.match(app.read("a.html"), /oolong/);
  expectRun(await app.cli(["report", "out/1.json"]), 1, "there are no results for shard 2/2");
  expectRun(await app.cli(["report", "out", "--reporter=json=out/1.json"]), 2, "would be overwritten");
  expectRun(await app.cli(["report", "package.json"]), 2, "package.json:1:1 this is not a line of Runsheet's results");
  expectRun(await app.cli(["report", "scenarios"]), 2, "there are no results to report");
});

test("merged shards add up their API coverage", async () => {
  const app = project({
    "runsheet.config.toml": '[plugins.openapi]\nspec = "spec.yaml"',
    "spec.yaml": "openapi: 3.1.0\npaths: { /a: { get: { responses: { '200': {}, '404': {}, '500': {} } } } }",
    "scenarios/a.yaml": `
      scenario: a
      matrix: { status: [200, 404] }
      steps:
        - { mock.serve: [{ path: /a, reply: { status: "{{ status }}" } }], as: mock }
        - { http.get: "{{ mock.url }}/a", expect: {} }
    `,
  });
  for (const shard of [1, 2])
    expectRun(await app.run([`--shard=${shard}/2`, `--reporter=json=out/${shard}.json`]), 0, "1 of 3");
  expectRun(await app.cli(["report", "out"]), 0, "API coverage: 2 of 3", "GET /a 500");
});

test("under node --test, a report with no file says that it was not written", async () => {
  const app = project({ "scenarios/a.yaml": "scenario: a\nsteps: [assert: true]" });
  expectRun(
    await app.nodeTest([], { env: { RUNSHEET_ARGS: "--reporter=junit" } }),
    0,
    "the junit report was not written",
  );
});
