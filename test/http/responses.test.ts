import assert from "node:assert/strict";
import { test } from "node:test";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { runPassing, runScenarios } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";

const JSON_TEXT = '{"name":"Zoë"}';
const json = { "Content-Type": "application/json" };
const encoded = (encoding) => ({ ...json, "Content-Encoding": encoding });

test("a body is decoded, and parsed when it is JSON", async (t) => {
  const parsed = `{ body: { name: Zoë }, text: '${JSON_TEXT}', size: 15 }`;
  const table = [
    [json, JSON_TEXT, parsed],
    [{ "Content-Type": "application/problem+json; charset=UTF-8" }, JSON_TEXT, parsed],
    [{}, JSON_TEXT, parsed],
    [encoded("gzip"), gzipSync(JSON_TEXT), parsed],
    [encoded("deflate"), deflateSync(JSON_TEXT), parsed],
    [encoded("deflate"), deflateRawSync(JSON_TEXT), parsed],
    [encoded("br"), brotliCompressSync(JSON_TEXT), parsed],
    [encoded("GZIP, identity, br"), brotliCompressSync(gzipSync(JSON_TEXT)), parsed],
    [encoded("utf-8"), JSON_TEXT, parsed],
    [json, `\ufeff${JSON_TEXT}`, "{ body: { name: Zoë } }"],
    [json, "null", "{ body: null }"],
    [json, "{oops", '{ body: "{oops", text: "{oops" }'],
    [encoded("gzip"), "", '{ body: "", text: "", size: 0 }'],
    [{ "Content-Type": "text/plain" }, "[1]", '{ body: "[1]" }'],
    [{ "Content-Type": 'text/html; charset="windows-1252"' }, Buffer.from([0xe9, 0x80]), "{ body: é€, size: 2 }"],
    [{ "Content-Type": "text/plain; charset=Shift_JIS" }, Buffer.from([0x93, 0xfa]), "{ text: 日 }"],
    [{ "Content-Type": "text/plain; charset=utf-16" }, Buffer.from([0xfe, 0xff, 0, 0xe9]), "{ text: é }"],
    [{ "Content-Type": "text/plain; charset=nonsense" }, "é", "{ text: é }"],
    [{ "Content-Type": "image/png" }, Buffer.from([0x89, 0, 0xff]), "{ size: 3, body: { $len: 3 } }"],
  ];
  const { url } = await serve(t, (request, response) => {
    const [headers, body] = table[request.url.slice(1)];
    response.writeHead(200, headers).end(body);
  });
  const run = await runPassing(
    table
      .map(
        ([, , expected], index) => `scenario: row ${index}\nsteps:\n  - http.get: /${index}\n    expect: ${expected}\n`,
      )
      .join("---\n"),
    { url },
  );
  assert.deepEqual(run.attempt("row 11").steps[0].notes, [
    'the body is declared as application/json but is not valid JSON, so "body" is its text',
  ]);
});

test("headers are found in any case, wherever the result has travelled", async (t) => {
  const { url } = await serve(t, (_request, response) => {
    response.writeEarlyHints({ link: "</a.css>; rel=preload" });
    const name = Buffer.from("Zoë").toString("latin1");
    response
      .writeHead(201, ["X-Id", "7", "Vary", "A", "vary", "B", "Set-Cookie", "a=1", "X-Name", name, "X-Old", "é"])
      .end();
  });
  const run = await runScenarios(
    `
    context: fetched
    scope: scenario
    steps:
      - http.get: /
        as: response
    returns: "{{ response }}"
    ---
    scenario: any case
    steps:
      - http.get: /
        as: got
        expect:
          status: 201
          headers: { X-ID: "7", x-id: "7", Vary: "A, B", Set-Cookie: [a=1], X-Name: Zoë, X-Old: é, X-None: { $exists: false } }
          url: "${url}/"
          attempts: 1
          duration_ms: { $gt: 0 }
        defer:
          - assert: got.headers["X-Id"] == "7"
      - use: fetched
        as: cached
      - assert: ['cached.headers["X-Id"] == "7"', '"X-ID" in got.headers']
    ---
    scenario: present in another case
    steps:
      - http.get: /
        expect: { headers: { X-ID: { $exists: false } } }
    `,
    { url },
  );
  assert.deepEqual(run.attempt("any case").failures, []);
  assert.equal(run.failure("present in another case").kind, "check");
});

test("a body over the limit, or without an end, is refused under a memory cap", async (t) => {
  const megabyte = Buffer.alloc(2 ** 20);
  const bomb = Buffer.concat(Array(4000).fill(gzipSync(megabyte)));
  const { url } = await serve(t, ({ url: path }, response) => {
    const flood = () => response.write(megabyte, (error) => error || flood());
    if (path === "/flood") flood();
    else if (path === "/stall") response.write("data: 1\n\n");
    else if (path === "/announced") response.writeHead(200, { "Content-Length": 2 ** 30 }).flushHeaders();
    else if (path === "/bomb") response.writeHead(200, { "Content-Encoding": "gzip" }).end(bomb);
    else if (path === "/br")
      response.writeHead(200, { "Content-Encoding": "br" }).end(brotliCompressSync(Buffer.alloc(1025)));
    else response.end(Buffer.alloc(Number(path.slice(1))));
  });
  const run = await runScenarios(
    `
    scenario: "{{ request.url }}"
    matrix:
      request:
        - { url: /flood }
        - { url: /announced }
        - { url: /bomb }
        - { url: /stall, timeout: 1s }
        - { url: /br, max_body_size: 1KB }
        - { url: /1025, max_body_size: 1KB }
        - { url: /1024, max_body_size: 1024 }
    steps:
      - http.get: "{{ request }}"
        expect: { size: 1024 }
    ---
    scenario: HEAD has no body to be too large
    steps:
      - http.head: /announced
        expect: { size: 0 }
    `,
    { url, env: { NODE_OPTIONS: "--max-old-space-size=128" } },
  );
  for (const [path, limit] of [
    ["/flood", "64 MB"],
    ["/announced", "64 MB"],
    ["/bomb", "64 MB"],
    ["/br", "1 KB"],
    ["/1025", "1 KB"],
  ]) {
    const { code, message } = run.failure(path);
    assert.deepEqual(
      [code, message],
      ["HTTP_TOO_LARGE", `GET ${url}${path} failed: the response body is over ${limit}`],
    );
  }
  assert.equal(run.failure("/stall").message, `GET ${url}/stall failed: the response had not ended after 1 s and 9 B`);
  assert.equal(run.attempt("/1024").status, "passed");
  assert.equal(run.attempt("HEAD has no body to be too large").status, "passed");
});
