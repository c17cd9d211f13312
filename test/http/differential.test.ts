// curl is the judge. Each row is sent by both, and Runsheet must have seen the same.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { skipWithout } from "../support/programs.ts";
import { folderWith, start } from "../support/project.ts";
import { runScenarios } from "../support/scenarios.ts";
import { serveRaw, startNginx } from "./servers.ts";

const TEXT = "Every answer counts. ".repeat(40);
const GZIP = gzipSync(TEXT);
/** `printf 'hello hello hello hello' | zstd` */
const ZSTD = Buffer.from("28b52ffd04586500003068656c6c6f200100994b11175eae0d", "hex");
const uploads = folderWith({ large: Buffer.alloc(5 * 2 ** 20, "a"), small: "a small body" });
const [LARGE, SMALL] = [`${uploads}/large`, `${uploads}/small`];

const CODES = {
  1: "HTTP_BAD_RESPONSE",
  8: "HTTP_BAD_RESPONSE",
  18: "HTTP_RESET",
  52: "HTTP_RESET",
  55: "HTTP_RESET",
  56: "HTTP_RESET",
  61: "HTTP_BAD_RESPONSE",
};

function curlArguments({ url, method, headers = {}, file, http_version, ca, socket_path, auth, raw }) {
  return [
    ...["--silent", "--noproxy", "*", "--location", "--cookie", "", "--max-time", "60", url],
    ...(raw ? ["-H", "Accept-Encoding: gzip"] : ["--compressed"]),
    ...(method === "HEAD" ? ["--head"] : method && method !== "POST" ? ["-X", method] : []),
    ...Object.entries({ Expect: "", ...headers }).flatMap(([name, value]) => ["-H", `${name}: ${value}`.trim()]),
    ...(file ? ["--data-binary", `@${file}`] : []),
    http_version === 2 ? "--http2-prior-knowledge" : "--http1.1",
    ...(ca ? ["--cacert", ca] : []),
    ...(socket_path ? ["--unix-socket", socket_path] : []),
    ...(auth ? ["--user", `${auth.basic.username}:${auth.basic.password}`] : []),
  ];
}

/** What curl makes of the last of some requests, which share their connections. */
async function curlsVerdict(requests) {
  const output = `${uploads}/output`;
  const format = "%{exitcode} %{http_code} %{http_version} %{num_redirects}\n";
  const each = requests.map((request, index) => [
    ...curlArguments(request),
    "-w",
    format,
    "-o",
    index === requests.length - 1 ? output : "/dev/null",
  ]);
  rmSync(output, { force: true });
  const { stdout } = await start(
    "curl",
    each.flatMap((args, index) => (index ? ["--next", ...args] : args)),
  ).done;
  const [exit, status, version, redirects] = stdout.trim().split("\n").at(-1).split(" ").map(Number);
  if (exit !== 0) return { error: CODES[exit] ?? `curl's error ${exit}` };
  const body = existsSync(output) && requests.at(-1).method !== "HEAD" ? readFileSync(output) : "";
  return { status, version, redirects, body: createHash("sha256").update(body).digest("hex") };
}

const JUDGE = `
import { createHash } from "node:crypto";
export default {
  name: "judge",
  filters: {
    verdict: ({ status, http_version, redirects, bytes }) =>
      JSON.stringify({ status, version: http_version, redirects: redirects.length, body: createHash("sha256").update(bytes).digest("hex") }),
  },
};`;

/** Rows are `[name, request or requests, what Runsheet gives in place of curl's verdict]`. Prints where the two differ. */
async function compare(t, rows) {
  const scenarios = rows.map(([name, requests]) => ({
    scenario: name,
    allow: ["no-checks", "unchecked-status"],
    steps: [
      ...[requests].flat().map(({ raw, method, ...args }) => ({
        "http.request": { method: method ?? (args.file ? "POST" : "GET"), ...args },
        as: "last",
      })),
      { log: "{{ last | verdict }}" },
    ],
  }));
  const run = await runScenarios(scenarios.map((each) => JSON.stringify(each)).join("\n---\n"), {
    files: { "judge.js": JUDGE, "runsheet.config.toml": '[project]\nplugins = ["observer.js", "judge.js"]' },
  });
  const [disagreements, documented] = [[], []];
  for (const [name, requests, own] of rows) {
    const { failures, steps } = run.attempt(name);
    const ours = failures[0] ? { error: failures[0].code } : JSON.parse(steps.at(-1).notes[0]);
    const curls = await curlsVerdict([requests].flat());
    if (!isDeepStrictEqual(ours, own ?? curls))
      disagreements.push({ name, ours, curls, message: failures[0]?.message });
    else if (!isDeepStrictEqual(ours, curls))
      documented.push(`${name}: ${ours.error ?? ours.status}, and curl ${curls.error ?? curls.status}`);
  }
  t.diagnostic(`${rows.length - disagreements.length - documented.length} of ${rows.length} agree with curl`);
  for (const line of documented) t.diagnostic(line);
  assert.deepEqual(disagreements, []);
  return run;
}

