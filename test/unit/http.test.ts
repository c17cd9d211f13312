import assert from "node:assert/strict";
import { isUtf8 } from "node:buffer";
import { test } from "node:test";
import fc from "fast-check";
import { challengesOf } from "../../plugins/http/auth/challenges.ts";
import { digestHeader } from "../../plugins/http/auth/digest.ts";
import { renewalMargin } from "../../plugins/http/auth/tokens.ts";
import { ReuseRecord } from "../../plugins/http/transport/reuse.ts";
import { decodeText } from "../../src/kit/http/charset.ts";
import { decompress } from "../../src/kit/http/content-encoding.ts";
import { parseBody } from "../../src/kit/http/decode.ts";
import { holds } from "../properties/support.ts";

test("Digest gives the answers in RFC 7616 and RFC 2617", () => {
  const request = { method: "GET", url: "http://www.example.org/dir/index.html", headers: [] };
  const answer = (challenge, password, cnonce) => {
    const { parameters } = challengesOf([["WWW-Authenticate", challenge]]).at(-1);
    return /response="(\w+)"/.exec(digestHeader(request, { username: "Mufasa", password }, parameters, 1, cnonce))[1];
  };
  const newer = (algorithm) =>
    answer(
      `Basic realm="a, b", Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"`,
      "Circle of Life",
      "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ",
    );
  assert.equal(newer("MD5"), "8ca523f5e9506fed4657c9700eebdbec");
  assert.equal(newer("SHA-256"), "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1");
  const older = 'Digest realm="testrealm@host.com", qop="auth,auth-int", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093"';
  assert.equal(answer(older, "Circle Of Life", "0a4f113b"), "6629fae49393a05397450978507c4ef1");
});

test("a media type decides between JSON, text and bytes", () => {
  const table = [
    ["application/x-amz-json-1.0", "[1]", "json"],
    ["application/vnd.api+json; ext=a", "[1]", "json"],
    ["application/json-patch+json", "[1]", "json"],
    ["text/x-json", "[1]", "json"],
    ["application/x-ndjson", "[1]", "text"],
    ["application/jsonp", "[1]", "text"],
    ["text/plain; note=a/json", "[1]", "text"],
    ["image/svg+xml", "<svg/>", "text"],
    ["application/x-thing; charset=utf-8", "a", "text"],
    ["application/x-thing; charset=utf-8", "\xff", "bytes"],
    ["application/pdf; charset=ISO-8859-1", "%PDF", "bytes"],
    ["image/png;charset=UTF-8", "a", "bytes"],
    ["application/octet-stream", "a", "bytes"],
  ];
  const kindOf = (type, content) => {
    const body = Buffer.from(content, "latin1");
    const parsed = parseBody({ body, text: decodeText(body, type), headers: [["Content-Type", type]] });
    return parsed === body ? "bytes" : typeof parsed === "string" ? "text" : "json";
  };
  assert.deepEqual(
    table.map(([type, content]) => [type, content, kindOf(type, content)]),
    table,
  );
});

test("no byte is lost in reading faulty UTF-8", () => {
  const piece = fc.oneof(fc.uint8Array({ maxLength: 4 }), fc.string({ unit: "binary", maxLength: 2 }));
  holds(2000, fc.array(piece), (pieces) => {
    const bytes = Buffer.concat(["a", ...pieces].map((each) => Buffer.from(each)));
    const text = decodeText(bytes, "text/plain");
    const again = [...text].map((each) =>
      /\p{Cs}/u.test(each) ? Buffer.of(each.charCodeAt(0) - 0xdc00) : Buffer.from(each),
    );
    assert.deepEqual(Buffer.concat(again), bytes);
    assert.equal(/\p{Cs}/u.test(text), !isUtf8(bytes));
  });
});

test("zstd stops at the limit, and refuses a frame that is cut short or asks for too much memory", () => {
  const undo = (hex, limit = 100) => decompress(Buffer.from(hex, "hex"), [["Content-Encoding", "zstd"]], limit);
  const hello = "28b52ffd045829000068656c6c6fa36d9f88";
  assert.deepEqual([String(undo(hello)), undo(hello, 4)], ["hello", undefined]);
  assert.throws(() => undo(hello.slice(0, 22)), /not valid zstd/);
  assert.throws(() => undo(hello.replace("0458", "04a0")), /its window is over 128 MB/);
});

test("a POST takes a kept connection only well within what the server has shown", () => {
  const record = new ReuseRecord();
  const safe = () => [1, 100, 3000].map((idleMs) => record.isSafe(idleMs));
  assert.deepEqual(safe(), [false, false, false]);
  record.answeredAgain();
  assert.deepEqual(safe(), [true, false, false]);
  record.kept(10_000);
  assert.deepEqual(safe(), [true, true, true]);
  record.closes(5000);
  assert.deepEqual(safe(), [true, true, false]);
  record.closes(1);
  assert.deepEqual(safe(), [false, false, false]);
});

test("a token is renewed a little before its end", () => {
  assert.deepEqual([1000, 5000, 60_000, 3_600_000].map(renewalMargin), [500, 1000, 6000, 30_000]);
});
