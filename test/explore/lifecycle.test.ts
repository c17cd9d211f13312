import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { sendJson, serve } from "../support/server.ts";
import { ANY, get, ID, projectFor, taking } from "./documents.ts";

const ITEM = { parameters: [ID], ...get(), delete: { responses: ANY } };
const LENIENT = { config: '[plugins.explore]\nskip_checks = ["invalid-accepted"]' };
const NAME = { name: { type: "string", minLength: 8 } };

/** Tasks are made under a project and live at the top. Notes name their project in the body. */
async function serveProjects(t, bugs) {
  const things = new Map();
  const deleted = new Set();
  let lastId = 0;
  const answer = ({ method, url }, body) => {
    const some = (fits) => [...things.values()].some(fits);
    const crash = (bug, status) => [bugs.has(bug) ? 500 : status];
    if (method === "POST") {
      const kind = url.split("/").at(-1);
      const { name, projectId = url.split("/")[2] } = /^\{.*\}$/s.test(body) ? JSON.parse(body) : {};
      const owner = kind === "projects" ? undefined : `/projects/${projectId}`;
      if (owner ? !things.has(owner) : typeof name !== "string" || name.length < 8) return [400];
      if (!owner && some((each) => each.name === name)) return crash("duplicate", 409);
      lastId++;
      things.set(`/${kind}/${lastId}`, owner ? { kind, owner } : { name });
      return [201, { id: lastId }];
    }
    if (method === "DELETE" && url.startsWith("/tasks") && deleted.has(url)) return crash("twice", 404);
    if (!things.has(url))
      return method === "GET" && /^\/notes\/\d+$/.test(url) && !deleted.has(url) ? crash("unknown", 404) : [404];
    if (method === "GET") return [200];
    if (some(({ owner }) => owner === url)) return crash("inUse", 409);
    things.delete(url);
    deleted.add(url);
    return [200];
  };
  const { url } = await serve(t, (request, response, body) => {
    const [status, data = {}] = answer(request, String(body));
    sendJson(response, data, status);
  });
  return { url, things };
}

test("bugs that need an earlier request are found, and a nested thing is deleted where it lives", async (t) => {
  const bugs = new Set(["duplicate", "twice", "inUse", "unknown"]);
  const { url, things } = await serveProjects(t, bugs);
  const paths = {
    "/projects": { post: taking(NAME) },
    "/projects/{id}": ITEM,
    "/projects/{id}/tasks": { parameters: [ID], post: { responses: ANY } },
    "/tasks/{id}": ITEM,
    "/notes": { post: taking({ projectId: { type: "integer" } }) },
    "/notes/{id}": ITEM,
  };
  const app = projectFor(url, paths, LENIENT);
  expectRun(
    await app.cli(["explore", "--seed=1", "--out=scenarios"]),
    1,
    "9 of 9 operations",
    "POST /projects answers 500 when it is sent twice",
    "DELETE /tasks/{id} answers 500 when it is sent twice",
    "DELETE /projects/{id} answers 500 after POST /projects/{id}/tasks",
    "DELETE /projects/{id} answers 500 after POST /notes",
    "; 5 findings",
  );
  assert.deepEqual([...things], []);
  const unknown = readdirSync(join(app.dir, "scenarios")).find((name) => name.startsWith("get-notes"));
  assert.match(app.read(`scenarios/${unknown}`), /url: \/notes\/987654321\n/);
  expectRun(await app.run([]), 1, /^(0 passed, )?5 failed/m);
  bugs.clear();
  expectRun(await app.run([]), 0, /^5 passed in/m);
  expectRun(await app.cli(["explore"]), 0, "; 0 findings");
  assert.deepEqual([...things], []);
});