const message = (status, headers, body = "") =>
  Buffer.concat([Buffer.from(`HTTP/1.1 ${[status, ...headers].join("\r\n")}\r\n\r\n`, "latin1"), Buffer.from(body)]);
const sized = (status, body, ...headers) =>
  message(status, [...headers, `Content-Length: ${Buffer.byteLength(body)}`], body);
const OK = sized("200 OK", "fine");
const closing =
  (bytes) =>
  ({ socket }) =>
    socket.end(bytes);
const echoLength = async ({ socket, readBody }) => socket.write(sized("200 OK", `${(await readBody()).length} bytes`));
const refusing =
  (bytes) =>
  ({ socket }) =>
    socket.pause().write(bytes, () => socket.destroy());
const BAD = { error: "HTTP_BAD_RESPONSE" };
const answered = (status, body) => ({
  status,
  version: 1.1,
  redirects: 0,
  body: createHash("sha256").update(body).digest("hex"),
});
/** curl itself sometimes loses the race between its next write and the refusal. */
const REFUSED = answered(413, "no");
const chunked = (coding, body) => message("200 OK", [`Transfer-Encoding: ${coding}`], body);
const EXPECT = { Expect: "100-continue" };

/** A habit is the bytes to answer with, or a function. Then come more arguments, and any verdict of Runsheet's own. */
const HABITS = {
  "304 with a length": [message("304 Not Modified", ["Content-Length: 120"])],
  "304 that says chunked": [message("304 Not Modified", ["Transfer-Encoding: chunked"])],
  "304 that says gzip": [message("304 Not Modified", ["Content-Encoding: gzip", "Content-Length: 20"])],
  "204 with a length": [message("204 No Content", ["Content-Length: 5"])],
  "204 with a body": [sized("204 No Content", "hello")],
  "205 with no length": [closing(message("205 Reset Content", []))],
  "HEAD with a length": [message("200 OK", ["Content-Length: 999999999999"]), { method: "HEAD" }],
  "HEAD with a body": [OK, { method: "HEAD" }],
  "100 unasked": [Buffer.concat([message("100 Continue", []), OK])],
  "100, 102 and 103 in a row": [
    Buffer.concat([
      message("100 Continue", []),
      message("102 Processing", []),
      message("103 Early Hints", ["Link: </a>"]),
      OK,
    ]),
  ],
  "no reason phrase": [sized("200", "fine")],
  "status 599": [sized("599 Odd", "fine")],
  "HTTP/1.0 until the close": [closing("HTTP/1.0 200 OK\r\n\r\nold")],
  "no length, until the close": [closing(message("200 OK", [], TEXT))],
  "chunks with extensions and trailers": [
    message("200 OK", ["Transfer-Encoding: chunked"], "2;a=b\r\nhi\r\n01\r\n!\r\n0\r\nX-Sum: 1\r\n\r\n"),
  ],
  "a byte at a time": [
    async ({ socket }) => {
      for (const byte of OK)
        await new Promise((done) => socket.setNoDelay().write(Buffer.of(byte), () => setImmediate(done)));
    },
  ],
  "more bytes than its length": [closing(Buffer.concat([OK, Buffer.from("and more")]))],
  "Latin-1 and empty headers": [sized("200 Caf\xe9", "fine", "X-Name: Zo\xeb", "X-Empty:")],
  "1,500 headers": [sized("200 OK", GZIP, ...Array(1500).fill("X-A: 1"), "Content-Encoding: gzip")],
  "a header of 60 KB": [sized("200 OK", "fine", `X-Long: ${"x".repeat(60_000)}`)],
  gzip: [sized("200 OK", GZIP, "Content-Encoding: gzip")],
  deflate: [sized("200 OK", deflateSync(TEXT), "Content-Encoding: deflate")],
  "bare deflate": [sized("200 OK", deflateRawSync(TEXT), "Content-Encoding: deflate")],
  brotli: [sized("200 OK", brotliCompressSync(TEXT), "Content-Encoding: br")],
  zstd: [sized("200 OK", ZSTD, "Content-Encoding: zstd")],
  "zstd in two frames": [sized("200 OK", Buffer.concat([ZSTD, ZSTD]), "Content-Encoding: zstd")],
  "brotli over gzip": [sized("200 OK", brotliCompressSync(GZIP), "Content-Encoding: gzip, br")],
  "text that says gzip": [sized("200 OK", TEXT, "Content-Encoding: gzip")],
  "text that says zstd": [sized("200 OK", TEXT, "Content-Encoding: zstd")],
  "a range of gzip": [
    sized(
      "206 Partial Content",
      GZIP.subarray(5, 20),
      "Content-Encoding: gzip",
      `Content-Range: bytes 5-19/${GZIP.length}`,
    ),
    { raw: true },
  ],
  "all of gzip as a range": [
    sized(
      "206 Partial Content",
      GZIP,
      "Content-Encoding: gzip",
      `Content-Range: bytes 0-${GZIP.length - 1}/${GZIP.length}`,
    ),
  ],
  "a redirect with a body": [sized("302 Found", TEXT, "Location: /gzip")],
  "a redirect whose body only says gzip": [sized("302 Found", TEXT, "Location: /gzip", "Content-Encoding: gzip")],
  "gzip as a transfer coding": [
    chunked(
      "gzip, chunked",
      Buffer.concat([`${GZIP.length.toString(16)}\r\n`, GZIP, "\r\n0\r\n\r\n"].map((each) => Buffer.from(each))),
    ),
  ],
  "a redirect to nowhere": [sized("302 Found", "lost")],
  "a body cut short": [closing(message("200 OK", ["Content-Length: 9"], "abc"))],
  "chunks cut short": [closing(message("200 OK", ["Transfer-Encoding: chunked"], "2\r\nhi\r\n"))],
  "no answer": [closing("")],
  "another protocol": [closing("220 mail ready\r\n")],
  "a negative length": [closing(message("200 OK", ["Content-Length: -1"], "abc"))],
  "a large upload": [echoLength, { file: LARGE }],
  "413 before the upload": [refusing(sized("413 Too Large", "no", "Connection: close")), { file: LARGE }, REFUSED],
  "413 with no length": [refusing(message("413 Too Large", [], "no")), { file: LARGE }, REFUSED],
  "401 before the upload, and then silence": [
    ({ socket }) => socket.pause().write(sized("401 Who", "no")),
    { file: LARGE },
  ],
  "Expect, answered": [
    (request) => request.socket.write(message("100 Continue", []), () => echoLength(request)),
    { file: SMALL, headers: EXPECT },
  ],
  "Expect, ignored": [echoLength, { file: SMALL, headers: EXPECT }],
  "Expect, refused": [sized("403 No", "no"), { file: LARGE, headers: EXPECT }],

  // curl reads on through these. They break the standard, and a test tool that hid that would pass a faulty server.
  "two lengths": [closing(message("200 OK", ["Content-Length: 2", "Content-Length: 3"], "abc")), {}, BAD],
  "one length twice": [closing(sized("200 OK", "abc", "Content-Length: 3")), {}, BAD],
  "a space before the colon": [closing(sized("200 OK", "fine", "X-A : 1")), {}, BAD],
  "a chunk size that is no number": [
    closing(message("200 OK", ["Transfer-Encoding: chunked"], "zz\r\nhi\r\n")),
    {},
    BAD,
  ],
  "gzip cut short": [sized("200 OK", GZIP.subarray(0, 30), "Content-Encoding: gzip"), {}, BAD],
  "101 unasked": [closing(message("101 Switching", ["Connection: Upgrade", "Upgrade: odd"])), {}, BAD],

  // curl follows any 3xx, and refuses an encoding that it does not know. Browsers do neither.
  "300 with a location": [sized("300 Multiple Choices", "pick", "Location: /gzip"), {}, answered(300, "pick")],
  "an unknown encoding": [sized("200 OK", "fine", "Content-Encoding: UTF-8"), {}, answered(200, "fine")],
};

