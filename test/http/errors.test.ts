import assert from "node:assert/strict";
import { createServer } from "node:net";
import { test } from "node:test";
import { transportError } from "../../plugins/http/errors.ts";
import { runScenarios } from "../support/scenarios.ts";
import { sendJson, serve } from "../support/server.ts";
import { closedPort, listen } from "./support.ts";

// No name is ever looked up for real.
const NO_DNS = `
const dns = require("node:dns");
dns.lookup = (host, _options, done) => process.nextTick(done, Object.assign(new Error("getaddrinfo ENOTFOUND " + host), { code: "ENOTFOUND" }));
`;

test("an error names the method, the URL and the cause, and has a stable code", async (t) => {
  const { url } = await serve(t, ({ url: path, socket }, response) => {
    if (path === "/reset") socket.resetAndDestroy();
    if (path === "/short") socket.end("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nabc");
    if (path === "/garbage") socket.end("220 mail ready\r\n");
    if (path === "/headers") response.writeHead(200, { "X-Long": "x".repeat(300_000) }).end();
    if (path === "/gzip") response.writeHead(200, { "Content-Encoding": "gzip" }).end("plain text");
    if (path === "/layers") response.writeHead(200, { "Content-Encoding": "br,br,br,br,br,br" }).end("x");
  });
  const silent = await listen(t, createServer());
  const closedEarly = "the server closed the connection before the response was complete";
  const table = [
    [`http://127.0.0.1:${await closedPort()}/a`, "HTTP_REFUSED", "the server refused the connection"],
    ["http://nowhere.invalid/", "HTTP_DNS", "the host name of the server was not found"],
    [`${url}/reset`, "HTTP_RESET", closedEarly],
    [`${url}/short`, "HTTP_RESET", closedEarly],
    [
      `${url}/garbage`,
      "HTTP_BAD_RESPONSE",
      "the server did not answer with valid HTTP/1.1 (Expected HTTP/, RTSP/ or ICE/)",
    ],
    [`${url}/headers`, "HTTP_BAD_RESPONSE", "the response's headers are too large"],
    [`${url}/gzip`, "HTTP_BAD_RESPONSE", "the body is not valid gzip (incorrect header check)"],
    [`${url}/layers`, "HTTP_BAD_RESPONSE", "the body is encoded more than 5 times"],
    [`${url.replace("http", "https")}/`, "HTTP_TLS", "the server does not speak TLS"],
    [`${url}/hang`, "HTTP_TIMEOUT", "no response came within 1 s", "1s"],
    [`https://127.0.0.1:${silent}/`, "HTTP_TIMEOUT", "no connection was made within 50 ms", "50ms"],
  ];
  const run = await runScenarios(
    table
      .map(
        ([target, , , timeout = "30s"]) =>
          `scenario: ${target}\nsteps:\n  - http.get: { url: "${target}", timeout: ${timeout} }\n    expect: {}\n`,
      )
      .join("---\n"),
    { files: { "no-dns.cjs": NO_DNS }, env: { NODE_OPTIONS: "--require ./no-dns.cjs" } },
  );
  for (const [target, code, words] of table) {
    const failure = run.failure(target);
    assert.deepEqual(
      [failure.name, failure.code, failure.message],
      ["HttpError", code, `GET ${target} failed: ${words}`],
    );
    assert.ok(failure.details.curl.startsWith(`curl ${target} `));
    assert.equal(failure.stack, undefined);
  }
});

test("errors that a loopback server cannot cause have their codes too", () => {
  const failed = (code) => Object.assign(new Error(`connect ${code}`), { code });
  const errors = [
    failed("EHOSTUNREACH"),
    failed("ETIMEDOUT"),
    failed("EMFILE"),
    new AggregateError([failed("ECONNREFUSED")]),
  ];
  assert.deepEqual(
    errors.map((error) => transportError(error, "the server").code),
    ["HTTP_UNREACHABLE", "HTTP_TIMEOUT", "HTTP_NETWORK", "HTTP_REFUSED"],
  );
});

test("a failed check, or a step that timed out, shows the request and the response", async (t) => {
  const { url } = await serve(t, (request, response) => {
    response.sendDate = false;
    if (request.url === "/stall") response.write("a");
    else sendJson(response, { error: "username is taken" }, 400);
  });
  const run = await runScenarios(
    `
    scenario: check
    steps:
      - http.post: { url: /auth/register, json: { username: ann } }
      - expect: { status: 201 }
    ---
    scenario: stall
    steps:
      - http.get: /stall
        timeout: 1s
        expect: {}
    `,
    { url },
  );
  assert.match(run.attempt("check").steps[0].summary, /^POST \/auth\/register → 400 \([\d.]+ m?s\)$/);
  const { request, response, "response body": body, curl } = run.failure("check").details;
  assert.equal(
    request,
    `POST ${url}/auth/register\nUser-Agent: runsheet\nAccept: */*\nAccept-Encoding: gzip, deflate, br\nContent-Type: application/json\n\n{"username":"ann"}`,
  );
  assert.match(response, /^400 Bad Request\ncontent-type: application\/json\n/);
  assert.equal(body, '{"error":"username is taken"}');
  assert.ok(run.output.includes(curl), run.output);
  const stalled = run.failure("stall");
  assert.deepEqual([stalled.kind, Object.keys(stalled.details)], ["timeout", ["request", "response", "curl"]]);
});

test("listeners hear of each hop and retry, and can fail the step", async (t) => {
  let calls = 0;
  const { url } = await serve(t, ({ url: path, socket }, response) => {
    if (!path.includes("messages")) sendJson(response, { fine: true });
    else if (calls++ === 0) socket.resetAndDestroy();
    else response.writeHead(307, { Location: "/moved" }).end();
  });
  const run = await runScenarios(
    `
    scenario: hops
    vars: { chat: { id: 7 } }
    steps:
      - http.put: { url: "/chats/{{ chat.id }}/messages", json: 1, retry: { delay: 0s } }
      - http.get: { url: /offends, contract: false }
        expect: {}
    `,
    { url: `${url}/v1`, env: { LISTEN: "1" } },
  );
  assert.deepEqual(
    run.exchanges.map((each) => [
      each.request.url,
      each.response?.status ?? each.error.code,
      each.pathTemplate,
      each.retried,
      each.contract,
    ]),
    [
      [`${url}/v1/chats/7/messages`, "HTTP_RESET", "/v1/chats/{chat_id}/messages", true, true],
      [`${url}/v1/chats/7/messages`, 307, "/v1/chats/{chat_id}/messages", false, true],
      [`${url}/moved`, 200, undefined, false, true],
      [`${url}/v1/offends`, 200, undefined, false, false],
    ],
  );
  const { message, details } = run.failure("hops");
  assert.match(message, /the listener objects/);
  assert.equal(details["response body"], '{"fine":true}');
});
