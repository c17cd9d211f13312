import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { journalled } from "../support/journal.ts";
import { project, WAYS } from "../support/project.ts";
import { sendJson, serve } from "../support/server.ts";

const TWO = {
  "scenarios/a.yaml": "scenario: first\ntags: [a]\nsteps: [journal: first]",
  "scenarios/b.toml": 'scenario = "second"\nsteps = [{ journal = "second" }]',
};

test("a failure reads the same in every reporter, and stands at the scenario's line", async (t) => {
  const { url } = await serve(t, (_request, response) => sendJson(response, { error: "username is taken" }, 400));
  const app = project({
    "scenarios/auth/register.yaml": `
      # The case is on the next line.
      scenario: register a member
      steps:
        - given: a new user
          value: ada
        - when: the guest registers
          http.post: ${url}/auth/register
        - then: the service answers
          expect: { status: 201 }
    `,
  });
  const parts = [
    "✓ given a new user",
    /✓ when the guest registers +POST \/auth\/register → 400 \(\d+ ms\)/,
    "✗ then the service answers",
    "scenarios/auth/register.yaml:9:",
    /\^ (status: )?expected 201, got 400/,
    "username is taken",
    "repeat with: npx runsheet run scenarios/auth/register.yaml:2 --seed 81d2",
  ];
  const env = { RUNSHEET_ARGS: "--seed 81d2" };
  const under = (reporter) => app.startNode(["--test", `--test-reporter=${reporter}`], { env }).done;
  expectRun(await app.run([], { env }), 1, "✗ register a member", ...parts);
  expectRun(await under("spec"), 1, "test at scenarios/auth/register.yaml:2:1", ...parts);
  expectRun(await under("tap"), 1, `${join(app.dir, "scenarios/auth/register.yaml")}:2:1`, ...parts);
  expectRun(await under("junit"), 1, '<testcase name="register a member"', ...parts);
  expectRun(await under("runsheet/reporter"), 1, "✗ register a member", "1 failed", ...parts);
});

test("the three ways run the same cases", async () => {
  const app = journalled(TWO);
  expectRun(await app.nodeTest(), 0, "✔ first", "✔ second", "pass 2");
  assert.deepEqual(app.taken(), ["first", "second"]);
  expectRun(await app.run(), 0, "✓ first", "✓ second", "2 passed");
  assert.deepEqual(app.taken(), ["first", "second"]);
  const byFile = (options) => app.nodeTest(["--import", "runsheet/register", ...Object.keys(TWO)], options);
  expectRun(await byFile(), 0, "pass 2");
  assert.deepEqual(app.taken().sort(), ["first", "second"]);
  expectRun(await byFile({ env: { RUNSHEET_ARGS: "--tags a" } }), 0, "pass 1");
  expectRun(await byFile({ env: { RUNSHEET_ARGS: "--tags b" } }), 1, "nothing to run");
});

test("flags come from the config, register, RUNSHEET_ARGS and the command line, in rising order", async () => {
  const app = journalled(TWO, '[run]\ngrep = "first"');
  const ran = async (running) => [(await running).code, ...app.taken()];
  assert.deepEqual(await ran(app.nodeTest()), [0, "first"]);
  app.write({ "scenarios.test.mjs": 'import { register } from "runsheet"; await register({ grep: "second" });' });
  assert.deepEqual(await ran(app.nodeTest()), [0, "second"]);
  const env = { RUNSHEET_ARGS: "--grep 'first|no such'" };
  assert.deepEqual(await ran(app.nodeTest([], { env })), [0, "first"]);
  assert.deepEqual(await ran(app.run(["--grep", "second"], { env })), [0, "second"]);
  expectRun(await app.nodeTest([], { env: { RUNSHEET_ARGS: "--gerp a" } }), 1, "--gerp", "--grep");
});

test("Node's name pattern selects cases, and fails when it selects none", async () => {
  const app = journalled(TWO);
  expectRun(await app.nodeTest(["--test-name-pattern=second"]), 0, "pass 1");
  assert.deepEqual(app.taken(), ["second"]);
  expectRun(await app.nodeTest(["--test-name-pattern=third"]), 1, "nothing to run");
});

for (const [way, begin] of Object.entries(WAYS)) {
  test(`an empty selection is never green under ${way}`, async () => {
    const code = way === "node --test" ? 1 : 2;
    expectRun(await begin(journalled(TWO), ["--tags", "b"]).done, code, 'nothing to run: no case has the tag "b"');
    expectRun(await begin(project()).done, code, "nothing to run: there are no scenarios in scenarios");
  });
}

test("variables come from the config, a profile, the scenario, --var and params, in rising order", async () => {
  const app = journalled(
    {
      ".env": "# a comment\nexport GREETING='hello there'\nKEPT=file\n",
      "scenarios/a.yaml": `
        scenario: a
        vars: { c: scenario, d: scenario, e: scenario, f: "{{ d }}!" }
        params: [{ e: row }]
        steps:
          - journal: "{{ [a, b, c, d, e, f, n, env.GREETING, env.KEPT] | json }}"
      `,
    },
    '[vars]\na = "config"\nb = "config"\nc = "config"\n[profiles.staging.vars]\nb = "profile"\nc = "profile"',
  );
  const flags = "--profile staging --var d=flag --var e=flag --var n:=1 --env-file .env".split(" ");
  expectRun(await app.run(flags, { env: { KEPT: "shell" } }), 0);
  assert.deepEqual(app.taken(), ['["config","profile","scenario","flag","row","flag!",1,"hello there","shell"]']);
});
