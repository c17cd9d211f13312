import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { journalled } from "../support/journal.ts";
import { project } from "../support/project.ts";
import { sendJson, serve } from "../support/server.ts";

test("a step's cleanup survives the failure of its nested steps", async (t) => {
  let id = 0;
  const { url } = await serve(t, (_request, response) => sendJson(response, { id: ++id }));
  const app = journalled(
    {
      "scenarios/a.yaml": `
        scenario: a phrase
        steps:
          - within: rest.api
            steps:
              - { do: POST "/users", as: made, steps: [expect status 201], defer: [{ journal: "delete {{ made.body.id }}" }] }
        ---
        scenario: a group
        steps:
          - steps: [{ value: a, as: a }, { expect: b }, { value: b, as: b }]
            defer: [{ journal: "delete {{ b }}" }, { journal: "delete {{ a }}" }]
        ---
        scenario: nothing was made
        steps:
          - { steps: [{ fs.read: nope }, { expect: a }], defer: [{ journal: never }] }
        ---
        scenario: each try that made something
        steps:
          - steps: [{ http.post: /users, as: made }, { expect: { body: { id: 3 } } }]
            ensure: 2
            defer: [{ journal: "delete {{ made.body.id }}" }]
        ---
        scenario: the same for every try
        steps:
          - { steps: [{ http.get: /job }, { expect: { body: { id: 6 } } }], ensure: 3, defer: [{ journal: once }] }
        `,
    },
    `[plugins.http]\nbase_url = "${url}"`,
  );
  const run = await app.run();
  expectRun(run, 1, "2 passed", "3 failed");
  assert.doesNotMatch(run.output, /undefined variable/);
  assert.deepEqual(app.lines(), ["delete 1", "delete a", "delete 3", "delete 2", "once"]);
});

test("a run context that fails is cleaned up before the next case tries again", async () => {
  const app = journalled({
    "scenarios/a.yaml": `
      context: service
      scope: run
      steps:
        - { journal: start, defer: [{ journal: "stop, {{ outcome }}" }], defer_global: [{ journal: forget }] }
        - { value: 1, expect: 2, soft: true }
      ---
      scenario: case {{ n }}
      params: [{ n: 1 }, { n: 2 }]
      steps: [{ use: service }]
      `,
  });
  expectRun(await app.run(), 1, "2 failed");
  assert.deepEqual(app.lines(), ["start", "forget", "stop, failed", "start", "forget", "stop, failed"]);
});

test("a service that dies under a case is named with its code and last output", async () => {
  const start = `{ process.start: { command: [node, _server.js], ready: { log: 'port (?<port>\\d+)' } }, as: server }`;
  const app = project({
    "scenarios/_server.js": `
      import { createServer } from "node:http";
      const server = createServer((request, response) => {
        if (request.url === "/ok") return response.end();
        console.error("out of " + request.url.slice(1));
        process.exit(7);
      }).listen(0, "127.0.0.1", () => console.log("port " + server.address().port));`,
    "scenarios/a.yaml": `
      context: service
      scope: run
      steps: [${start}]
      returns: "http://127.0.0.1:{{ server.match.port }}"
      ---
      scenario: shared {{ path }}
      params: [{ path: ok }, { path: memory }]
      steps: [{ use: service, as: url }, { http.get: "{{ url }}/{{ path }}", expect: { status: 200 } }]
      ---
      scenario: its own
      steps: [${start}, { http.get: "http://127.0.0.1:{{ server.match.port }}/disk", expect: { status: 200 } }]
      `,
  });
  const last = (what) =>
    new RegExp(`node _server.js exited with code 7; its last output:?\\s+port \\d+\\s+out of ${what}`);
  expectRun(await app.run(), 1, "1 passed", last("memory"), last("disk"));
});
