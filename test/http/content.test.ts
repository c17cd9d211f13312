import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { deflateRawSync, gzipSync } from "node:zlib";
import { expectOutcomes, runPassing } from "../support/scenarios.ts";
import { sendJson, serve } from "../support/server.ts";
import { ok } from "./support.ts";

const bytes = (text) => Buffer.from(text, "latin1");
/** 中文 */
const GB = "\xd6\xd0\xce\xc4";

test("a body is read as what it is, and a header as people read it", async (t) => {
  const { url } = await serve(t, (request, response) => {
    const [type, body, ...headers] = pages[request.url.slice(1)];
    response.writeHead(200, ["Content-Type", type, ...headers]).end(bytes(body));
  });
  const pages = {
    ff: ["application/pdf;charset=UTF-8", "%PDF\xff"],
    fe: ["application/pdf;charset=UTF-8", "%PDF\xfe"],
    e9: ["text/plain", "caf\xe9"],
    e8: ["text/plain", "caf\xe8"],
    gb: ["text/plain", GB],
    jff: ["text/plain; charset=shift_jis", "\x93\xfa\xff<\x93"],
    jfe: ["text/plain; charset=shift_jis", "\x93\xfa\xfe<\x93"],
    packed: ["text/plain", "\x1f\x9d\x90", "Content-Encoding", "compress"],
    mislabelled: ["text/plain", "plain", "Content-Encoding", "UTF-8"],
    twice: ["text/plain", "", "X-Remaining", "0", "X-Remaining", "0"],
    xml: ["application/xml", `<?xml version="1.0" encoding="GB2312"?><a>${GB}</a>`],
    html: [
      "text/html",
      `<!-- <meta charset=latin1> --><meta http-equiv="Content-Type" content="text/html; charset=gbk">${GB}`,
    ],
    amz: ["application/x-amz-json-1.1", '{"a":1}'],
    plain: ["text/plain", '{"a":1}'],
    lines: ["application/x-ndjson", '{"a":1}\r\n\n[9007199254740993]\n'],
    sequence: ["application/json-seq", '\x1e{\n"a":1}\n\x1e2\n'],
    broken: ["application/jsonl", '{"a":1}\n{'],
    marked: ["text/plain", "", "X-Remaining", "0", "Set-Cookie", "a=1", "Set-Cookie", "b=2; SameSite=None"],
  };
  const differ = (one, other, field) =>
    `{ http.get: /${one}, as: a }, { http.get: /${other}, as: b }, { assert: a.${field} != b.${field} }`;
  const run = await expectOutcomes(
    [
      ...["body", "text", "bytes"].flatMap((field) => [differ("ff", "fe", field), differ("e9", "e8", field)]),
      `${differ("jff", "jfe", "text")}, { value: "{{ a.text }}", expect: { $regex: "^日.<.$" } }`,
      "{ http.get: /packed, expect: { body: { $len: 3 }, text: { $exists: false } } }",
      "{ http.get: /mislabelled, expect: { body: plain } }",
      "{ http.get: /marked, as: a }, { assert: [a.cookies.a == 1, a.cookies.a == '1'] }",
      "{ http.get: /ff, as: a }, { assert: [a.body == a.bytes, a.bytes | length == 5] }",
      "{ http.get: /e9, expect: { body: { $contains: caf }, bytes: { $len: 4 } } }",
      "{ http.get: { url: /gb, charset: gb2312 }, expect: { body: 中文 } }",
      "{ http.get: /xml, expect: { text: { $contains: 中文 } } }",
      "{ http.get: /html, expect: { text: { $contains: 中文 } } }",
      "{ http.get: /amz, expect: { body: { a: 1 } } }",
      "{ http.get: { url: /plain, parse_json: true }, expect: { body: { a: 1 } } }",
      "{ http.get: /lines, expect: { ndjson: [{ a: 1 }, [9007199254740993]], body: { $contains: a } } }",
      "{ http.get: /sequence, expect: { ndjson: [{ a: 1 }, 2] } }",
      "{ http.get: /broken, expect: { ndjson: { $exists: false } } }",
      "{ http.get: /marked, expect: { headers: { x-remaining: 0, set-cookie: { $contains: SameSite=None } } } }",
    ]
      .map((steps) => [steps, "passed"])
      .concat(
        [
          "/marked, expect: { headers: { x-remaining: { $not: 0 } } }",
          "/twice, expect: { headers: { x-remaining: { $not: 0 } } }",
          "/marked, expect: { headers: { set-cookie: { $not: { $contains: SameSite=None } } } }",
          "/marked, expect: { cookies: { a: { $not: 1 } } }",
          "/marked, expect: { set_cookies: { a: { value: { $not: 1 } } } }",
        ].map((step) => [`{ http.get: ${step} }`, "check"]),
      ),
    { url, tidy: (outcome) => outcome.replace(/^check: .*/s, "check") },
  );
  assert.match(run.attempt("case 1").steps[0].notes[0], /^some bytes of the body are not valid text; .* "charset"$/);
});

