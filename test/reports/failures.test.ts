import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { cliFile, project, start, until } from "../support/project.ts";
import { sendJson, serve } from "../support/server.ts";

const COMMANDS =
  "a\n::stop-commands::x\n  ::add-mask::y\r::debug::z ##[group]g ##vso[task.complete] [[ATTACHMENT|x]] \x1b[2J";
/** As GitHub's runner reads a log: a command may be indented. */
const commandsIn = (log) => log.split(/[\r\n]/).flatMap((line) => /^\s*::([\w-]+).*?::/.exec(line)?.[1] ?? []);
const count = (text, part) => text.split(part).length - 1;

test("six failures can be understood from the last 40 lines, and the reports keep the rest", async (t) => {
  const items = Array.from({ length: 200 }, (_each, id) => ({ id, name: `item-${id}` }));
  let polls = 0;
  const { url } = await serve(t, (request, response) => {
    if (request.url === "/old") response.writeHead(302, { location: "/items" }).end();
    else sendJson(response, request.url === "/job" ? { polls: ++polls } : { items });
  });
  const app = project({
    "runsheet.config.toml": `[plugins.http]\nbase_url = "${url}"`,
    "scenarios/a.yaml": `
      scenario: a list gives {{ status }}
      matrix: { status: [201, 202, 203, 204, 205] }
      steps: [{ http.get: /items, expect: { status: "{{ status }}" } }]
      ---
      scenario: soft checks
      steps:
        - { http.get: /items, as: r }
        - { assert: "r.body.items[150].id == 0", soft: true }
        - { assert: "r.body.items[160].id == 0", soft: true }
      ---
      scenario: quiet
      steps:
        - { http.get: /job, expect: { body: { polls: 3 } }, ensure: 5 }
        - { http.get: /old, expect: { status: 200 } }
    `,
  });
  const run = await app.run(["--reporter=junit=a.xml", "--reporter=html=a.html", "--reporter=github=a.log"]);
  expectRun(run, 1, /✓ quiet \(.*\)\n\n/, 'body.items[150] is {"id": 150', 'body.items[160] is {"id": 160');
  assert.equal(count(run.stdout, "\n  curl: "), 6);
  assert.ok(!run.stdout.includes("item-199"));
  const underNode = await app.startNode(["--test", "--test-reporter=tap"]).done;
  for (const { stdout } of [run, underNode]) {
    const end = stdout.split("\n").slice(-41).join("\n");
    for (const status of [201, 202, 203, 204, 205])
      assert.match(
        end,
        new RegExp(`gives ${status} +scenarios/a.yaml:3:\\d+\n.*expected ${status}, got 200\n.*GET /items → 200`),
      );
    assert.match(end, /soft checks .*\n.*items\[150\].*\n.*items\[160\]/);
  }
  for (const file of ["a.xml", "a.html"]) assert.ok(app.read(file).includes("item-199"), file);
  assert.ok(!app.read("a.html").includes('data-status="failed" open'));
  assert.deepEqual(
    app
      .read("a.log")
      .match(/(?<=line=)\d+/g)
      .slice(-2),
    ["8", "9"],
  );
});

