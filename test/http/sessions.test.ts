import assert from "node:assert/strict";
import { test } from "node:test";
import { runPassing, runScenarios } from "../support/scenarios.ts";
import { sendJson, serve } from "../support/server.ts";
import { headerLines, ok } from "./support.ts";

/** Sets the cookies in `set`, and redirects with `status` to `to`; or else tells what it was sent. */
function site(request, response, body) {
  const query = new URL(request.url, "http://127.0.0.1").searchParams;
  response.setHeader("Set-Cookie", query.getAll("set"));
  if (query.has("to"))
    return response.writeHead(Number(query.get("status") ?? 302), { Location: query.get("to") }).end();
  const { cookie = null, "content-type": type = null } = request.headers;
  sendJson(response, { method: request.method, cookie, type, body: String(body) });
}

test("each case has a cookie jar of its own", async (t) => {
  const { url } = await serve(t, site);
  await runPassing(
    `
    scenario: user {{ n }}
    matrix: { n: [1, 2, 3, 4] }
    steps:
      - http.get: /
        expect: { body: { cookie: null }, cookies: { $eq: {} } }
      - http.get: { url: /, query: { set: ["user={{ n }}", "deep=1; Path=/deep", "far=1; Domain=example.test", "junk"] } }
        expect: { cookies: { user: "{{ n | string }}", deep: "1" } }
      - http.get: /
        expect: { body: { cookie: "user={{ n }}" } }
      - http.get: { url: /deep/er, headers: { Cookie: typed=1 }, cookies: { user: other } }
        expect: { body: { cookie: "typed=1; user=other; deep=1" } }
      - http.get: { url: /, cookies: { user: null } }
        expect: { body: { cookie: null } }
      - http.get: { url: "/?set=late=1", cookie_jar: false }
        expect: { body: { cookie: null }, cookies: { late: "1" } }
      - http.get: { url: /, query: { set: "user=; Max-Age=0" } }
      - http.get: /
        expect: { body: { cookie: null } }
    `,
    { url, args: ["--concurrency", "4"] },
  );
});

test("redirects change the method as browsers do, and keep cookies set on the way", async (t) => {
  const { url } = await serve(t, site);
  await runPassing(
    `
    scenario: "{{ method }} and {{ status }}"
    params:
      columns: [method, status, next]
      rows: [[POST, 301, GET], [POST, 302, GET], [PUT, 302, PUT], [PUT, 303, GET], [POST, 307, POST], [POST, 308, POST]]
    steps:
      - http.request:
          method: "{{ method }}"
          url: /a/b
          query: { status: "{{ status }}", to: "../end#part", set: "hop=1; Path=/" }
          json: 1
        expect:
          url: ${url}/end
          cookies: { hop: "1" }
          body:
            method: "{{ next }}"
            cookie: hop=1
            body: "{{ '' if next == 'GET' else '1' }}"
            type: "{{ none if next == 'GET' else 'application/json' }}"
    ---
    scenario: not followed
    steps:
      - http.get: { url: "/?to=/end", follow_redirects: false }
        expect: { status: 302, headers: { Location: /end } }
    `,
    { url },
  );
});

test("credentials follow a redirect within the origin, and no further", async (t) => {
  const home = await serve(t, site);
  const other = await serve(t, ok);
  await runPassing(
    `
    scenario: credentials
    steps:
      - http.get:
          url: /
          query: { to: "/?to=${other.url}" }
          auth: { bearer: the-token }
          cookies: { named: 1 }
          headers: { X-Api-Key: the-key, Cookie: typed=1, X-Trace: 7, X-Client: "v2 {{ 'c-81d2' | secret }}", Host: shop.test }
        expect: { url: "${other.url}/" }
    `,
    { url: home.url },
  );
  const all = [
    "X-Api-Key: the-key",
    "X-Trace: 7",
    "X-Client: v2 c-81d2",
    "Authorization: Bearer the-token",
    "Cookie: typed=1; named=1",
  ];
  assert.deepEqual([...home.requests, ...other.requests].map(headerLines), [all, all, ["X-Trace: 7"]]);
  assert.equal(other.requests[0].headers.host, new URL(other.url).host);
});

