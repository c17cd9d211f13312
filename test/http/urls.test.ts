import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { pathTemplate } from "../../plugins/http/path-template.ts";
import { splitUrl } from "../../plugins/http/target.ts";
import { fillUrl, underBase } from "../../src/kit/http/url.ts";
import { expectMistakes, runPassing } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";
import { ok } from "./support.ts";

const literal = (text) => ({ kind: "literal", text });
const value = (text, source = "v") => ({ kind: "value", value: text, text, source, safe: false });

test("literal text is taken as encoded, and each value is encoded once", async (t) => {
  const { url, requests } = await serve(t, ok);
  const table = [
    ["/users/", "/v1/users/"],
    ["users", "/v1/users"],
    ['""', "/v1"],
    ["/a%20b/c%2Fd?x=a%26b&y=1+2", "/v1/a%20b/c%2Fd?x=a%26b&y=1+2"],
    ['"/é b#fragment"', "/v1/%C3%A9%20b"],
    ['"/files/{{ odd }}"', "/v1/files/a%2Fb%20%3F%23%2520%26%C3%A9"],
    ['"/find?q={{ odd }}&n={{ 0 }}"', "/v1/find?q=a%2Fb%20%3F%23%2520%26%C3%A9&n=0"],
    ["\"/a/{{ '..' }}/{{ '.' }}/b\"", "/v1/a/%2E%2E/%2E/b"],
    ["/a/../b", "/v1/a/../b"],
    ['"/{{ link | safe }}"', "/v1//p%20q?page=2"],
    ['"{{ link }}"', "/v1/p%20q?page=2"],
    ["\"{{ env.ORIGIN }}/other/{{ 'x y' }}\"", "/other/x%20y"],
    ['"http://{{ env.HOST }}/{{ big }}"', "/9007199254740993"],
    [
      '{ url: "/q?a=1", query: { a: 2, tag: [x, y z], odd: "{{ odd }}" } }',
      "/v1/q?a=1&a=2&tag=x&tag=y%20z&odd=a%2Fb%20%3F%23%2520%26%C3%A9",
    ],
    [
      '{ url: /q, query: { v: 1.10, zip: "090", no: false, zero: 0, empty: "", gone: null } }',
      "/v1/q?v=1.10&zip=090&no=false&zero=0&empty=",
    ],
    ["{ url: /q, query: { id: 9007199254740993 } }", "/v1/q?id=9007199254740993"],
    ['{ url: "/q?b=2", base_url: "{{ env.ORIGIN }}/v2/?a=1" }', "/v2/q?a=1&b=2"],
  ];
  await runPassing(
    `scenario: urls
vars: { odd: "a/b ?#%20&é", link: "/p%20q?page=2", big: 9007199254740993 }
steps:
${table.map(([args]) => `  - http.get: ${args}\n    expect: { status: 200 }`).join("\n")}`,
    { url: `${url}/v1`, env: { ORIGIN: url, HOST: new URL(url).host } },
  );
  assert.deepEqual(
    requests.map((request) => request.url),
    table.map(([, sent]) => sent),
  );
});

test("a URL that cannot be sent is a mistake", async () => {
  await expectMistakes([
    ["http.get: /users", '"/users" is not a whole URL, and no base_url is set'],
    ['http.get: "localhost:1/users"', '"localhost:1/users" has no scheme'],
    ['http.get: "ftp://127.0.0.1/a"', '"ftp://127.0.0.1/a" is not an HTTP URL'],
    ['http.get: "http://127.0.0.1:99999/a"', '"http://127.0.0.1:99999/a" has no valid host and port'],
    ['http.get: { url: /a, base_url: "api" }', 'base_url "api" is not a whole URL'],
    ['http.get: "/users/{{ none }}"', "null is null, which has no place in a URL"],
    ["http.get: \"http://127.0.0.1{{ '/a' }}\"", `"/a" stands in the URL's host, but is "/a"`],
    ["http.request: { method: connect, url: /a }", "CONNECT opens a tunnel, and has no response to check"],
  ]);
});

test("any value arrives as one path segment and one query value", () => {
  const anyText = fc.oneof(fc.string({ unit: "grapheme" }), fc.string({ unit: fc.constantFrom(..."./?#%2eE&=+\\ ") }));
  fc.assert(
    fc.property(anyText, (text) => {
      const filled = fillUrl([literal("/a/"), value(text), literal("/b?q="), value(text)]);
      const { origin, path } = splitUrl(underBase(filled, "http://127.0.0.1/v1"));
      const [, segment, query] = /^\/v1\/a\/([\w.~%-]*)\/b\?q=([\w.~%-]*)$/.exec(path);
      assert.deepEqual(
        [origin, decodeURIComponent(segment), decodeURIComponent(query)],
        ["http://127.0.0.1", text, text],
      );
      assert.doesNotMatch(segment, /^\.\.?$/);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("a path template names each value of the path after its expression", () => {
  const base = "http://127.0.0.1/v1";
  const parts = [
    literal("/a/"),
    value("1", "made.body.id | int"),
    literal("/b/"),
    value("2", "made.id"),
    literal("?q="),
    value("3"),
  ];
  assert.equal(pathTemplate(parts, base), "/v1/a/{made_id}/b/{made_id_2}");
  assert.equal(pathTemplate([value(base, "base"), literal("/a?q="), value("3")], undefined), undefined);
});
