import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { expectMistakes, runPassing } from "../support/scenarios.ts";
import { sendJson, serve } from "../support/server.ts";
import { headerLines, ok } from "./support.ts";

const BYTES = Buffer.from([0x89, 0, 0xff, 13, 10]);

test("each action sends its method", async (t) => {
  const { url, requests } = await serve(t, ok);
  const methods = ["get", "post", "put", "patch", "delete", "head", "options"];
  await runPassing(
    `scenario: methods
steps:
${methods.map((method) => `  - http.${method}: /`).join("\n")}
  - http.request: { method: purge, url: / }
    expect: { status: 200 }`,
    { url },
  );
  assert.deepEqual(
    requests.map(({ method }) => method.toLowerCase()),
    [...methods, "purge"],
  );
});

test("headers go out as written, over the defaults", async (t) => {
  const { url, requests } = await serve(t, ok);
  await runPassing(
    `
    scenario: headers
    steps:
      - http.get:
          url: /
          headers: { x-LOWER-upper: a, X-Twice: [1, 2], X-Version: 1.10, X-Zip: "090", X-Name: Zoë 日本, X-Empty: "" }
      - http.defaults: { headers: { X-Team: red, X-Case: one }, query: { key: k, page: 1 }, auth: { bearer: default-token } }
      - http.get: /
      - http.get: { url: "/?page=2", headers: { x-team: blue, X-CASE: null, X-Config: [], User-Agent: null }, auth: false }
      - http.get: { url: /, query: { key: null }, auth: { basic: { username: zoë, password: "p:w" } } }
      - http.get: { url: /, headers: { authorization: Token other, Host: shop.test } }
        expect: { status: 200 }
    ---
    scenario: defaults end with their case
    steps:
      - http.get: "http://ann:p%40ss@{{ env.HOST }}/"
        expect: { url: "http://{{ env.HOST }}/" }
    `,
    { url, config: 'headers = { X-Config = "yes" }', env: { HOST: new URL(url).host } },
  );
  const defaults = ["X-Config: yes", "X-Team: red", "X-Case: one"];
  const basic = (text) => `Authorization: Basic ${Buffer.from(text).toString("base64")}`;
  assert.deepEqual(requests.map(headerLines), [
    [
      "X-Config: yes",
      "x-LOWER-upper: a",
      "X-Twice: 1",
      "X-Twice: 2",
      "X-Version: 1.10",
      "X-Zip: 090",
      "X-Name: Zoë 日本",
      "X-Empty: ",
    ],
    [...defaults, "Authorization: Bearer default-token"],
    ["x-team: blue"],
    [...defaults, basic("zoë:p:w")],
    [...defaults, "authorization: Token other"],
    ["X-Config: yes", basic("ann:p@ss")],
  ]);
  assert.deepEqual(
    requests.slice(1, 4).map((request) => request.url),
    ["/?key=k&page=1", "/?page=2&key=k", "/?page=1"],
  );
  assert.equal(requests[2].headers["user-agent"], undefined);
  assert.equal(requests[4].headers.host, "shop.test");
});

test("each kind of body is sent with its type", async (t) => {
  const { url, requests } = await serve(t, ok);
  const table = [
    [
      'json: { n: 1, zip: "090", big: 9007199254740993, no: null }',
      "application/json",
      '{"n":1,"zip":"090","big":9007199254740993,"no":null}',
    ],
    ["json: null", "application/json", "null"],
    ["json: 0, headers: { content-type: application/ld+json }", "application/ld+json", "0"],
    [
      'form: { a: [1, 2], "b c": "x&y=+é", v: 1.10 }',
      "application/x-www-form-urlencoded",
      "a=1&a=2&b%20c=x%26y%3D%2B%C3%A9&v=1.10",
    ],
    ['body: "{ not json"', "text/plain; charset=utf-8", "{ not json"],
    ["body: 1.10, headers: { Content-Type: null }", undefined, "1.10"],
    ["file: _data/a.png", "image/png", BYTES.toString("latin1")],
  ];
  await runPassing(
    `scenario: bodies
steps:
${table.map(([args]) => `  - http.post: { url: /, ${args} }\n    expect: { status: 200 }`).join("\n")}`,
    { url, files: { "scenarios/_data/a.png": BYTES } },
  );
  assert.deepEqual(
    requests.map(({ headers, body }) => [headers["content-type"], body.toString("latin1")]),
    table.map(([, ...sent]) => sent),
  );
});

test("multipart parts keep their order, filenames and types", async (t) => {
  const { url, requests } = await serve(t, ok);
  await runPassing(
    `
    scenario: multipart
    steps:
      - http.defaults: { headers: { Content-Type: application/json } }
      - http.post:
          url: /
          multipart:
            tag: [1.10, "--runsheet-boundary--"]
            photo: { file: _data/a.png }
            "no\\"te": { body: é, filename: "a\\r\\nb.md", type: text/markdown }
            meta: { json: { id: 7 } }
      - http.post: { url: /, multipart: { a: b }, headers: { Content-Type: multipart/mixed } }
        expect: { status: 200 }
    `,
    { url, files: { "scenarios/_data/a.png": BYTES } },
  );
  const [{ body, headers }, mixed] = requests;
  const form = await new Response(body, { headers }).formData();
  assert.deepEqual(form.getAll("tag"), ["1.10", "--runsheet-boundary--"]);
  const photo = form.get("photo");
  assert.deepEqual([photo.name, photo.type, Buffer.from(await photo.arrayBuffer())], ["a.png", "image/png", BYTES]);
  assert.ok(body.includes('name="no%22te"; filename="a%0D%0Ab.md"\r\nContent-Type: text/markdown\r\n\r\né\r\n'));
  assert.ok(body.includes('name="meta"\r\nContent-Type: application/json\r\n\r\n{"id":7}\r\n'));
  assert.equal(mixed.headers["content-type"], "multipart/mixed; boundary=runsheet-boundary");
});