test("a redirect loop, or one that leaves HTTP, is an error", async (t) => {
  const { url, requests } = await serve(t, (request, response) =>
    response.writeHead(302, { Location: request.url === "/app" ? "app://open" : request.url }).end(),
  );
  const run = await runScenarios(
    `
    scenario: "{{ request.url }}"
    matrix: { request: [{ url: /loop }, { url: /once, follow_redirects: 1 }, { url: /app }] }
    steps:
      - http.get: "{{ request }}"
        expect: {}
    `,
    { url },
  );
  assert.deepEqual(
    ["/loop", "/once", "/app"].map((path) => `${run.failure(path).code} ${run.failure(path).message}`),
    [
      `HTTP_BAD_REDIRECT GET ${url}/loop failed: it was redirected more than 10 times`,
      `HTTP_BAD_REDIRECT GET ${url}/once failed: it was redirected more than once`,
      `HTTP_BAD_REDIRECT GET ${url}/app failed: it redirects to "app://open", which is not an HTTP URL`,
    ],
  );
  assert.equal(requests.length, 11 + 2 + 1);
});

test("1,000 requests in a row open one connection", async (t) => {
  const { url, requests, server } = await serve(t, ok);
  server.keepAliveTimeout = 120_000;
  let connections = 0;
  server.on("connection", () => connections++);
  await runPassing(
    `
    scenario: case {{ a }}{{ b }}
    matrix: { a: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], b: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] }
    steps:
      - for_each: [1, 2, 3, 4, 5]
        steps:
          - http.get: /
          - http.delete: { url: /, json: {} }
            expect: { status: 200 }
    `,
    { url },
  );
  assert.deepEqual([requests.length, connections], [1000, 1]);
});

test("concurrent cases do not wait for each other's connection, and global cleanup can still send", async (t) => {
  const waiting = [];
  const { url, requests } = await serve(t, (request, response) => {
    if (request.url === "/bye") response.writeHead(200, { Connection: "close" }).end();
    else if (waiting.push(response) === 4) for (const each of waiting) each.end();
  });
  await runPassing(
    `
    scenario: case {{ n }}
    matrix: { n: [1, 2, 3, 4] }
    steps:
      - defer_global: [{ http.delete: /bye, expect: { status: 200 } }]
      - http.get: /
        expect: { status: 200 }
    `,
    { url, args: ["--concurrency", "4"] },
  );
  assert.equal(requests.length, 8);
});

test("a run context logs in once, and each case gets a copy of its session", async (t) => {
  const { url, requests } = await serve(t, site);
  const run = await runScenarios(
    `
    context: logged_in
    scope: run
    steps:
      - http.defaults: { base_url: "${url}", headers: { X-Team: red } }
      - http.get: /login?set=id=7
      - http.share_session:
    ---
    scenario: case {{ n }}
    matrix: { n: [1, 2, 3] }
    steps:
      - http.defaults: { headers: { X-Own: kept } }
      - use: logged_in
      - http.get: /?set=id=changed
        expect: { body: { cookie: id=7 }, request: { headers: { X-Team: red, X-Own: kept } } }
    ---
    scenario: a case that does not use it
    steps:
      - http.get: ${url}
        expect: { body: { cookie: null }, request: { headers: { X-Team: { $exists: false } } } }
    `,
    { args: ["--concurrency=2"] },
  );
  assert.equal(run.code, 0, run.output);
  assert.equal(requests.filter((request) => request.url.startsWith("/login")).length, 1);
});

test("a cookie's Max-Age runs from when it was set, however often it is sent", async (t) => {
  const { url } = await serve(t, site);
  await runPassing(
    `
    scenario: ageing
    steps:
      - http.get: { url: /, query: { set: ["brief=1; Max-Age=1", "long=1; Max-Age=99999999999999; Expires=Mon, 01 Jan 2001 00:00:00 GMT"] } }
      - for_each: [1, 2, 3, 4]
        steps: [{ wait: 300ms }, { http.get: / }]
      - http.get: /
        expect: { body: { cookie: long=1 } }
    `,
    { url },
  );
});
