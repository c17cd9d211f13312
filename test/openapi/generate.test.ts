import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { entry, generate, har } from "./support.ts";

const jsonOf = (holder) => holder.content["application/json"];
const parametersOf = (operation) =>
  operation.parameters.map(
    ({ name, in: place, required, schema }) => `${place} ${name} ${schema.type}${required ? "!" : ""}`,
  );

test("templates are inferred, literals stay, and parameter names do not split a path", async () => {
  const recorded = (line, template) => {
    const each = entry(line, 200);
    return { ...each, request: { ...each.request, _pathTemplate: template } };
  };
  const { paths } = await generate([
    entry("GET /users/1", 200),
    entry("GET /users/me", 200),
    entry("GET /v2/orders/3f2504e0-4f89-41d3-9a0c-0305e82c3301/items/7", 200),
    recorded("GET /tags/tea", "/tags/{name}"),
    recorded("DELETE /tags/jam", "/tags/{tag}"),
  ]);
  assert.deepEqual(Object.keys(paths), [
    "/tags/{name}",
    "/users/me",
    "/users/{id}",
    "/v2/orders/{order_id}/items/{id}",
  ]);
  const ids = Object.values(paths).flatMap((item) => Object.values(item).map(({ operationId }) => operationId));
  assert.equal(new Set(ids).size, 5);
});

test("parameters have types, and a browser's own headers are none", async () => {
  const headers = {
    ":authority": "shop.example",
    "sec-fetch-mode": "cors",
    "User-Agent": "a",
    Referer: "b",
    "X-Tenant": "a",
  };
  const { paths } = await generate([
    entry("GET /items?limit=5&tag=a&tag=b&all=true&zip=01234", 200, { headers }),
    entry("GET /items?limit=6", 200),
  ]);
  assert.deepEqual(parametersOf(paths["/items"].get), [
    "query all boolean",
    "query limit integer!",
    "query tag array",
    "query zip string",
    "header x-tenant string",
  ]);
});

test("schemas are merged, have no bounds, and learn no request from a refusal", async () => {
  const entries = [
    entry("POST /items", 201, {
      sent: { name: "a", size: 1 },
      got: { at: "2024-01-02T03:04:05Z", note: null, price: 1, tags: ["a"] },
    }),
    entry("POST /items", 201, { sent: { name: "b" }, got: { at: "2024-01-02T03:04:06Z", note: "a", price: 1.5 } }),
    entry("POST /items?bad=1", 400, { sent: { name: 5, junk: true }, got: { error: "no" } }),
  ];
  const { post } = (await generate(entries)).paths["/items"];
  assert.deepEqual(jsonOf(post.requestBody).schema, {
    type: "object",
    required: ["name"],
    properties: { name: { type: "string" }, size: { type: "integer" } },
  });
  assert.deepEqual(jsonOf(post.responses[201]).schema, {
    type: "object",
    required: ["at", "note", "price"],
    properties: {
      at: { type: "string", format: "date-time" },
      note: { type: ["string", "null"] },
      price: { type: "number" },
      tags: { type: "array", items: { type: "string" } },
    },
  });
  assert.deepEqual([Object.keys(post.responses), post.parameters], [["201", "400"], undefined]);
  const older = (await generate(entries, ["--openapi-version=3.0"])).paths["/items"].post;
  assert.deepEqual(jsonOf(older.responses[201]).schema.properties.note, { type: "string", nullable: true });
});

test("forms, uploads and base64 bodies are read", async () => {
  const form = { mimeType: "application/x-www-form-urlencoded", text: "name=a+b&age=3" };
  const upload = {
    mimeType: "multipart/form-data; boundary=x",
    text: '--x\r\nContent-Disposition: form-data; name="photo"; filename="a.png"\r\n\r\nabc\r\n--x--\r\n',
  };
  const content = { mimeType: "application/json", encoding: "base64", text: btoa('{"ok":true}') };
  const { paths } = await generate([
    entry("POST /form", 200, { postData: form, content }),
    entry("POST /upload", 204, { postData: upload }),
  ]);
  const bodies = Object.values(paths).map(
    ({ post }) => Object.entries(post.requestBody.content).map(([type, { schema }]) => [type, schema.properties])[0],
  );
  assert.deepEqual(bodies, [
    ["application/x-www-form-urlencoded", { age: { type: "integer" }, name: { type: "string" } }],
    ["multipart/form-data", { photo: { type: "string", format: "binary" } }],
  ]);
  assert.deepEqual(jsonOf(paths["/form"].post.responses[200]).schema.required, ["ok"]);
});