test("what is only attached is not deleted, and what has an id that the document forbids is", async (t) => {
  const { url, requests } = await serve(t, ({ method, url: path }, response, body) => {
    if (path.endsWith("/users") && !body.includes("4242")) return sendJson(response, {}, 400);
    const id = { "/notes": "n-1", "/dots": ".", "/teams": 7 }[path] ?? 4242;
    sendJson(response, method === "POST" ? { id } : {}, method === "POST" ? 201 : 404);
  });
  const deletable = { parameters: [ID], delete: { responses: ANY } };
  const paths = {
    "/teams": { post: { responses: ANY } },
    "/teams/{id}/users": { parameters: [ID], post: taking({ userId: { const: 4242 } }) },
    "/users/{id}": deletable,
    "/notes": { post: { responses: ANY } },
    "/notes/{id}": deletable,
    "/dots": { post: { responses: ANY } },
    "/dots/{id}": deletable,
  };
  const run = await projectFor(url, paths, LENIENT).cli(["explore", "--grep=^POST /(notes|dots)"]);
  expectRun(run, 0, "made by POST /dots, which gave no id to delete them by");
  const deletions = () => new Set(requests.filter(({ method }) => method === "DELETE").map((each) => each.url));
  assert.deepEqual([...deletions()], ["/notes/n-1"]);
  expectRun(await projectFor(url, paths, LENIENT).cli(["explore", "--grep=^POST /teams/"]), 0);
  assert.ok(requests.some(({ text }) => text === '{"userId":4242}'));
  assert.deepEqual([...deletions()], ["/notes/n-1"]);
});

test("one open operation does not make a run green that reached nothing else", async (t) => {
  const { url } = await serve(t, (request, response) => sendJson(response, {}, request.url === "/health" ? 200 : 401));
  const app = projectFor(url, { "/health": get(), "/a": get(), "/b": get() });
  expectRun(await app.cli(["explore"]), 1, "the operations that need a login refused it");
  expectRun(await app.cli(["explore", "--max-requests=1"]), 1, "the budget ran out before 2 of 3 operations");
  const secured = { get: { security: [{ key: [] }], responses: ANY } };
  const components = { securitySchemes: { key: { type: "http", scheme: "bearer" } } };
  const declared = projectFor(url, { "/health": get(), "/a": secured }, { components });
  expectRun(await declared.cli(["explore"]), 1, "the operations that need a login refused it");
});

test("a pattern that wants a real domain gets none", async (t) => {
  const { url, requests } = await serve(t, (_request, response) => sendJson(response, {}));
  const mail = (ending) => ({ type: "string", pattern: `^[a-z]{3}@[a-z]+\\.${ending}$` });
  const operation = taking({ short: mail("[a-z]{2,4}"), com: mail("com") });
  operation.requestBody.content["application/json"].schema.required = ["short"];
  expectRun(await projectFor(url, { "/mail": { post: operation } }, LENIENT).cli(["explore"]), 0);
  const hosts = requests.flatMap(({ text }) => text.match(/(?<=\w@)[a-z]+\.[a-z]+/g) ?? []);
  assert.ok(hosts.includes("example.test"));
  assert.deepEqual(
    hosts.filter((host) => !/\.(invalid|test|example)$/.test(host)),
    [],
  );
});

test("what went with its parent is not left behind, though deleting it is then forbidden", async (t) => {
  const teams = new Set();
  let lastId = 100;
  const { url } = await serve(t, ({ method, url: path }, response) => {
    const [, , team, below] = path.split("/");
    if (team && !teams.has(team)) return sendJson(response, {}, 403);
    lastId++;
    if (!team) teams.add(String(lastId));
    else if (!below) teams.delete(team);
    sendJson(response, { id: lastId }, method === "POST" ? 201 : 200);
  });
  const paths = {
    "/teams": { post: { responses: ANY } },
    "/teams/{id}": { parameters: [ID], delete: { responses: ANY } },
    "/teams/{id}/seats": { parameters: [ID], post: { responses: ANY } },
    "/teams/{id}/seats/{seatId}": { parameters: [ID, { ...ID, name: "seatId" }], delete: { responses: ANY } },
  };
  const run = await projectFor(url, paths, LENIENT).cli(["explore", "--grep=^DELETE /teams/.id.$"]);
  expectRun(run, 0, "1 of 1 operation");
  assert.doesNotMatch(run.output, /Left behind|still there/);
});