/** Refused, but under `lenient` read as curl reads them. */
const FORGIVABLE = {
  "a length and chunks": message("200 OK", ["Content-Length: 2", "Transfer-Encoding: chunked"], "1\r\na\r\n0\r\n\r\n"),
  "bare line feeds": "HTTP/1.1 200 OK\nContent-Length: 2\n\nhi",
  "a folded header": sized("200 OK", "fine", "X-A: 1\r\n 2"),
  "a control character in a header": sized("200 OK", "fine", "X-A: 1\x01"),
  "a space after a chunk size": chunked("chunked", "2 \r\nhi\r\n0\r\n\r\n"),
};
for (const [name, bytes] of Object.entries(FORGIVABLE)) {
  HABITS[name] = [closing(bytes), {}, BAD];
  HABITS[`${name}, leniently`] = [closing(bytes), { lenient: true }];
}

test("a server of many habits gives Runsheet what it gives curl", { skip: skipWithout("curl") }, async (t) => {
  const url = await serveRaw(t, (request) => {
    const name = decodeURIComponent(request.path.slice(1));
    if (name === "once") return request.turn === 0 ? request.socket.write(OK) : request.socket.destroy();
    const [habit] = HABITS[name];
    return typeof habit === "function" ? habit(request) : request.socket.write(habit);
  });
  const rows = Object.entries(HABITS).map(([name, [, args, own]]) => [
    name,
    { url: `${url}/${encodeURIComponent(name)}`, ...args },
    own,
  ]);
  const once = { url: `${url}/once` };
  const run = await compare(t, [...rows, ["a kept connection is dropped", [once, once]]]);
  assert.match(run.failure("two lengths").message, /did not answer with valid HTTP\/1.1 \(Duplicate Content-Length\)$/);
  for (const name of Object.keys(FORGIVABLE)) assert.match(run.failure(name).problems[0].hint, /"lenient: true"/, name);
});

