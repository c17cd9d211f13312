import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { journalled } from "../support/journal.ts";
import { WAYS } from "../support/project.ts";

const scenario = (name, more = "", steps = "") => `scenario: ${name}\n${more}\nsteps: [journal: ${name}, ${steps}]\n`;
const SUITE = {
  "scenarios/a.yaml": `${scenario("one", "tags: [x]")}---\n${scenario("two", "tags: [x, y]")}`,
  "scenarios/deep/b.yml": scenario("three", "tags: [y]"),
  "scenarios/_never.yaml": "not a scenario",
  "scenarios/.hidden/c.yaml": "not a scenario",
};
const MANY = {
  "scenarios/a.yaml": `scenario: n {{ n }}\nmatrix: { n: [${[...Array(21).keys()]}] }\nsteps: [journal: "{{ n }}"]`,
};
const FLAKY = {
  "scenarios/a.yaml": "scenario: wobbles\nsteps: [{ call: ./next.js, expect: { $not: 1 } }]",
  "scenarios/next.js": "let calls = 0; export default () => ++calls;",
};

test("paths, lines, tags, titles and order select what runs", async () => {
  const app = journalled(SUITE);
  for (const [flags, expected] of [
    [[], "one two three"],
    [["scenarios/deep"], "three"],
    [["scenarios/a.yaml:7", "scenarios/deep/b.yml"], "two three"],
    [["--tags", "x and not (y or z)"], "one"],
    [["--grep", "^t"], "two three"],
    [["--ignore", "scenarios/deep"], "one two"],
    [["--ignore", "*.yaml"], "three"],
    [["--order", "reversed"], "three two one"],
    [["--dry-run"], ""],
  ]) {
    expectRun(await app.run(flags), 0);
    assert.equal(app.taken().join(" "), expected, flags.join(" "));
  }
});

test("bad usage exits 2 and says why", async () => {
  const app = journalled(SUITE);
  const table = [
    ["scenarios/none.yaml", "there is no file or folder scenarios/none.yaml"],
    ["scenarios/a.yaml:99", "there is no scenario at scenarios/a.yaml:99 / its scenarios start at line 1, 5"],
    ["journal.js", "journal.js is not a scenario file / those end in .yaml, .yml, .toml"],
    ["--tags=x&y|", 'nothing to run: no case has the tag "x&y|"; known: x, y'],
    ["--tags=(x", '--tags: expected ")", found the end / write one such as "a and not (b or c)"'],
    ["--grep=zzz", 'nothing to run: no title matches --grep "zzz"'],
    ["--shard=0/4", '--shard: must be i/n with i from 1 to n, is "0/4" / the first of four is 1/4'],
    ["--order=randm", '--order: must be one of stable, reversed, random, is "randm" / did you mean "random"?'],
    ["--concurrency=many", '--concurrency: must be a number, is "many"'],
    ["--timeout=5", '--timeout: "5" is not a duration / write a number and a unit: 500ms, 5s or 2m'],
    ["--var=a", "--var: must be name=text or name:=json"],
    ["--profile=none", 'unknown profile "none" / add [profiles.none] to the config'],
    ["--config=none.toml", "there is no config file none.toml"],
    ["--concurency=2", 'unknown flag "--concurency" / did you mean "--concurrency"?'],
    ["--last-failed", "nothing to run: none of these cases failed when it last ran"],
  ];
  const said = [];
  for (const [flag] of table) {
    const { code, stderr } = await app.cli(["list", flag]);
    assert.equal(code, 2, flag);
    said.push([flag, stderr.trim().replace(/\n */g, " / ")]);
  }
  assert.deepEqual(said, table);
});