test("assets, preflights and failed connections are no operations", async () => {
  const { paths } = await generate([
    entry("GET /api", 200),
    entry("GET /app.js", 200),
    entry("GET /logo", 200, { _resourceType: "image" }),
    entry("OPTIONS /api", 204, { headers: { "Access-Control-Request-Method": "PUT" } }),
    entry("GET /down", 0),
    entry("GET data:text/plain,a", 200),
  ]);
  assert.deepEqual(
    Object.entries(paths).map(([path, item]) => [path, Object.keys(item)]),
    [["/api", ["get"]]],
  );
});

test("credentials become security schemes, and stay out of the document", async () => {
  const { document, stdout } = await generate([
    entry("GET /a", 200, {
      headers: { Authorization: "Bearer LEAKone" },
      got: { echo: "you sent LEAKone", key1: "plain" },
    }),
    entry("GET /b?api_key=LEAKtwo", 200, { headers: { "X-Api-Key": "LEAKthree", Cookie: "session=LEAKfour" } }),
    entry("POST /login", 200, {
      sent: { user: "ada", password: "LEAKfive", cvv2: "LEAKseven", pin1: "LEAKeight" },
      got: { access_token: "LEAKsix" },
    }),
  ]);
  assert.doesNotMatch(stdout, /LEAK/);
  assert.match(stdout, /"plain"/);
  assert.deepEqual(
    Object.values(document.components.securitySchemes).map((scheme) => Object.values(scheme).join(" ")),
    ["http bearer", "apiKey cookie session", "apiKey header x-api-key", "apiKey query api_key"],
  );
});

test("a credential that is a number stays out too, and parameters are named in the singular", async () => {
  const { paths, stdout } = await generate([
    entry("POST /login", 200, {
      sent: { pin: 918273 },
      got: { echo: 918273, count: 4455, otp: "[redacted] (a number)" },
    }),
    entry("GET /keys/55667788?n=55667788", 200, { headers: { "X-Api-Key": "55667788" } }),
    entry("GET /status/1/order-statuses/2/addresses/3/movies/4/data/5/x", 200),
  ]);
  assert.doesNotMatch(stdout, /918273|55667788/);
  const { schema, example } = paths["/login"].post.responses[200].content["application/json"];
  assert.deepEqual([schema.properties.otp, example.count], [{ type: "integer" }, 4455]);
  assert.ok(
    paths[
      "/status/{status_id}/order-statuses/{order_status_id}/addresses/{address_id}/movies/{movie_id}/data/{data_id}/x"
    ],
  );
});

test("two origins do not overwrite each other, and --base-url picks one", async () => {
  const entries = [
    entry("GET /v1/a", 200, { got: { x: 1 } }),
    entry("GET https://other.example/v1/a", 404),
    entry("GET https://other.example/b", 200),
  ];
  const both = await generate(entries);
  assert.deepEqual(Object.keys(both.paths["/v1/a"].get.responses), ["200", "404"]);
  assert.match(both.stderr, /warning: .*\/v1\/a/);
  assert.deepEqual(
    (both.paths["/b"].get.servers ?? both.paths["/b"].servers).map(({ url }) => url),
    ["https://other.example"],
  );
  const { document } = await generate(entries, ["--base-url=https://shop.example/v1", "--title=Shop"]);
  assert.deepEqual(
    [document.info.title, document.servers, Object.keys(document.paths)],
    ["Shop", [{ url: "https://shop.example/v1" }], ["/a"]],
  );
});

test("the order of the recordings does not change the document", async () => {
  const entries = [
    entry("GET /b/1?z=1&a=2", 200, { got: { z: 1 } }),
    entry("GET /b/2", 200, { got: { a: "no" } }),
    entry("PUT /a", 500),
    entry("GET /a", 200),
  ];
  assert.equal((await generate(entries)).stdout, (await generate(entries.toReversed())).stdout);
});

