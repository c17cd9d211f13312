import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { expectRun } from "../support/expect.ts";
import { cliFile, project, until } from "../support/project.ts";
import { sendJson, serve } from "../support/server.ts";

const ITEMS = `
  scenario: an item is kept
  steps:
    - http.post: { url: /items, json: { name: "{{ uuid() }}" } }
      as: item
      expect: { status: 201 }
      defer: [{ http.delete: "/items/{{ item.body.id }}" }]
    - http.get: /items/{{ item.body.id }}
      expect: { status: 200, body: { id: "{{ item.body.id }}" } }
  `;

/** `read` answers a GET, and may wait or give a wrong id. */
async function itemService(t, read = (id) => id, config = "") {
  const live = new Set();
  let lastId = 0;
  const { url, requests } = await serve(t, async ({ method, url: path }, response) => {
    const id = method === "POST" ? ++lastId : Number(path.split("/")[2]);
    if (method === "POST") live.add(id);
    if (method === "DELETE") live.delete(id);
    sendJson(response, { id: method === "GET" ? await read(id) : id }, method === "POST" ? 201 : 200);
  });
  const app = project({
    "runsheet.config.toml": `[plugins.http]\nbase_url = "${url}"\n${config}`,
    "scenarios/a.yaml": ITEMS,
  });
  const load = (flags, ...more) => app.cli(["load", ...flags.split(" "), ...more]);
  const saved = (name) => {
    const file = JSON.parse(app.read(name));
    return {
      ...file,
      of: Object.fromEntries([...file.operations, ...file.scenarios].map((each) => [each.name, each])),
    };
  };
  return { app, load, saved, live, requests };
}

test("a rate starts every case that is due, with fresh data, and counts what the server saw", async (t) => {
  const { app, load, saved, live, requests } = await itemService(t, (id) => sleep(30, id));
  const run = await load(
    "--rate 40/s --duration 500ms --warmup 250ms --save a.json --reporter html=a.html --reporter junit=a.xml",
  );
  expectRun(run, 0, /GET \/items\/\{\w+\} +20 +40\/s +0 /, "✓ no case fails: 0 of 20 cases failed");
  const names = requests.filter(({ method }) => method === "POST").map(({ text }) => text);
  assert.deepEqual([names.length, new Set(names).size, live.size], [30, 30, 0]);
  const { version, operations } = saved("a.json");
  assert.equal(version, 1);
  assert.ok(operations.find(({ name }) => name.startsWith("GET")).milliseconds.p50 >= 29);
  assert.match(app.read("a.html"), /<svg[^>]+Latency over time[\s\S]+<svg[^>]+Rate over time/);
  assert.match(app.read("a.xml"), /name="no case fails"/);
});

test("the time that a case waits behind a stall is counted", async (t) => {
  const { load, saved } = await itemService(t, (id) => (id === 1 ? sleep(1000, id) : id));
  const run = await load("--rate 20/s --duration 500ms --max-running 1 --save a.json --threshold", "p50 < 1h");
  expectRun(run, 0, "Runsheet could not keep up", "--max-running allows only 1 case at once");
  assert.ok(saved("a.json").of["POST /items"].milliseconds.p50 >= 500);
  expectRun(
    await load("--rate 20/s --duration 500ms --baseline a.json"),
    1,
    "✗ the baseline cannot show a slowdown: half of its cases started",
  );
});

test("templates that differ only in their names are one operation", async (t) => {
  const { app, load } = await itemService(t);
  app.write({
    "scenarios/b.yaml": 'scenario: b\nvars: { n: 1 }\nsteps: [{ http.get: "/items/{{ n }}", expect: { status: 200 } }]',
  });
  const run = await load("--rate 50/s --duration 200ms");
  expectRun(run, 0, /GET \/items\/\{\w+\} +10 /);
  assert.equal(run.output.match(/GET \/items/g).length, 1);
});

test("failures are grouped by cause, and fail the run unless a threshold covers them", async (t) => {
  const { load } = await itemService(t, (id) => (id % 5 === 0 ? -id : id));
  const flags = "--rate 100/s --duration 200ms";
  const run = await load(flags);
  expectRun(
    run,
    1,
    "4 cases failed like this",
    "scenarios/a.yaml:8:",
    "repeat with: npx runsheet run scenarios/a.yaml:1 --seed",
    /GET \/items\S+ +20 +100\/s +4 /,
  );
  assert.equal(run.output.match(/failed like this/g).length, 1);
  expectRun(await load(flags, "--threshold", "GET /items/{x}: errors < 25%"), 0, "was 20%");
  expectRun(await load(flags, "--threshold", "POST /items: errors < 25%"), 1, "✗ no case fails: 4 of 20");
  const gates = [
    "errors <= 20%",
    "errors < 4",
    "rate > 200/s",
    "an item is kept: max < 1h",
    "GET /item/{id}: p95 < 1h",
  ];
  expectRun(
    await load(flags, ...gates.flatMap((gate) => ["--threshold", gate])),
    1,
    "✓ errors <= 20%: was 20%\n✗ errors < 4: was 4\n✗ rate > 200/s: was 100/s\n✓ an item is kept: max < 1h",
    /✗ GET \/item\/\{id\}: p95 < 1h: nothing of that name was measured; .*GET \/items/,
  );
});

