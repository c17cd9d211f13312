import assert from "node:assert/strict";
import { test } from "node:test";
import { project } from "../support/project.ts";
import { describeDiagnostic, expectMistakes, runScenarios } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";

test("under --strict, an error status that nothing checks fails, as does JSON in text", async (t) => {
  const { url } = await serve(t, (request, response) => response.writeHead(Number(request.url.slice(1))).end("{}"));
  const table = [
    ["{ http.get: /404 }", "GET /404 answered 404, and nothing checks the status"],
    ["{ http.get: /500, expect: { text: { $not: oops } } }", "GET /500 answered 500, and nothing checks the status"],
    ["{ defer: [{ http.delete: /500 }] }", "DELETE /500 answered 500, and nothing checks the status"],
    [
      "{ http.post: { url: /200, json: '{\"a\": {{ 1 }} }' } }",
      '"json" is given text that is itself JSON, so it is sent as one quoted string',
    ],
    ["{ http.get: /304 }"],
    ["{ http.get: /404, expect: { status: 404 } }"],
    ["{ http.get: /404, as: got }, { assert: got.status == 404 }"],
    ["{ http.get: /404, allow: unchecked-status }"],
    ["{ defer: [{ http.delete: /404 }] }"],
    ["{ http.post: { url: /200, json: '{ not {{ 1 }}' } }"],
  ];
  const scenarios = table.map(([steps], index) => `scenario: case ${index}\nsteps: [${steps}, { assert: 1 == 1 }]\n`);
  const run = await runScenarios(scenarios.join("---\n"), { url, args: ["--strict"] });
  assert.deepEqual(
    table.map(([steps], index) => [
      steps,
      ...run.attempt(`case ${index}`).failures.map(({ problems }) => problems[0].message),
    ]),
    table,
  );
});

test("check finds a missing base_url and JSON in text, and raises no false alarm", async () => {
  const missing = /"\/.*" is not a whole URL, and no base_url is set/;
  const table = [
    ["{ http.get: /users }", missing],
    ['{ http.get: "/users/{{ 1 }}" }', missing],
    ["{ http.defaults: { timeout: 1s } }, { http.graphql: { url: /graphql, query: a } }", missing],
    ["{ http.get: /users }, { http.defaults: { base_url: 'http://127.0.0.1' } }", missing],
    ["{ http.get: 'localhost:8000/users' }", /has no scheme/],
    ["{ http.post: { url: 'http://127.0.0.1', json: '[1]' } }", /warning: "json" is given text that is itself JSON/],
    ["{ mock.serve: [{ path: /, reply: { json: '{}' } }] }", /warning: "json" is given text that is itself JSON/],
    ["{ http.defaults: { charset: klingon } }", /"klingon" is not a known charset/],
    ["{ http.defaults: { base_url: 'http://127.0.0.1' } }, { http.get: /users }", /^$/],
    ["{ http.get: { url: /users, base_url: 'http://127.0.0.1' } }", /^$/],
    ['{ http.get: "{{ env.API }}/users" }', /^$/],
    ["{ use: logged_in }, { http.get: /users }", /^$/],
  ];
  const app = project({
    ...Object.fromEntries(
      table.map(([steps], index) => [
        `scenarios/${index}.yaml`,
        `scenario: s${index}\nsteps: [${steps}, { assert: 1 == 1 }]`,
      ]),
    ),
    "scenarios/contexts/login.yaml":
      "context: logged_in\nscope: run\nsteps: [{ http.defaults: { base_url: 'http://127.0.0.1' } }, { http.share_session: {} }]",
  });
  const { diagnostics } = JSON.parse((await app.check(["--format=json"])).stdout);
  for (const [index, [steps, expected]] of table.entries()) {
    const said = diagnostics.filter(({ file }) => file === `scenarios/${index}.yaml`).map(describeDiagnostic);
    assert.match(said.join(" | "), expected, steps);
  }
});

test("a session cannot be shared from a case", () =>
  expectMistakes([
    ["steps: [{ http.share_session: {} }, { value: 1 }]", "http.share_session has no one to share with here"],
  ]));