test("text from outside is never a command, and annotations arrive once under each of Node's reporters", async (t) => {
  const { url } = await serve(t, (_request, response) => response.writeHead(400).end(COMMANDS));
  const app = project({
    "scenarios/a.yaml": `
      scenario: "passes ##vso[task.complete]"
      steps: [log: ${JSON.stringify(COMMANDS)}, assert: true]
      ---
      scenario: fails
      steps: [{ http.get: "${url}", expect: { body: ok } }]
    `,
  });
  const env = {
    RUNSHEET_ARGS: "--reporter=github --reporter=junit=a.xml --reporter=json=a.json --allow=unchecked-status",
  };
  const underNode = (name) => app.startNode(["--test", `--test-reporter=${name}`], { env }).done;
  const runs = [await app.run(["--verbose"], { env }), await underNode("tap"), await underNode("spec")];
  for (const { code, output } of [...runs, await underNode("runsheet/reporter")]) {
    assert.deepEqual([code, commandsIn(output)], [1, ["error"]], output);
    assert.match(output, /^\s*::error file=scenarios\/a.yaml,line=5,/m);
    assert.ok(!/##(vso)?\[|\[\[ATTACHMENT/.test(output) && !output.includes("\x1b"), output);
  }
  for (const file of ["a.xml", "a.json"]) assert.doesNotMatch(app.read(file), /##(vso)?\[|\[\[ATTACHMENT|^\s*::/m);
  assert.deepEqual(JSON.parse(app.read("a.json").split("\n")[1]).attempts[0].steps[0].notes, [COMMANDS]);
  app.write({ "scenarios/a.yaml": "scenario: a\nsteps: [asert: true]" });
  assert.deepEqual(commandsIn((await underNode("tap")).output), ["error"]);
});

test("a warning of the run is shown once for its place, in every report", async () => {
  const app = project({
    "runsheet.config.toml": '[project]\nplugins = ["own.js"]',
    "own.js": `export default { name: "own", actions: { own: { description: "Warns.",
      run: (_args, step) => step.warn({ rule: "odd", message: "this looks odd" }) } } };`,
    "scenarios/a.yaml": "scenario: a\nmatrix: { n: [1, 2, 3] }\nsteps: [own: 1, assert: n > 0]",
  });
  const files = ["junit", "html", "github"].map((name) => `--reporter=${name}=out.${name}`);
  const outputs = [
    await app.run([...files, "--reporter=json=a.json"]),
    await app.nodeTest(),
    await app.startNode(["--test", "--test-reporter=runsheet/reporter"]).done,
    await app.cli(["report", "a.json"]),
  ];
  for (const run of outputs) expectRun(run, 0, "scenarios/a.yaml:3:");
  const texts = [
    ...outputs.map(({ output }) => output),
    ...["junit", "html", "github"].map((name) => app.read(`out.${name}`)),
  ];
  assert.deepEqual(
    texts.map((text) => count(text, "this looks odd")),
    Array(7).fill(1),
  );
});

test("shards that were run on different files do not merge to a pass", async () => {
  const scenario = (name, holds = true) => `scenario: ${name}\nsteps: [assert: ${holds}]`;
  const app = project({
    "scenarios/a.yaml": scenario("a"),
    "scenarios/b.yaml": scenario("b", false),
    "scenarios/c.yaml": scenario("c"),
  });
  expectRun(await app.run(["--shard=1/2", "--reporter=json=out/1.json"]), 0);
  app.write({ "scenarios/b.yaml": scenario("b") });
  expectRun(await app.run(["--shard=2/2", "--reporter=json=out/2.json"]), 0);
  expectRun(await app.cli(["report", "out"]), 1, "were run on different files or selections");
});

test("the repeat line runs the one case again when it is pasted", { skip: process.platform === "win32" }, async () => {
  const app = project({
    "bin/npx": `#!/bin/sh\nshift\nexec "${process.execPath}" "${cliFile}" "$@"`,
    "scenarios/contexts/c.yaml": "context: guard\nsteps: [assert: true]",
    "scenarios/it's here.yaml": `
      scenario: "{{ n }} isn't $HOME! (100%)"
      matrix: { n: [1, 2] }
      steps: [assert: "n == 1 or who != 'a b' or api_token != env.TOKEN"]
    `,
  });
  chmodSync(join(app.dir, "bin/npx"), 0o755);
  const env = { TOKEN: "t0ken 'x'", PATH: `${join(app.dir, "bin")}:${process.env.PATH}` };
  const run = await app.run(["--var=who=a b", `--var=api_token=${env.TOKEN}`, "--use=guard"], { env });
  const line = /repeat with: (npx runsheet run .* --use guard .*)/.exec(run.stdout)?.[1];
  assert.ok(line && !run.output.includes("t0ken"), run.output);
  expectRun(
    await start("sh", ["-c", line], { cwd: app.dir, env }).done,
    1,
    "✗ 2 isn't $HOME! (100%)",
    "0 passed, 1 failed",
  );
});

test("--watch runs what a change touches, and everything when it cannot tell", async () => {
  const app = project({
    "scenarios/a.yaml": "scenario: first\nsteps: [assert: true]",
    "scenarios/b.yaml": "scenario: second\nsteps: [assert: true]",
  });
  const { child, seen, done } = app.startNode([cliFile, "run", "--watch", "scenarios"]);
  const changes = [{ "scenarios/b.yaml": "scenario: second\nsteps: [assert: 1 == 1]" }, { "app.js": "" }, {}];
  for (const [index, files] of changes.entries()) {
    await until(() => count(seen.output, "watching for changes") > index);
    app.write(files);
  }
  child.kill("SIGINT");
  const { stdout } = await done;
  assert.deepEqual(stdout.match(/(?<=✓ )\w+/g), ["first", "second", "second", "first", "second"]);
});
