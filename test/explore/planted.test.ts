import assert from "node:assert/strict";
import { readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { exampleProject } from "../support/chat.ts";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { serve } from "../support/server.ts";
import { BUGS, shop, TOKEN } from "./shop.ts";

const PATIENT = { timeout: 500_000 };
/** `EXPLORE_SEEDS=20` repeats the measurement in docs/explore.md. */
const SEEDS = Array.from({ length: Number(process.env.EXPLORE_SEEDS ?? 1) }, (_each, at) => String(at + 1));

async function shopProject(t, bugs) {
  const service = shop(bugs);
  const { url, requests } = await serve(t, service.handle);
  const app = project({
    "shop.yaml": readFileSync(new URL("shop.yaml", import.meta.url)),
    "runsheet.config.toml": `
      [run]
      strict = true
      timeout = "400s"
      use = ["clerk"]
      [plugins.http]
      base_url = "${url}"
      [plugins.openapi]
      spec = "shop.yaml"`,
    "scenarios/contexts/clerk.yaml": `
      context: clerk
      scope: scenario
      steps:
        - http.defaults: { auth: { bearer: ${TOKEN} } }`,
  });
  return { app, service, requests };
}

test("each planted bug is one finding, whose scenario fails until the bug is fixed", async (t) => {
  const bugs = new Set(Object.keys(BUGS));
  const { app, service } = await shopProject(t, bugs);
  const run = await app.cli(["explore", "--seed=1"], PATIENT);
  expectRun(run, 1, "15 of 15 operations gave a 2xx", `; ${bugs.size} findings`);
  const lines = run.output.split("\n");
  const reported = (bug) => lines.filter((line) => BUGS[bug].test(line)).length;
  assert.deepEqual(
    [...bugs].filter((bug) => reported(bug) !== 1),
    [],
    run.output,
  );
  assert.equal(service.size(), 0);

  const textOf = (bug) => app.read(lines[lines.findIndex((line) => BUGS[bug].test(line)) + 1].trim().split(" ")[0]);
  assert.match(textOf("overflow"), /json:\n +title: a\n +price: 0\n +authorId: "\{\{ .*\n +stock: 2147483648\n +as/);
  assert.match(textOf("nonAscii"), /json:\n +name: 😀\n +email: a@a\.invalid\n +as/);
  assert.match(textOf("dropped"), /url: \/v1\/books\?q=%00\n/);
  for (const bug of bugs) assert.doesNotMatch(textOf(bug), new RegExp(`${TOKEN}|127\\.0|example\\W+com`));

  expectRun(await app.run([".runsheet/findings"], PATIENT), 1, new RegExp(`^(0 passed, )?${bugs.size} failed`, "m"));
  renameSync(join(app.dir, ".runsheet/findings"), join(app.dir, "scenarios/found"));
  const count = readdirSync(join(app.dir, "scenarios/found")).length;
  bugs.clear();
  expectRun(await app.run([], PATIENT), 0, new RegExp(`^${count} passed in`, "m"));
  assert.equal(service.size(), 0);
});

for (const seed of SEEDS) {
  test(`the correct twin gives no finding, and keeps nothing (seed ${seed})`, async (t) => {
    const { app, service, requests } = await shopProject(t, new Set());
    const run = await app.cli(["explore", `--seed=${seed}`, "--concurrency=4"], PATIENT);
    expectRun(run, 0, "15 of 15 operations gave a 2xx", "; 0 findings");
    assert.doesNotMatch(run.output, /not repeated|Left behind|cut \d+ operation/);
    assert.equal(service.size(), 0);
    assert.ok(!app.has(".runsheet/findings"));
    const hosts = requests.flatMap(({ text }) => text.match(/(?<=@|:\/\/)[\w.-]+/g) ?? []);
    assert.ok(hosts.length > 100);
    assert.deepEqual(
      hosts.filter((host) => !host.endsWith(".invalid")),
      [],
    );
  });
}

test("the example service is explored clean", async () => {
  const run = await exampleProject().cli(["explore", "--concurrency=4"], PATIENT);
  expectRun(run, 0, "9 of 11 operations gave a 2xx", "; 0 findings", "11 passed, 2 skipped");
  expectRun(run, 0, /POST \/auth\/login: 401 .*set values/, /DELETE \/users\/\{username\}: 403/);
});
