import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { expectOutcomes } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";
import { entry, har } from "./support.ts";

const SPEC = `
  openapi: 3.0.3
  info: { title: Shop, version: "1" }
  servers: [{ url: "https://shop.example/v1" }]
  paths:
    /items/{id}:
      parameters: [{ name: id, in: path, required: true, schema: { type: integer } }]
      get:
        parameters: [{ name: tags, in: query, explode: false, schema: { type: array, items: { type: integer } } }]
        responses:
          "200": { $ref: "#/components/responses/Item" }
          4XX: { description: refused }
      put:
        security: [{ key: [] }]
        parameters: [{ name: X-Tenant, in: header, required: true, schema: { type: string } }]
        requestBody:
          required: true
          content:
            application/json: { schema: { $ref: "#/components/schemas/Item" } }
            application/x-www-form-urlencoded: { schema: { type: object, properties: { count: { type: integer } } } }
        responses: { "200": { description: done }, "400": { description: refused } }
    /note:
      get:
        responses:
          "200":
            description: text
            headers: { X-Count: { required: true, schema: { type: integer } } }
            content: { text/plain: { schema: { $ref: "parts.yaml#/Short" } } }
  components:
    securitySchemes: { key: { type: apiKey, in: header, name: X-Key } }
    responses:
      Item: { description: an item, content: { application/json: { schema: { $ref: "#/components/schemas/Item" } } } }
    schemas:
      Item:
        type: object
        required: [id, name]
        properties: { id: { type: integer, readOnly: true }, name: { type: string, nullable: true } }
`;

const PARTS = "Short: { type: string, maxLength: 3 }";

/** Each request says in its headers what the answer is to be. */
const obliging = (t) =>
  serve(t, ({ headers }, response) =>
    response
      .writeHead(Number(headers["x-status"] ?? 200), { "content-type": headers["x-type"] ?? "application/json" })
      .end(headers["x-body"] ?? '{"id":1,"name":null}'),
  );

test("responses, and the requests that were accepted, must keep to the contract", async (t) => {
  const [api, other] = [await obliging(t), await obliging(t)];
  const get = (path, more = "") => `{ http.get: { url: "${path}", ${more} }, expect: {} }`;
  const put = (more, headers = "X-Key: abcd, X-Tenant: a") =>
    `{ http.put: { url: /items/1, headers: { ${headers} }, ${more} }, expect: {} }`;
  await expectOutcomes(
    [
      [get("/items/1?tags=1,2"), "passed"],
      [put("json: { name: a }"), "passed"],
      [put("form: { count: 1 }"), "passed"],
      [put("json: 5", "X-Status: 400"), "passed"],
      [get("/items/a", "headers: { X-Status: 422 }"), "passed"],
      [get("/none", "headers: { X-Status: 404 }"), "passed"],
      [get("/none", "contract: false"), "passed"],
      [get("{{ env.OTHER }}/none"), "passed"],
      [
        get("/items/1", `headers: { X-Body: '{"id":"1"}' }`),
        'check: GET /items/{id} breaks the contract: response body: missing key "name" | check: GET /items/{id} breaks the contract: response body.id: must be an integer, is "1"',
      ],
      [
        get("/items/1", "headers: { X-Body: oops }"),
        "check: GET /items/{id} breaks the contract: response body is not valid JSON",
      ],
      [
        get("/items/1", "headers: { X-Body: '' }"),
        "check: GET /items/{id} breaks the contract: response has no body, and the contract has one",
      ],
      [
        get("/items/1", "headers: { X-Status: 500 }"),
        "check: GET /items/{id} breaks the contract: status 500 is not documented; the contract has 200, 4XX",
      ],
      [
        get("/items/a?tags=1,b"),
        'check: GET /items/{id} breaks the contract: request path.id: must be an integer, is "a" | check: GET /items/{id} breaks the contract: request query.tags[1]: must be an integer, is "b"',
      ],
      [
        get("/note", "headers: { X-Type: text/plain, X-Body: long }"),
        'check: GET /note breaks the contract: response lacks the required header parameter "X-Count" | check: GET /note breaks the contract: response body: must have at most 3 characters, has 4',
      ],
      [get("/none"), "check: GET /v1/none is not in the contract"],
      [
        put("json: { name: 5 }"),
        "check: PUT /items/{id} breaks the contract: request body.name: must be text or null, is 5",
      ],
      [
        put("form: { count: a }"),
        'check: PUT /items/{id} breaks the contract: request body.count: must be an integer, is "a"',
      ],
      [
        put("body: text"),
        "check: PUT /items/{id} breaks the contract: request body is text/plain, and the contract has application/json, application/x-www-form-urlencoded",
      ],
      [
        put("", ""),
        'check: PUT /items/{id} breaks the contract: request lacks the required header parameter "X-Tenant" | check: PUT /items/{id} breaks the contract: request lacks the required body | check: PUT /items/{id} breaks the contract: request was accepted without the credentials that the contract asks for: key',
      ],
    ],
    {
      url: `${api.url}/v1`,
      env: { OTHER: other.url },
      config: '[plugins.openapi]\nspec = "spec.yaml"',
      files: { "spec.yaml": SPEC, "parts.yaml": PARTS },
    },
  );
});