test("a baseline names the operation that became slower, and is not replaced by that run", async (t) => {
  let delay = 0;
  const { app, load } = await itemService(t, (id) => sleep(delay, id));
  expectRun(await load("--rate 20/s --duration 500ms --warmup 250ms --save base.json"), 0);
  const before = app.read("base.json");
  delay = 1000;
  const run = await load("--rate 20/s --duration 500ms --baseline base.json --save base.json");
  expectRun(run, 1, /✗ GET \/items\S+ is slower than the baseline: p50 went from/, "base.json was kept as it is");
  assert.equal(app.read("base.json"), before);
});

test("shards share the load, and report merges them and holds the whole to the thresholds", async (t) => {
  const config = '[load]\nrate = "60/s"\nduration = "300ms"\n[load.operations]\n"POST /items" = "rate >= 60/s"';
  const { app, load, requests } = await itemService(t, undefined, config);
  for (const part of [1, 2]) expectRun(await load(`--shard ${part}/2 --seed a --save out/${part}.json`), 0);
  assert.equal(new Set(requests.filter(({ method }) => method === "POST").map(({ text }) => text)).size, 18);
  app.write({ "runsheet.config.toml": "", "copy.json": app.read("out/1.json") });
  expectRun(await app.cli(["report", "out"]), 0, /POST \/items +18 +60\/s/, "✓ POST /items: rate >= 60/s");
  expectRun(await app.cli(["report", "out", "--threshold", "max < 0ms"]), 1, "✗ max < 0ms");
  expectRun(await app.cli(["report", "out/1.json"]), 1, "there are no results of shard 2/2");
  expectRun(await app.cli(["report", "out", "copy.json"]), 1, "one run is among the files twice");
  app.write({ "other.json": app.read("out/2.json").replace('"rate": 60', '"rate": 6') });
  expectRun(
    await app.cli(["report", "out/1.json", "other.json"]),
    1,
    "the runs had different users, rates or durations",
  );
  app.write({ "copy.json": app.read("copy.json").slice(0, -200) });
  expectRun(await app.cli(["report", "copy.json"]), 2, "copy.json cannot be read as a saved load test");
});

test("Ctrl-C cleans up, and reports what was measured", async (t) => {
  const { app, live, requests } = await itemService(t, (id) => (id > 6 ? new Promise(() => {}) : id));
  const { child, done } = app.startNode([cliFile, "load", "--users", "3", "--duration", "1h"]);
  await until(() => requests.filter(({ method }) => method === "GET").length === 9);
  child.kill("SIGINT");
  expectRun(await done, 130, /an item is kept +6 +\S+ +0 /, /GET \/items\S+ +6 +\S+ +0 /, "interrupted: 3 users");
  assert.equal(live.size, 0);
});

test("what cannot be a load test is refused", async (t) => {
  // Not a loopback name, though it leads to this server.
  const { url, requests } = await serve(t, (_request, response) => response.end());
  const remote = url.replace("127.0.0.1", "0.0.0.0");
  const app = project({
    "runsheet.config.toml": `[profiles.far.plugins.http]\nbase_url = "${remote}"\n[profiles.typo.load]\nthreshold = "p95 < fast"`,
    "scenarios/a.yaml": `scenario: a\nsteps: [{ http.defaults: { base_url: "${remote}" } }, { http.get: /, expect: { status: 200 } }]`,
    "scenarios/b.yaml":
      "scenario: b\nsteps: [{ wait: 50ms }, { assert: 1 == 1 }]\n---\nscenario: c\nsteps: [{ assert: 1 == 1 }]",
  });
  const table = [
    ["--profile far", 2, "runsheet.config.toml:2", "--allow-remote"],
    ["scenarios/a.yaml --duration 1h", 1, `${remote} is not on this machine`, "the load was stopped"],
    ["--profile typo", 2, "runsheet.config.toml:4"],
    ["--users 2 --rate 1/s", 2, "--rate: cannot stand beside users"],
    ["--reruns 2", 2, "--reruns has no meaning under load"],
    ["--update-snapshots", 2, "--update-snapshots has no meaning under load"],
    ["--tolerance 10%", 2, "--tolerance: there is no baseline"],
    ["scenarios/b.yaml --duration 1h --save scenarios", 2, "cannot write scenarios"],
    ["--baseline package.json", 2, "package.json is not a saved load test"],
    ["scenarios/b.yaml --duration 20ms", 1, "was never measured"],
  ];
  for (const [flags, ...expected] of table) expectRun(await app.cli(["load", ...flags.split(" ")]), ...expected);
  assert.equal(requests.length, 0);
  assert.doesNotMatch((await app.cli(["load", "--help"])).output, /--reruns/);
});