test("only leaves out the rest and says so, also from a step", async () => {
  const app = journalled({ ...SUITE, "scenarios/c.yaml": scenario("four", "", "{ assert: true, only: true }") });
  for (const begin of Object.values(WAYS)) {
    expectRun(await begin(app).done, 0, '"only" at scenarios/c.yaml:3 left out 3 of 4 cases');
    assert.deepEqual(app.taken(), ["four"]);
  }
  expectRun(await app.run(["--forbid-only"]), 2, '"only" is forbidden by --forbid-only');
});

test("a skipped case gives its reason, and does not run", async () => {
  const app = journalled({ "scenarios/a.yaml": scenario("one", "skip: not built yet") });
  expectRun(await app.run(), 0, "skipped: not built yet", "every selected case is skipped");
  expectRun(await app.nodeTest(), 0, "# not built yet", "skipped 1");
  assert.deepEqual(app.taken(), []);
});

test("--last-failed runs what failed until it passes", async () => {
  const app = journalled({ ...SUITE, "scenarios/c.yaml": scenario("four", "", "assert: env.FIXED") });
  expectRun(await app.nodeTest(), 1);
  app.taken();
  expectRun(await app.run(["--last-failed"], { env: { FIXED: "1" } }), 0);
  assert.deepEqual(app.taken(), ["four"]);
  expectRun(await app.run(["--last-failed"]), 2, "none of these cases failed");
});

test("a seed repeats a random order", async () => {
  const app = journalled(MANY);
  const order = async (seed) => (await app.run(["--order=random", `--seed=${seed}`])) && app.taken();
  const first = await order("a");
  assert.deepEqual(await order("a"), first);
  assert.notDeepEqual(await order("b"), first);
});

for (const [way, begin] of Object.entries(WAYS)) {
  test(`four shards are exactly the suite under ${way}, in any order`, async () => {
    const app = journalled(MANY);
    for (const [index, order] of ["stable", "reversed", "random", "random"].entries()) {
      const before = app.lines().length;
      expectRun(await begin(app, [`--shard=${index + 1}/4`, `--order=${order}`]).done, 0);
      assert.ok([5, 6].includes(app.lines().length - before));
    }
    assert.deepEqual(
      app
        .taken()
        .map(Number)
        .sort((a, b) => a - b),
      [...Array(21).keys()],
    );
    expectRun(await begin(app, ["--shard=30/30"]).done, 0, "shard 30/30 is empty");
  });

  test(`a pass on a rerun is flaky, and any failed repeat fails, under ${way}`, async () => {
    const app = journalled(FLAKY);
    expectRun(await begin(app, ["--reruns=2"]).done, 0, "flaky");
    expectRun(await begin(app, ["--reruns=2", "--fail-on-flaky"]).done, 1, "flaky");
    expectRun(await begin(app, ["--repeats=3"]).done, 1, "expected anything but 1");
  });
}

test("--fail-fast starts no more cases", async () => {
  const app = journalled({ "scenarios/a.yaml": MANY["scenarios/a.yaml"].replace(/\]$/, ", assert: false]") });
  expectRun(await app.run(["--fail-fast"]), 1, "20 × --fail-fast stopped the run");
  assert.deepEqual(app.taken(), ["0"]);
  expectRun(await app.run(["--fail-fast=3"]), 1);
  assert.deepEqual(app.taken(), ["0", "1", "2"]);
});

test("cases overlap, unless they name the same lock, and share no variables", async () => {
  const suite = (lock) => ({
    "scenarios/a.yaml": `
      scenario: n {{ n }}
      matrix: { n: [1, 2, 3] }
      ${lock}
      steps:
        - { value: "{{ n }}", as: mine, defer: [journal: out] }
        - journal: in
        - wait: 100ms
        - assert: mine == n
    `,
  });
  for (const [lock, expected] of [
    ["", "in in in out out out"],
    ["lock: database", "in out in out in out"],
  ]) {
    const app = journalled(suite(lock));
    expectRun(await app.run(["--concurrency=3"]), 0);
    assert.equal(app.taken().join(" "), expected);
  }
});
