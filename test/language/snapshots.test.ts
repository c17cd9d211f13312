import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import snapshot from "../../plugins/snapshot/index.ts";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";

const { matcher, passes, fails } = snapshot.matchers.snapshot.example;
const FOLDER = "scenarios/__snapshots__/a";
const scenarios = (user) => `
  scenario: the reference's example
  steps: [{ value: ${JSON.stringify(user)}, expect: ${JSON.stringify(matcher)} }]
  ---
  scenario: row {{ n }}
  params: [{ n: 1 }, { n: 2 }]
  steps: [{ wait: 10ms }, { value: "line\\n{{ n }}", expect: { $snapshot: row } }]
  ---
  scenario: values of every kind
  steps:
    - value:
        big: 9007199254740993
        bytes: "{{ '/w==' | from_base64 }}"
        access_token: "{{ uuid() }}"
        note: "key {{ env.KEY | secret }}!"
        items: [{ at: "{{ uuid() }}", deep: { made: "{{ uuid() }}" } }]
      expect: { $snapshot: { name: ../kinds, ignore: ["items[*].at", $..made] } }
    - { value: other, expect: { $not: { $snapshot: ../kinds } } }
`;

test("a snapshot is written only on request, holds no secret, and is compared from then on", async () => {
  const app = project({ "scenarios/a.yaml": scenarios(passes) });
  const run = (args, KEY = "first-3f9a1c") => app.run(args, { env: { KEY } });
  const files = () => readdirSync(join(app.dir, FOLDER)).sort();
  expectRun(await run([]), 1, `there is no snapshot ${FOLDER}/user.snap.json`, "--update-snapshots");
  assert.ok(!app.has(FOLDER));

  expectRun(await run(["--update-snapshots", "--strict", "--concurrency=4"]), 0, "Snapshots written");
  assert.match(files().join(" "), /^-kinds~\w{8}\.snap\.json (row\.\w{8}\.snap\.json ){2}user\.snap\.json$/);
  const [kinds, ...rows] = files().map((name) => app.read(`${FOLDER}/${name}`));
  assert.deepEqual(rows.flatMap((text) => JSON.parse(text).lines?.[1] ?? []).sort(), ["1", "2"]);
  assert.match(kinds, /"access_token": "\[redacted\]".*"big": 9007199254740993.*1 bytes.*"key \[redacted\]!"/s);

  app.write({ [`${FOLDER}/old.snap.json`]: "{}" });
  expectRun(await run(["--strict"], "second-77b2e0"), 0, /Unused snapshots.*\n.*a\/old\.snap\.json\n(?!.*snap\.json)/);

  app.write({ "scenarios/a.yaml": scenarios(fails) });
  const changed = await run([]);
  expectRun(changed, 1, `differs from ${FOLDER}/user.snap.json at name: expected "Ada", got "Eve"`);
  assert.doesNotMatch(changed.output, /Unused/);
  assert.match(app.read(`${FOLDER}/user.snap.json`), /Ada/);
});

test("an update stores nothing that is in doubt", async () => {
  const steps = {
    "under $not": "{ value: 1, expect: { $not: { $snapshot: negated } } }",
    "two values": "{ value: 1, expect: { $snapshot: twice } }, { value: 2, expect: { $snapshot: twice } }",
    "a loop": '{ for_each: [1, 2], value: "{{ item }}", expect: { $snapshot: loop }, ensure: 2 }',
    polled: `{ value: 0, as: n }, { ensure: 3, steps: [
      { value: "{{ n + 1 }}", as: n, expect: { $snapshot: polled } }, { assert: n == 2 }] }`,
    whole: '{ mock.serve: [path: /], as: mock }, { http.get: "{{ mock.url }}/", expect: { $snapshot: whole } }',
    conflict: "{ value: 1, expect: { $not: { $snapshot: conflict } } }",
    "fails later": "{ value: 1, expect: { $snapshot: failed } }, { assert: false }",
    "bad path": "{ value: 1, expect: { $snapshot: { name: a, ignore: 'a[' } } }",
    damaged: "{ value: 1, expect: { $not: { $snapshot: damaged } } }",
    mended: "{ value: 1, expect: { $snapshot: mended } }",
  };
  const app = project({
    "scenarios/a.yaml": Object.entries(steps)
      .map(([title, list]) => `scenario: ${title}\nsteps: [${list}]\n`)
      .join("---\n"),
    [`${FOLDER}/damaged.snap.json`]: '{"version": 1, "val',
    [`${FOLDER}/conflict.snap.json`]: "{\n<<<<<<< HEAD\n",
    [`${FOLDER}/mended.snap.json`]: "",
  });
  expectRun(
    await app.run(["--update-snapshots", "--no-redact"]),
    1,
    "--no-redact would let secrets into this snapshot",
  );
  expectRun(
    await app.run(["--update-snapshots"]),
    1,
    `there is no snapshot ${FOLDER}/negated.snap.json`,
    "differs from what another check in this run gave",
    `differs from what another check in this run gave for ${FOLDER}/loop.snap.json`,
    "this is a whole response, whose duration_ms differs on each run",
    "conflict.snap.json holds a merge conflict",
    '"a[" is not a path',
    `the snapshot ${FOLDER}/damaged.snap.json cannot be read`,
  );
  assert.deepEqual(
    readdirSync(join(app.dir, FOLDER)).sort(),
    ["conflict", "damaged", "mended", "polled"].map((name) => `${name}.snap.json`),
  );
  assert.equal(JSON.parse(app.read(`${FOLDER}/polled.snap.json`)).value, 2);
  assert.equal(JSON.parse(app.read(`${FOLDER}/mended.snap.json`)).value, 1);
});
