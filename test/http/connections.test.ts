import assert from "node:assert/strict";
import { createServer as createHttpServer } from "node:http";
import { constants, createServer as createHttp2Server } from "node:http2";
import { createServer as createHttpsServer } from "node:https";
import { connect } from "node:net";
import { test } from "node:test";
import { skipWithout } from "../support/programs.ts";
import { folderWith } from "../support/project.ts";
import { runPassing } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";
import { loopbackCertificate, serveRaw, startNghttpd } from "./servers.ts";
import { listen, ok } from "./support.ts";

const OK = "HTTP/1.1 200 OK\r\nConnection: keep-alive\r\nKeep-Alive: timeout=60\r\nContent-Length: 0\r\n\r\n";

test("a connection that the server has closed costs no request, and no POST is sent twice", async (t) => {
  const seen = [];
  const dropping = await serveRaw(t, ({ method, socket, turn }) => {
    seen.push(`${method} ${turn}`);
    if (turn === 0) socket.write(OK);
    else socket.destroy();
  });
  const closing = await serveRaw(t, ({ socket }) => socket.write(OK, () => setImmediate(() => socket.destroy())));
  const { cert, private: key } = await loopbackCertificate();
  const used = new WeakSet();
  const onceEach = ({ socket }, response) => (used.has(socket) ? socket.end() : used.add(socket) && response.end());
  const secure = `https://127.0.0.1:${await listen(t, createHttpsServer({ cert, key }, onceEach))}`;
  const farewell = "HTTP/1.1 408 Idle\r\nConnection: close\r\nContent-Length: 0\r\n\r\n";
  const impatient = await serveRaw(t, ({ path, socket }) =>
    socket.write(OK, () => path === "/first" && setTimeout(() => socket.end(farewell), 20)),
  );
  const crashes = [];
  const crashing = await serve(t, ({ method, url, socket }, response) => {
    if (url === "/") return response.end();
    crashes.push(`${method} ${url}`);
    if (url === "/begun") socket.end("HTTP/1.1 2");
    else socket.destroy();
  });
  await runPassing(
    `
    scenario: dropped at the next request
    steps:
      - for_each: [GET, PUT, POST, POST, PATCH]
        http.request: { method: "{{ item }}", url: "${dropping}" }
        expect: { status: 200, attempts: 1 }
      - for_each: [1, 2]
        http.get: { url: "${secure}", insecure: true }
        expect: { status: 200 }
    ---
    scenario: a 408 on an idle connection answers no request
    steps:
      - http.get: ${impatient}/first
      - wait: 500ms
      - http.get: ${impatient}/second
        expect: { status: 200 }
    ---
    scenario: closed just after each answer
    steps:
      - for_each: "{{ range(60) }}"
        http.request: { method: "{{ 'GET' if item % 3 == 0 else 'POST' }}", url: "${closing}" }
        expect: { status: 200 }
    ---
    scenario: a server that breaks on {{ method }} {{ path }}
    params: { columns: [method, path], rows: [[POST, /crash], [GET, /crash], [GET, /begun]] }
    steps:
      - { for_each: [1, 2], http.get: "${crashing.url}" }
      - http.request: { method: "{{ method }}", url: "${crashing.url}{{ path | safe }}" }
        expect_error: { code: HTTP_RESET }
    ---
    scenario: a mock's reset is not taken for bad luck
    steps:
      - mock.serve: [{ path: /, reply: [{}, { reset: true }, {}] }]
        as: mock
      - http.get: "{{ mock.url }}"
      - http.get: "{{ mock.url }}"
        expect_error: { code: HTTP_RESET }
    `,
  );
  assert.deepEqual(seen, ["GET 0", "PUT 1", "PUT 0", "POST 0", "POST 0", "PATCH 0"]);
  assert.deepEqual(crashes, ["POST /crash", "GET /crash", "GET /crash", "GET /begun"]);
});

test("Expect holds the body back, an early yes does not cut it off, and POSTs share a proven connection", async (t) => {
  const heard = {};
  const url = await serveRaw(t, async ({ path, head, socket, readBody }) => {
    heard[path] = head.match(/^X-Name: .*/m)?.[0] ?? "no body";
    if (path === "/wait") await early;
    if (path === "/asked") socket.write("HTTP/1.1 100 Continue\r\n\r\n");
    else socket.write(path === "/refused" ? OK.replace("200 OK", "417 No") : OK);
    const { length } = await readBody();
    heard[path] += `, then ${length} bytes`;
    if (path === "/asked") socket.write(OK);
    if (path === "/early") arrived();
  });
  let arrived = () => {};
  const early = new Promise((resolve) => {
    arrived = resolve;
  });
  const kept = await serve(t, ok);
  let connections = 0;
  kept.server.on("connection", () => connections++);
  await runPassing(
    `
    scenario: uploads
    steps:
      - http.post: { url: /asked, body: abc, headers: { Expect: 100-continue, X-Name: Zoë } }
        expect: { status: 200 }
      - http.post: { url: /refused, body: abc, headers: { Expect: 100-continue } }
        expect: { status: 417 }
      - http.post: { url: /early, file: _large }
        expect: { status: 200 }
      - http.get: /wait
      - { for_each: [1, 2], http.get: "${kept.url}" }
      - { for_each: "{{ range(100) }}", http.post: "${kept.url}" }
    `,
    { url, files: { "scenarios/_large": Buffer.alloc(8e6) } },
  );
  assert.deepEqual(
    [heard["/asked"], heard["/refused"], heard["/early"]],
    ["X-Name: Zoë, then 3 bytes", "no body", "no body, then 8000000 bytes"],
  );
  // A pause on a busy machine rightly costs a connection.
  assert.ok(connections < 50, `${connections} connections`);
});