test("a body goes out with the digits, the order, the charset and the boundary that were written", async (t) => {
  const { url, requests } = await serve(t, ok);
  const latin1 = (type) => `headers: { Content-Type: "${type}; charset=ISO-8859-1" }`;
  const table = [
    [
      "json: { price: 12.00, list: [1.10, 1e3, -0.0, +.50, 0x10], text: '1.0' }",
      '{"price":12.00,"list":[1.10,1e3,-0.0,0.50,16],"text":"1.0"}',
    ],
    ["json: 12.00", "12.00"],
    ["json: { pi: 3.14159265358979323846 }", '{"pi":3.14159265358979323846}'],
    ['json: "{{ order }}"', '{"total":5.50,"2":"b","1":"a"}'],
    ['json: { sum: "{{ order.total * 2 }}", n: 1.0 }', '{"sum":11,"n":1.0}'],
    ['form: { sig: x, "20": a, "3": b }', "sig=x&20=a&3=b"],
    [`body: café, ${latin1("text/plain")}`, "caf\xe9"],
    [`json: [é], ${latin1("application/json")}`, '["\xe9"]'],
    [`form: { a: é }, ${latin1("application/x-www-form-urlencoded")}`, "a=%E9"],
    ['body: 中文, headers: { Content-Type: "text/xml; charset=GB2312" }', GB],
    [
      `body: '<?xml version="1.0" encoding="ISO-8859-1"?><é/>', headers: { Content-Type: application/xml }`,
      '<?xml version="1.0" encoding="ISO-8859-1"?><\xe9/>',
    ],
    ["body: in chunks, headers: { Transfer-Encoding: chunked }", "in chunks"],
    ['body: a, headers: { Content-Type: "text/plain; charset=utf-16be" }', "\0a"],
    ['body: a, headers: { Content-Type: "text/plain; charset=bogus" }', "a"],
    [
      `multipart: { "2": a, "1": b }, headers: { Content-Type: 'multipart/form-data; boundary="my own"' }`,
      `${["2", "1"]
        .map((name, index) => `--my own\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${"ab"[index]}\r\n`)
        .join("")}--my own--\r\n`,
    ],
  ];
  const post = (args) => `{ http.post: { url: /, ${args} }, expect: { status: 200 } }`;
  await expectOutcomes(
    [
      ...table.map(([args]) => [post(args), "passed"]),
      [`{ http.defaults: { query: { z: 1, "9": 2 } } }, ${post('query: { a: 3, "1": 4 }')}`, "passed"],
      [
        post(`body: €, ${latin1("text/plain")}`),
        'mistake: the body holds "€", which its charset ISO-8859-1 does not have',
      ],
      [
        post('body: é, headers: { Content-Type: "text/plain; charset=bogus" }'),
        'mistake: the body cannot be written in "bogus", which is not a known charset',
      ],
      [
        post('multipart: { a: "--b" }, headers: { Content-Type: "multipart/mixed; boundary=b" }'),
        'mistake: the part "a" holds the boundary "b", which would end it early',
      ],
      [post("json: [.inf]"), "mistake: JSON has no number Infinity"],
      [post("charset: \"{{ 'klingon' }}\""), 'mistake: "klingon" is not a known charset'],
    ],
    { url, heading: 'vars: { order: { total: 5.50, "2": b, "1": a } }' },
  );
  assert.equal(requests.pop().url, "/?z=1&9=2&a=3&1=4");
  assert.deepEqual(
    requests.map(({ body }) => body.toString("latin1")),
    table.map(([, sent]) => sent),
  );
});

