import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { closedPort, ok } from "../http/support.ts";
import { expectMistakes, runPassing, runScenarios } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";

test("routes answer by method and path, with their replies in turn", async () => {
  await runPassing(
    `
    scenario: routes
    steps:
      - mock.serve:
          - { method: get, path: /users/me, reply: { json: { id: 9007199254740993 }, headers: { X-Twice: [1, 2] } } }
          - method: GET
            path: /users/{id}
            reply: [{ status: 503 }, { reset: true }, { body: ready, delay: 1ms }]
          - { path: /café/*, reply: { file: _data/page.html } }
          - { path: /a.b }
          - { path: /slow, reply: { delay: 30m } }
        as: mock
      - http.defaults: { base_url: "{{ mock.url }}" }
      - http.get: /users/me?full=1
        expect: { body: { id: 9007199254740993 }, headers: { X-Twice: "1, 2" } }
      - http.get: /users/7
        expect: { status: 503 }
      - http.get: /users/7
        expect_error: { code: HTTP_RESET }
      - http.get: /users/8
        for_each: [1, 2]
        expect: { status: 200, body: ready }
      - http.put: /café/a/b
        expect: { body: <p>é</p>, headers: { Content-Type: text/html } }
      - http.get: /a.b
        expect: { status: 200, size: 0 }
      - http.get: "{{ item }}"
        for_each: [/axb, /users/7/more, /users/]
        expect: { status: 404 }
      - http.post: /users/7
        expect: { status: 404, body: { error: the mock has no route for POST /users/7, routes: { $contains: GET /users/me } } }
      - http.get: { url: /slow, timeout: 100ms }
        expect_error: { code: HTTP_TIMEOUT }
    `,
    { files: { "scenarios/_data/page.html": "<p>é</p>" } },
  );
});

test("mock.requests gives what arrived, parsed", async () => {
  await runPassing(
    `
    scenario: requests
    steps:
      - mock.serve: [{ path: "/hooks/:name" }]
        as: mock
      - mock.requests:
        expect: []
      - http.defaults: { base_url: "{{ mock.url }}" }
      - http.post: { url: "/hooks/{{ 'a/b' }}?tag=1&tag=2&q=x+y", query: { page: 2 }, json: { n: 1 }, headers: { X-Id: 7 }, cookies: { a: 1 } }
      - http.put: { url: /hooks/form, form: { a: [1, 2], b: é } }
      - http.put: { url: /hooks/parts, multipart: { a: 1, f: { body: hello, filename: f.txt } } }
      - http.put: { url: /hooks/gzip, file: _data/a.json, headers: { Content-Encoding: gzip } }
      - http.put: { url: /hooks/bad, body: plain, headers: { Content-Encoding: gzip, Content-Type: multipart/form-data } }
      - http.get: /other
      - mock.requests: "{{ mock }}"
        expect:
          - method: POST
            url: /hooks/a%2Fb?tag=1&tag=2&q=x+y&page=2
            path: /hooks/a%2Fb
            params: { name: a/b }
            query: { tag: ["1", "2"], q: x y, page: 2 }
            headers: { X-ID: "7" }
            cookies: { a: "1" }
            body: { n: 1 }
            text: '{"n":1}'
            matched: true
          - body: { a: ["1", "2"], b: é }
          - body: { a: "1", f: { filename: f.txt, type: text/plain, size: 5, text: hello } }
          - body: [true]
          - body: plain
          - { path: /other, matched: false }
      - mock.requests: { url: "{{ mock.url }}", method: put, path: "/hooks/{name}" }
        expect: { $len: 4 }
    `,
    { files: { "scenarios/_data/a.json": gzipSync("[true]") } },
  );
});

test("a mock lasts as long as its case, or its run context", async () => {
  const port = await closedPort();
  await runPassing(`
    context: shared_mock
    scope: run
    steps:
      - mock.serve: [{ path: "*" }]
        as: mock
    returns: "{{ mock }}"
    ---
    scenario: case {{ n }}
    matrix: { n: [1, 2] }
    steps:
      - mock.serve: { port: ${port}, routes: [{ path: / }] }
        expect: { url: "http://127.0.0.1:${port}", port: ${port} }
      - http.get: http://127.0.0.1:${port}
      - mock.requests: { port: ${port} }
        expect: { $len: 1 }
      - use: shared_mock
        as: shared
      - http.get: "{{ shared.url }}/any"
      - mock.requests: "{{ shared.url }}"
        expect: { $len: "{{ n }}" }
  `);
});

test("a request that fits no route is noted, and fails a strict mock", async () => {
  const run = await runScenarios(`
    scenario: strict is {{ strict }}
    matrix: { strict: [false, true] }
    steps:
      - mock.serve: { routes: [{ path: /a }], strict: "{{ strict }}" }
        as: mock
      - http.get: "{{ mock.url }}/b?c=1"
        expect: { status: 404 }
  `);
  const message = "the mock had no route for GET /b?c=1";
  const lenient = run.attempt("strict is false");
  assert.deepEqual([lenient.status, lenient.cleanup[0].notes], ["passed", [message]]);
  assert.equal(run.failure("strict is true").message, message);
});

test("mistakes in a mock are refused where they stand", async (t) => {
  const { url } = await serve(t, ok);
  const { port } = new URL(url);
  await expectMistakes([
    ["mock.requests: {}", "this case has started no mock"],
    [`mock.requests: "${url}"`, `no mock is running at "${url}"`],
    ["mock.serve: [{ path: /, reply: { json: 1, body: a } }]", '"json" and "body" both give the body'],
    ["mock.serve: [{ path: /, reply: [{}, { file: nope }] }]", "there is no file scenarios/nope"],
    ['mock.serve: [{ path: /, reply: { headers: { A: "a\\nb" } } }]', 'the header "A" holds a line break'],
  ]);
  await runPassing(`
    scenario: port in use
    steps:
      - mock.serve: { port: ${port}, routes: [] }
        expect_error: { code: MOCK_PORT, message: "the mock cannot listen on port ${port}: it is in use" }
  `);
});