test("what a response held is sent on with its type, and never rendered", async (t) => {
  const sent = '{"id":7,"zip":"090","big":9007199254740993,"note":"{{ x }}"}';
  const { url, requests } = await serve(t, (request, response) =>
    request.url === "/bytes" ? response.end(BYTES) : sendJson(response, sent),
  );
  await runPassing(
    `
    scenario: round trip
    vars: { x: rendered }
    steps:
      - http.get: /
        as: got
        expect: { body: { id: 7, big: 9007199254740993 } }
      - expect: { body: { big: { $not: 9007199254740992 } } }
      - http.post:
          url: /{{ got.body.big }}/{{ got.body.note }}
          json: { id: "{{ got.body.id }}", zip: "{{ got.body.zip }}", big: "{{ got.body.big }}", note: "{{ got.body.note }}" }
          headers: { X-Big: "{{ got.body.big }}" }
      - http.get: /bytes
        as: download
      - http.put: { url: /, body: "{{ download.body }}" }
      - http.graphql: { url: /graphql, query: "query A($id: ID) { a(id: $id) }", variables: { id: 7 }, operation_name: A }
    `,
    { url },
  );
  const [, post, , put, graphql] = requests;
  assert.deepEqual(
    [post.url, post.text, post.headers["x-big"]],
    ["/9007199254740993/%7B%7B%20x%20%7D%7D", sent, "9007199254740993"],
  );
  assert.deepEqual(put.body, BYTES);
  assert.deepEqual(
    [graphql.method, graphql.url, JSON.parse(graphql.text)],
    ["POST", "/graphql", { query: "query A($id: ID) { a(id: $id) }", variables: { id: 7 }, operationName: "A" }],
  );
});

test("a request that cannot be sent as written is a mistake, and nothing is sent", async (t) => {
  const { url, requests } = await serve(t, ok);
  await expectMistakes(
    [
      ['http.get: { url: /, headers: { X-A: "{{ env.BROKEN }}" } }', 'the header "X-A" holds a line break'],
      ['http.get: { url: /, auth: { bearer: "{{ env.TOKEN }}" } }', "the token holds a line break"],
      ['http.get: { url: /, cookies: { a: "1; admin=1" } }', 'the cookie "a" holds a semicolon'],
      ['http.get: { url: /, cookies: { "a b": 1 } }', '"a b" is not a cookie name'],
      [
        'http.get: { url: /, auth: { basic: { username: "a:b", password: some-password } } }',
        "a Basic username cannot hold a colon",
      ],
      [
        "http.get: { url: /, auth: { bearer: one-token }, headers: { Authorization: two-token } }",
        '"auth" and the Authorization header are both given',
      ],
      ["http.get: { url: /, headers: { Upgrade: h2c } }", 'the header "Upgrade" cannot be set'],
      ["http.get: { url: /, headers: { Transfer-Encoding: gzip } }", '"Transfer-Encoding" can only be chunked'],
      [
        "http.put: { url: /, body: a, headers: { Transfer-Encoding: chunked, Content-Length: 1 } }",
        '"Transfer-Encoding" and Content-Length are both given',
      ],
      ["http.get: { url: /, headers: { Host: [a, b] } }", 'the header "Host" cannot be repeated'],
      [
        "http.post: { url: /, body: abc, headers: { Content-Length: 2 } }",
        '"Content-Length" is 2, but the body has 3 bytes',
      ],
      ["http.post: { url: /, body: { a: 1 } }", '"body" takes text or bytes, not a mapping'],
      ["http.post: { url: /, file: nope.bin }", "there is no file scenarios/nope.bin"],
      ["http.post: { url: /, file: . }", "cannot read scenarios (EISDIR)"],
      ["http.post: { url: /, multipart: { a: { filename: a.txt } } }", 'the part "a" is empty'],
      ["http.post: { url: /, multipart: { a: { json: 1, body: b } } }", '"json" and "body" both give the body'],
      ['http.post: { url: /, multipart: { a: { body: b, type: "{{ env.BROKEN }}" } } }', "the type holds a line break"],
    ],
    { url, env: { BROKEN: "a\r\nX-Admin: 1", TOKEN: "read-from-a-file\n" } },
  );
  await expectMistakes([["http.get: /", '[plugins.http]: the header "X-A" holds a control character']], {
    url,
    config: 'headers = { X-A = "\\u0001" }',
  });
  assert.deepEqual(requests, []);
});

test("check finds bad arguments before the run", async () => {
  const result = await project({
    "scenarios/a.yaml": `
      scenario: mistakes
      steps:
        - http.post: { url: /, json: 1, form: { a: 1 } }
        - http.get: { url: /, headers: { "X A": 1, X-B: "a\\nb", X-C: "{{ 1 }}" } }
        - http.defaults: { max_body_size: huge }
        - http.get: { url: /, retry: { atempts: 2 } }
        - http.get: { url: /, auth: { baerer: a } }
          expect: { status: 200 }
    `,
  }).check();
  expectRun(
    result,
    2,
    'scenarios/a.yaml:3:35 "json" and "form" both give the body',
    'scenarios/a.yaml:4:36 "X A" is not a header name',
    'the header "X-B" holds a line break',
    "a size such as 500KB or 64MB",
    'did you mean "attempts"?',
    'did you mean "bearer"?',
  );
});