test("a result tells of the hops, the cookies, the request and the time", async (t) => {
  const cookie =
    "id=7; Path=/; Max-Age=60; Expires=Wed, 01 Jan 2031 00:00:00 GMT; HttpOnly; Secure; SameSite=lax; Partitioned";
  const { url } = await serve(t, (request, response) => {
    if (request.url === "/old") response.writeHead(307, { Location: "/new", "Set-Cookie": [cookie, "bare=1"] }).end();
    else sendJson(response, {}, 201);
  });
  const run = await runPassing(
    `
    scenario: result
    steps:
      - http.post: { url: /old, json: { a: 1 } }
        as: got
        expect:
          status_text: Created
          http_version: 1.1
          redirects: [{ status: 307, url: "${url}/old", headers: { Location: /new } }]
          set_cookies:
            id: { $eq: { value: "7", domain: null, path: /, max_age: 60, expires: "2031-01-01T00:00:00.000Z", http_only: true, secure: true, same_site: Lax, partitioned: true } }
            bare: { http_only: false, secure: false, same_site: null, max_age: null }
          request: { method: POST, url: "${url}/new", headers: { Content-Length: 7, Cookie: { $contains: bare=1 } }, body: { a: 1 }, text: '{"a":1}' }
          timings: { tls_ms: 0, total_ms: { $gt: 0 } }
      - assert: [got.timings.first_byte_ms <= got.timings.total_ms, got.timings.total_ms <= got.duration_ms]
      - http.post: { url: /, json: "{{ range(30000) }}" }
        expect: { redirects: [], request: { body: { $len: 30000 } } }
    `,
    { url },
  );
  assert.doesNotMatch(run.output, /redirect|307/);
});

test("save_to streams a body to a file in bounded memory, and leaves no half of one", async (t) => {
  const megabyte = Buffer.alloc(2 ** 20, "a");
  const { url } = await serve(t, ({ url: path }, response) => {
    const encoded = (encoding, body) => response.writeHead(200, { "Content-Encoding": encoding }).end(body);
    if (path === "/large") encoded("gzip", Buffer.concat(Array(200).fill(gzipSync(megabyte))));
    else if (path === "/deflate") encoded("deflate", deflateRawSync("hello"));
    else if (path === "/zstd") encoded("zstd", Buffer.from("28b52ffd045829000068656c6c6fa36d9f88", "hex"));
    else if (path === "/faulty") encoded("gzip", "plain text");
    else if (path === "/moved") response.writeHead(302, { Location: "/deflate" }).end("not this");
    else if (path === "/cut") response.write("abc", () => response.socket.end());
    else if (path === "/stall") response.write("abc");
    else response.writeHead(404).end("gone");
  });
  const sha256 = createHash("sha256").update("hello").digest("hex");
  const { app } = await runPassing(
    `
    scenario: downloads
    steps:
      - http.get: { url: /large, save_to: _out/large }
        expect: { size: ${200 * 2 ** 20}, body: { $exists: false }, saved_to: { $contains: large } }
      - call: { function: ../memory.js#peak }
        expect: { $lt: 200 }
      - for_each: [/moved, /zstd]
        http.get: { url: "{{ item }}", save_to: _out/hello }
        expect: { sha256: ${sha256} }
      - for_each: [[/faulty, HTTP_BAD_RESPONSE], [/cut, HTTP_RESET], [/stall, HTTP_TIMEOUT], [/large, HTTP_TOO_LARGE]]
        http.get: { url: "{{ item[0] }}", save_to: _out/hello, timeout: "{{ '300ms' if item[0] == '/stall' else '30s' }}", max_body_size: 1MB }
        expect_error: { code: "{{ item[1] }}" }
      - http.get: { url: /none, save_to: _out/error }
        expect: { status: 404, text: gone }
      - http.get: { url: /deflate, save_to: _out }
        expect_error: { code: EISDIR, message: "cannot write scenarios/_out: it is a folder" }
    `,
    { url, files: { "memory.js": "export const peak = () => process.resourceUsage().maxRSS / 1024;" } },
  );
  const out = join(app.dir, "scenarios/_out");
  assert.deepEqual(readdirSync(out).sort(), ["error", "hello", "large"]);
  assert.deepEqual(
    [
      statSync(join(out, "large")).size,
      readFileSync(join(out, "hello"), "utf8"),
      readFileSync(join(out, "error"), "utf8"),
    ],
    [200 * 2 ** 20, "hello", "gone"],
  );
});