test("drift names what appeared, vanished or changed type, and not another example", async () => {
  const app = project({
    "old.har": har([
      entry("GET /a/1?n=1", 200, { got: { id: 1, gone: 1, list: [{ n: 1 }] } }),
      entry("GET /a/1", 404),
      entry("GET /old", 200),
    ]),
    "same.har": har([
      entry("GET /a/9?n=7", 200, { got: { id: 9, gone: 9, list: [{ n: 9 }] } }),
      entry("GET /a/8", 404),
      entry("GET /old", 200),
    ]),
    "new.har": har([
      entry("GET /a/1?n=x", 200, { got: { id: "1", fresh: 1, list: [{ n: null }] } }),
      entry("GET /a/1", 410),
      entry("PUT /new", 200),
    ]),
  });
  expectRun(await app.cli(["openapi", "old.har", "-o", "spec.yaml"]), 0);
  expectRun(await app.cli(["openapi", "same.har", "--check", "spec.yaml"]), 0, "no drift");
  const { code, stdout } = await app.cli(["openapi", "new.har", "--check", "spec.yaml"]);
  assert.equal(code, 1);
  assert.deepEqual(stdout.trim().split("\n"), [
    "drift from spec.yaml:",
    "  changed: GET /a/{id} query parameter n was integer, is string",
    "  vanished: GET /a/{id} response 200 body.gone",
    "  changed: GET /a/{id} response 200 body.id was integer, is string",
    "  changed: GET /a/{id} response 200 body.list[].n was integer, is null",
    "  appeared: GET /a/{id} response 200 body.fresh",
    "  vanished: GET /a/{id} status 404",
    "  appeared: GET /a/{id} status 410",
    "  vanished: GET /old",
    "  appeared: PUT /new",
  ]);
  expectRun(
    await app.cli(["openapi", "new.har", "--coverage=spec.yaml", "--min-coverage=50"]),
    1,
    "1 of 3",
    "GET /old 200",
    "below the minimum",
  );
  expectRun(
    await app.cli(["openapi", "new.har", "same.har", "--coverage=spec.yaml", "--min-coverage=100"]),
    0,
    "3 of 3",
  );
});

test("what cannot be read is refused with its place", async () => {
  const app = project({
    "good.har": har([entry("GET /a", 200)]),
    "cut.har": '{"log": {"entries": [',
    "other.har": '{"items": []}',
    "nourl.har": '{"log": {"entries": [\n{"request": {}}]}}',
    "odd.har": har([{ request: { method: "GET", url: "https://shop.example", headers: 5 } }]),
    "two.har": har([entry("GET /a", 200), entry("GET https://other.example/a", 200)]),
    "assets.har": har([entry("GET /a.css", 200)]),
    "missing.har": har([entry("GET /a", 404)]),
    "swagger.yaml": "swagger: '1.2'",
    "empty/a.txt": "",
  });
  const table = [
    ["cut.har", "cut.har:1:22 the JSON ends where a value should be"],
    ["other.har", "other.har:1:1 this is not a HAR file: it has no log.entries"],
    ["nourl.har", "nourl.har:2:1 this entry has no request with a method and a whole URL"],
    ["odd.har", "odd.har:1:36 this entry's headers or body do not have the shape that HAR gives them"],
    ["assets.har", "the recordings hold no request to an API"],
    ["empty", "there are no HAR files in empty"],
    ["none.har", "cannot read none.har: there is no such file"],
    ["good.har --base-url=shop", '--base-url: "shop" is not a whole HTTP URL'],
    [
      "two.har --base-url=https://third.example",
      "--base-url is none of the recorded origins: https://other.example, https://shop.example",
    ],
    ["good.har --min-coverage=5", "--min-coverage needs --coverage"],
    [
      "good.har --check=swagger.yaml",
      "swagger.yaml:1:10 this is not an OpenAPI 3.0 or 3.1 document, nor a Swagger 2.0 one",
    ],
  ];
  const said = [];
  for (const [line] of table) {
    const { code, stderr } = await app.cli(["openapi", ...line.split(" ")]);
    assert.equal(code, 2, line);
    said.push([line, stderr.split("\n")[0]]);
  }
  assert.deepEqual(said, table);
});