test("the summary lists what no case reached, and min_coverage fails a whole run", async (t) => {
  const { url } = await obliging(t);
  const configWith = (lines) => ({
    "runsheet.config.toml": `[plugins.http]\nbase_url = "${url}/v1"\n[plugins.openapi]\n${lines}`,
  });
  const app = project({
    ...configWith('spec = "spec.yaml"\nmin_coverage = 20'),
    "spec.yaml": SPEC,
    "parts.yaml": PARTS,
    "scenarios/a.yaml": "scenario: a\nsteps: [{ http.get: /items/1, expect: { status: 200 } }]",
  });
  expectRun(await app.nodeTest(), 0, "API coverage: 1 of 5 (20%)", "GET /items/{id} 4XX", "PUT /items/{id} 400");
  app.write(configWith('spec = "spec.yaml"\nmin_coverage = 21'));
  expectRun(await app.nodeTest(), 1, "API coverage is 20%, below the minimum of 21%");
  expectRun(await app.run(["--shard=1/2"]), 0, "min_coverage applies only to a run of the whole suite");
  app.write(configWith('spec = "spec.yaml"\nbase_url = "https://shop.example"'));
  expectRun(await app.run(), 1, "the contract checked nothing");
  app.write({ "empty.yaml": "openapi: 3.1.0\npaths: {}", "a.har": har([entry("GET /a", 200)]) });
  expectRun(await app.cli(["openapi", "a.har", "--coverage=empty.yaml"]), 1, "empty.yaml has no operations to cover");
  app.write(configWith("min_coverage = 1"));
  expectRun(await app.run(), 2, "runsheet.config.toml:4", "min_coverage needs a spec");
  app.write(configWith('spec = "none.yaml"'));
  expectRun(await app.run(), 2, "there is no file none.yaml");
  app.write({ ...configWith('spec = "spec.yaml"'), "spec.yaml": SPEC.replace("responses/Item", "responses/Itme") });
  expectRun(await app.run(), 2, /spec\.yaml:\d+:\d+/, "Itme");
});

test("no retry gets past a violation, and what was not checked is counted", async (t) => {
  const failed = new Set();
  const { url } = await serve(t, ({ url: path }, response) => {
    const status = path.includes("flaky") && !failed.has(path) ? 503 : 200;
    failed.add(path);
    response.writeHead(status, { "content-type": "application/xml" }).end("<a/>");
  });
  const app = project({
    "runsheet.config.toml": `[plugins.http]\nbase_url = "${url}"\n[plugins.openapi]\nspec = "spec.yaml"`,
    "spec.yaml": `swagger: "2.0"
basePath: /v2
produces: [application/xml]
paths:
  /a: { get: { responses: { "200": { schema: { type: object } } } } }
  /typo: { get: { responses: { "200": { schema: { type: objcet } } } } }`,
    "scenarios/a.yaml": Object.entries({
      xml: "/v2/a",
      retried: "{ url: /v2/a?flaky, retry: true }",
      bare: "/a",
      typo: "/v2/typo",
    })
      .map(([title, request]) => `scenario: ${title}\nsteps: [{ http.get: ${request}, expect: { status: 200 } }]`)
      .join("\n---\n"),
  });
  expectRun(
    await app.run(),
    1,
    "1 passed, 3 failed",
    "status 503 is not documented",
    "GET /a is not in the contract",
    "the contract has it under /v2",
    "spec.yaml:6:57",
    'unknown type "objcet"',
    /not checked: response body in application\/xml, \d times? \(GET \/a\)/,
  );
});

test("ensure tries again after a documented answer, but not past a violation", async (t) => {
  const requests = {};
  const { url } = await serve(t, ({ url: path }, response) => {
    requests[path] = (requests[path] ?? 0) + 1;
    response.writeHead(requests[path] > 1 ? 200 : path === "/job?pending" ? 202 : 503).end();
  });
  const poll = (name) => `http.get: "/job?${name}", expect: { status: 200 }`;
  const broken = "check: GET /job breaks the contract: status 503 is not documented; the contract has 200, 202";
  await expectOutcomes(
    [
      [`{ ${poll("pending")}, ensure: 3 }`, "passed"],
      [`{ ${poll("step")}, ensure: 3 }`, broken],
      [`{ steps: [{ ${poll("group")} }], ensure: { for: 5s } }`, broken],
      [`{ steps: [{ ${poll("soft")}, soft: true }], ensure: 3 }`, broken],
      [`{ ${poll("swallowed")}, ensure: { swallow: [CONTRACT_VIOLATION] } }`, "passed"],
    ],
    {
      url,
      config: '[plugins.openapi]\nspec = "spec.yaml"',
      files: { "spec.yaml": 'openapi: 3.1.0\npaths: { /job: { get: { responses: { "200": {}, "202": {} } } } }' },
    },
  );
  assert.deepEqual(requests, {
    "/job?pending": 2,
    "/job?step": 1,
    "/job?group": 1,
    "/job?soft": 1,
    "/job?swallowed": 2,
  });
});