test("a path alone reaches a Unix socket", { skip: process.platform === "win32" }, async (t) => {
  const path = `${folderWith()}/api.sock`;
  const server = createHttpServer(({ url, headers }, response) => response.end(headers.host + url)).listen(path);
  t.after(() => server.close());
  await runPassing(
    `scenario: socket\nsteps: [{ http.get: { url: /a, socket_path: "${path}" }, expect: { text: localhost/a } }]`,
  );
});

test("HTTP/2 reaches nghttpd, directly and through a proxy", { skip: skipWithout("nghttpd") }, async (t) => {
  const url = await startNghttpd(t, { "a.json": '{"a":1}' });
  const tunnels = [];
  const proxy = createHttpServer().on("connect", (request, socket) => {
    tunnels.push(request.url);
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    socket.pipe(connect(Number(new URL(url).port), "127.0.0.1").on("error", () => {})).pipe(socket);
  });
  await runPassing(
    `
    scenario: nghttpd {{ n }}
    matrix: { n: [1, 2, 3] }
    steps:
      - http.get: { url: /a.json, parse_json: true, proxy: "127.0.0.1:${await listen(t, proxy)}" }
        expect: { status: 200, status_text: OK, http_version: 2, body: { a: 1 }, headers: { server: { $contains: nghttpd } } }
      - http.put: { url: /, file: _large, headers: { Expect: 100-continue, Connection: close, X-Twice: [1, 2] } }
        expect: { size: 3000000, request: { headers: { x-twice: "1, 2", connection: { $exists: false } } } }
      - http.put: { url: /, file: _large, save_to: "_echo{{ n }}" }
        expect: { size: 3000000 }
      - http.get: { url: /a.json, http_version: 1.1 }
        expect_error: { code: { $in: [HTTP_BAD_RESPONSE, HTTP_RESET] } }
    `,
    { url, config: "http_version = 2", args: ["--concurrency=3"], files: { "scenarios/_large": Buffer.alloc(3e6) } },
  );
  assert.deepEqual(tunnels, [new URL(url).host]);
});

test("HTTP/2 that breaks off is an error, and a server without it is never used in its place", async (t) => {
  const counts = {};
  const sockets = [];
  const server = createHttp2Server().on("connection", (socket) => sockets.push(socket));
  server.on("stream", (stream, { ":path": path }) => {
    counts[path] = (counts[path] ?? 0) + 1;
    stream.on("error", () => {});
    if (path === "/refused" && counts[path] === 1) return stream.close(constants.NGHTTP2_REFUSED_STREAM);
    if (path === "/dropped" && counts[path] === 1) return sockets.at(-1).destroy();
    if (path === "/silent") return stream.close();
    stream.respond({ ":status": 200, ...(path === "/short" && { "content-length": 9 }) });
    if (path === "/reset") stream.write("abc", () => stream.destroy(new Error("broken")));
    else if (path === "/cut") stream.write("abc", () => setTimeout(() => sockets.at(-1).destroy(), 20));
    else if (path !== "/stall") stream.end("abc");
  });
  const { cert, private: key } = await loopbackCertificate();
  const secure = `https://127.0.0.1:${await listen(t, createHttpsServer({ cert, key }, ok))}`;
  const plain = await serve(t, ok);
  const run = await runPassing(
    `
    scenario: broken streams
    steps:
      - http.post: /refused
        expect: { text: abc }
      - http.get: /dropped
        expect: { text: abc }
      - http.get: /short
        expect_error: { code: HTTP_BAD_RESPONSE }
      - for_each: [/reset, /silent, /cut]
        http.get: "{{ item }}"
        expect_error: { code: HTTP_RESET }
      - http.get: { url: /cut, save_to: cut.bin }
        expect_error: { code: HTTP_RESET }
      - http.get: { url: /stall, timeout: 200ms }
        expect_error: { code: HTTP_TIMEOUT }
      - http.get: /
        expect: { text: abc }
      - for_each: ["${secure}", "${plain.url}"]
        http.get: { url: "{{ item }}", insecure: true }
        expect_error: { code: HTTP_VERSION, message: { $contains: the server does not speak HTTP/2 } }
      - http.get: { url: "http://localhost/", socket_path: none.sock, http_version: 1.1 }
        expect_error: { code: HTTP_REFUSED, message: { $contains: there is nothing at the socket scenarios/none.sock } }
    `,
    { url: `http://127.0.0.1:${await listen(t, server)}`, config: "http_version = 2" },
  );
  assert.deepEqual(
    [counts["/refused"], counts["/dropped"], counts["/silent"], run.app.has("scenarios/cut.bin")],
    [2, 2, 1, false],
  );
});