test("nginx gives Runsheet what it gives curl, in each version of HTTP", {
  skip: skipWithout("curl", "nginx"),
}, async (t) => {
  const nginx = await startNginx(
    t,
    {
      "a.txt": TEXT,
      "a.txt.gz": GZIP,
      "b.json": JSON.stringify({ TEXT }),
      "big.pdf": Buffer.alloc(3e6, "%PDF\xff", "latin1"),
      "dir/index.html": "in",
      users: "ann:{PLAIN}pass word",
    },
    `gzip on; gzip_static on; gzip_types application/json; client_max_body_size 1k; absolute_redirect off;
     location = /echo { return 200 "$request_method $args $http_x_name $http_cookie $host"; }
     location = /login { add_header Set-Cookie "id=7; Domain=shop.test"; return 303 /echo; }
     location = /empty { return 204; }
     location = /brief { keepalive_requests 1; return 200 brief; }
     location /private/ { auth_basic shop; auth_basic_user_file www/users; alias www/; }`,
  );
  const requests = {
    "gzip from a file": { url: "/a.txt" },
    "gzip in chunks": { url: "/b.json" },
    "a large file": { url: "/big.pdf" },
    "a range": { url: "/big.pdf", headers: { Range: "bytes=3-9" } },
    "not modified": { url: "/big.pdf", headers: { "If-None-Match": "*" } },
    HEAD: { url: "/big.pdf", method: "HEAD" },
    "no content": { url: "/empty", method: "DELETE" },
    "a folder": { url: "/dir" },
    "what was sent": { url: "/echo?a=%20b", method: "PUT", file: SMALL, headers: { "X-Name": "Zoë 日本" } },
    "an upload in chunks": { url: "/echo", file: SMALL, headers: { "Transfer-Encoding": "chunked" } },
    "cookies under a Host override": { url: "/login", headers: { Host: "www.shop.test" } },
    "a password": { url: "/private/a.txt", auth: { basic: { username: "ann", password: "pass word" } } },
    "too large": { url: "/a.txt", file: LARGE },
    "too large, asked first": { url: "/a.txt", file: LARGE, headers: EXPECT },
    "after the server has ended a connection": [{ url: "/brief" }, { url: "/brief" }, { url: "/echo", file: SMALL }],
  };
  const ways = {
    "HTTP/1.1": [nginx.plain],
    TLS: [nginx.secure, { ca: nginx.ca }],
    "HTTP/2 over TLS": [nginx.secure, { ca: nginx.ca, http_version: 2 }],
    "HTTP/2 in clear": [nginx.clear2, { http_version: 2 }],
    "a Unix socket": ["http://localhost", { socket_path: nginx.socket }],
  };
  const rows = [];
  for (const [name, each] of Object.entries(requests)) {
    const sentBy = ([base, args]) => [each].flat().map((request) => ({ ...request, ...args, url: base + request.url }));
    const plain = await curlsVerdict(sentBy(ways["HTTP/1.1"]));
    // Some versions of curl fail in HTTP/2 on a second request, or on an upload that is answered early.
    const tripsCurl = plain.redirects > 0 || Array.isArray(each) || each.file !== undefined;
    for (const [title, way] of Object.entries(ways)) {
      const own = way[1]?.http_version === 2 && tripsCurl ? { ...plain, version: 2 } : undefined;
      rows.push([`${name}, by ${title}`, sentBy(way), own]);
    }
  }
  await compare(t, rows);
});
