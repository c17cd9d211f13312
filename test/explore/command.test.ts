import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { cliFile, project, until } from "../support/project.ts";
import { sendJson, serve } from "../support/server.ts";
import { ANY, get, ID, projectFor, query, taking } from "./documents.ts";

const NOTES = {
  "/notes": { ...get(), post: taking({ text: { type: "string" } }) },
  "/notes/{id}": { parameters: [ID], ...get(), delete: { responses: ANY } },
};

/** Starts with the notes 0 and 1, which are somebody else's. `show` gives what a deleted note reads as. */
async function serveNotes(t, { show } = {}) {
  const notes = new Set([0, 1]);
  let lastId = 100;
  const served = await serve(t, ({ method, url }, response, body) => {
    const id = /^\/notes\/\d+$/.test(url) ? Number(url.slice(7)) : undefined;
    if (method === "POST") {
      if (!/^\{"text":"/.test(body)) return sendJson(response, {}, 400);
      notes.add(++lastId);
      sendJson(response, { id: lastId }, 201);
    } else if (url === "/notes") sendJson(response, [{ id: 1 }]);
    else if (!notes.has(id)) sendJson(response, show ?? {}, show && method === "GET" && id > 100 ? 200 : 404);
    else sendJson(response, { id, done: method === "DELETE" && notes.delete(id) });
  });
  return { ...served, notes };
}

test("a base URL that is not loopback is refused before any request, wherever it is set", async (t) => {
  const { url, requests } = await serve(t, (_request, response) => sendJson(response, {}));
  // No loopback address, yet a guard that failed would reach only this test's server.
  const remote = url.replace("127.0.0.1", "0.0.0.0");
  const refusal = [`explore refuses ${remote}, which is not a loopback address`, "add --allow-remote"];
  const paths = { "/a": get() };
  expectRun(await projectFor(remote, paths).cli(["explore"]), 2, ...refusal, "runsheet.config.toml:4");
  const byContext = projectFor(url, paths, {
    config: '[run]\nuse = ["far"]',
    files: { "scenarios/contexts/far.yaml": `context: far\nsteps:\n  - http.defaults: { base_url: "${remote}" }` },
  });
  expectRun(await byContext.cli(["explore"]), 1, ...refusal);
  // A dry run shows that the flag lifts the refusal, and sends nothing.
  expectRun(await projectFor(remote, paths).cli(["explore", "--allow-remote", "--dry-run"]), 0, "GET /a");
  assert.deepEqual(requests, []);
});

test("no redirect is followed, and the hosts of examples are replaced", async (t) => {
  const other = await serve(t, (_request, response) => sendJson(response, {}));
  const { url, requests } = await serve(t, (request, response) =>
    request.method === "GET" ? response.writeHead(307, { location: other.url }).end() : sendJson(response, {}),
  );
  const example = { to: "http://localhost/a or https://user:pw@example.org/b", ip: "127.0.0.9:80", v6: "::1" };
  const text = { type: "string" };
  const paths = { "/away": get(), "/hooks": { post: taking({ to: text, ip: text, v6: text }, { example }) } };
  const config = '[plugins.explore]\nskip_checks = ["invalid-accepted"]';
  expectRun(await projectFor(url, paths, { config }).cli(["explore"]), 0, "GET /away: 307");
  assert.deepEqual(other.requests, []);
  const sent = requests.map((request) => request.text).join("\n");
  assert.match(
    sent,
    /"http:\/\/l\.invalid\/a or https:\/\/user:pw@exa\.invalid\/b","ip":"192\.0\.2\.9:80","v6":"2001:db8::1"/,
  );
  assert.doesNotMatch(sent, /localhost|example\.org|127\.0|"::1/);
});

test("what is not a bug is no finding", async (t) => {
  let calls = 0;
  const { url } = await serve(t, (request, response, body) => {
    const { pathname, searchParams } = new URL(request.url, "http://127.0.0.1");
    if (pathname === "/once") return sendJson(response, {}, ++calls === 1 ? 500 : 200);
    if (pathname === "/optional") return sendJson(response, {}, /^(\{.*\})?$/.test(body) ? 200 : 400);
    sendJson(response, {}, pathname === "/picky" && searchParams.get("size") === "large" ? 400 : 200);
  });
  const app = projectFor(
    url,
    {
      "/text": get(query("word", { type: "string" }), query("words", { type: "array", items: { type: "string" } })),
      "/once": get(),
      "/optional": {
        post: { requestBody: { content: { "application/json": { schema: { type: "object" } } } }, responses: ANY },
      },
      "/picky": get(query("size", { type: "string" }, { example: "large" })),
    },
    { config: "[run]\nstrict = true" },
  );
  const refused = 'warning: valid input was refused: query.size = "large" gave 400';
  expectRun(await app.cli(["explore"]), 0, "; 0 findings", "seen, but not repeated: GET /once answers 500", refused);
  expectRun(await app.cli(["explore", "--strict", "--grep=picky"]), 1, "valid input was refused");
});

test("it deletes what it made and nothing else, within --max-requests, and a note marked deleted is deleted", async (t) => {
  const { url, notes, requests } = await serveNotes(t, { show: { id: 1, deleted_at: "2020-01-01" } });
  const app = projectFor(url, NOTES);
  expectRun(await app.cli(["explore", "--max-requests", "40"]), 0, "4 of 4 operations", /a limit cut \d operation/);
  assert.ok(requests.length > 25 && requests.length <= 40, `${requests.length} requests`);
  expectRun(await app.cli(["explore"]), 0, "; 0 findings");
  assert.deepEqual([...notes], [0, 1]);
  expectRun(await app.cli(["explore", "--max-time=1ms"]), 1, "the budget ran out first", "nothing was really explored");
});

test("an owner's id is not taken for the id of what was made, and a listing's later items are tried", async (t) => {
  const { url, requests } = await serve(t, ({ method, url: path }, response) => {
    if (path === "/notes") return sendJson(response, { ownerId: 424242 }, 201);
    if (path === "/shelves") return sendJson(response, [{ id: 71 }, { id: 72 }]);
    sendJson(response, {}, method === "GET" && path === "/shelves/72/books" ? 200 : 404);
  });
  const paths = {
    "/notes": { post: { responses: ANY } },
    "/notes/{id}": { parameters: [ID], delete: { responses: ANY } },
    "/shelves": get(),
    "/shelves/{id}/books": get(ID),
  };
  const left = /Left behind\n.*made by POST \/notes/;
  expectRun(
    await projectFor(url, paths).cli(["explore"]),
    0,
    "3 of 4 operations",
    "no operation gave a value for {id}",
    left,
  );
  assert.ok(!requests.some((request) => request.url.includes("424242")));
});

test("an interrupt still deletes what was made", { skip: process.platform === "win32" }, async (t) => {
  const { url, notes, requests } = await serveNotes(t);
  const { child, done } = projectFor(url, NOTES).startNode([cliFile, "explore", "--grep=^GET /notes/"]);
  await until(() => requests.some((request) => request.url === "/notes/101"));
  child.kill("SIGINT");
  await done;
  assert.deepEqual([...notes], [0, 1]);
});

test("a seed repeats the requests, shards share the operations, and reporters work", async (t) => {
  const { url, requests } = await serve(t, (_request, response) => sendJson(response, {}));
  const app = projectFor(url, { "/a": get(query("q", { type: "string" })), "/b": get() });
  const sentBy = async (...flags) => {
    expectRun(await app.cli(["explore", ...flags]), 0);
    return requests.splice(0).map((request) => request.url);
  };
  const whole = await sentBy("--seed=7", "--reporter=junit=report.xml");
  assert.match(app.read("report.xml"), /<testcase [^>]*name="GET \/a"/);
  const shards = [...(await sentBy("--seed=7", "--shard=1/2")), ...(await sentBy("--seed=7", "--shard=2/2"))];
  assert.deepEqual(shards.sort(), whole.toSorted());
  assert.notDeepEqual(await sentBy("--seed=8"), whole);
});

test("operations with one cause share a finding, and skipped ones are never called", async (t) => {
  const { url, requests } = await serve(t, (request, response) =>
    sendJson(response, {}, request.url.startsWith("/c/known") ? 200 : 418),
  );
  const strict = { get: { responses: { 200: { description: "Fine" } } } };
  const named = { ...ID, name: "shelf", schema: { type: "string" } };
  const paths = { "/a": strict, "/b": strict, "/c/{shelf}": get(named), "/admin/wipe": strict };
  const config = '[plugins.explore]\nskip_operations = ["GET /admin/*"]\nvalues = { shelf = "known" }';
  const app = projectFor(url, paths, { config });
  const run = await app.cli(["explore", "--out", "found"]);
  expectRun(run, 1, "1 of 3 operations", "; 1 finding", "(and in 1 more operation)", "GET /b: 418", "1 skipped");
  assert.equal(readdirSync(join(app.dir, "found")).length, 1);
  assert.ok(!requests.some((request) => request.url.includes("admin")));
});

for (const when of ["before", "after"]) {
  test(`a service that goes down ${when} its answer leaves a scenario that shows it, with its setup`, async (t) => {
    let isFragile = true;
    const { url, server } = await serve(t, ({ method, url: path }, response) => {
      const goDown = () => isFragile && path.includes("all=true") && server.close().closeAllConnections();
      if (when === "before") goDown();
      else response.on("finish", goDown);
      sendJson(response, { id: 5 }, method === "POST" ? 201 : 200);
    });
    const restart = () => new Promise((resolve) => server.listen(new URL(url).port, "127.0.0.1", resolve));
    const paths = { "/notes": { post: { responses: ANY } }, "/notes/{id}": get(ID, query("all", { type: "boolean" })) };
    const app = projectFor(url, paths, { config: '[plugins.explore]\nskip_checks = ["invalid-accepted"]' });
    expectRun(await app.cli(["explore"]), 1, "GET /notes/{id} was being explored when the service stopped");
    await restart();
    expectRun(await app.run([".runsheet/findings"]), 1, "✗ GET /notes/{id} leaves the service running");
    await restart();
    isFragile = false;
    expectRun(await app.run([".runsheet/findings"]), 0, "1 passed");
  });
}

test("a request that hangs is a finding before its case times out", async (t) => {
  const { url } = await serve(t, (request, response) => request.url.includes("all=true") || sendJson(response, {}));
  const config = '[run]\ntimeout = "12s"\n[plugins.explore]\nskip_checks = ["invalid-accepted"]';
  const app = projectFor(url, { "/a": get(query("all", { type: "boolean" })) }, { config });
  expectRun(await app.cli(["explore"]), 1, "GET /a gives no response (HTTP_TIMEOUT), depending on query.all");
  expectRun(await app.run([".runsheet/findings"]), 1, "✗ GET /a gives a response");
});

test("a mistake in the command or the config is an error that says what to do", async (t) => {
  const { url, requests } = await serve(t, (_request, response) => sendJson(response, {}));
  const paths = { "/users": get() };
  const withOption = (line) => projectFor(url, paths, { config: `[plugins.explore]\n${line}` });
  const cases = [
    [project(), [], "explore needs an OpenAPI document"],
    [projectFor(url, {}), [], "api.json has no operations to explore"],
    [projectFor(url, paths), ["api.json"], "--grep selects operations"],
    [projectFor(url, paths), ["--max-time=soon"], "--max-time"],
    [projectFor(url, paths), ["--out=api.json"], "--out: api.json is a file"],
    [withOption('skip_operations = ["GET /user"]'), [], 'did you mean "GET /users"?'],
    [withOption('skip_checks = ["contracts"]'), [], "runsheet.config.toml:2"],
    [withOption('use = ["nobody"]'), [], "runsheet.config.toml:2"],
  ];
  for (const [app, words, message] of cases) expectRun(await app.cli(["explore", ...words]), 2, message);
  expectRun(
    await projectFor("", paths).cli(["explore"]),
    1,
    "set base_url in [plugins.http]",
    "GET /users: its case failed",
  );
  assert.deepEqual(requests, []);
});
