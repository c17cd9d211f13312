import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { openApiDocument, writeRequest } from "../../src/kit/openapi/index.ts";

const folder = mkdtempSync(join(tmpdir(), "runsheet-contract-"));
after(() => rmSync(folder, { recursive: true }));

function open(document, files = {}) {
  const text = typeof document === "string" ? document : JSON.stringify({ openapi: "3.0.3", ...document });
  for (const [name, content] of Object.entries({ ...files, "api.yaml": text }))
    writeFileSync(join(folder, name), content);
  return openApiDocument(join(folder, "api.yaml"));
}

function message({ type, body = "", headers = [] } = {}) {
  const bytes = Buffer.from(typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body));
  const contentType = type ?? (bytes.length > 0 ? "application/json" : undefined);
  return {
    headers: contentType ? [["Content-Type", contentType], ...headers] : headers,
    body: bytes,
    text: bytes.toString(),
  };
}

/** All that is found, as one line. */
function verdict(api, line, { sent, got, baseUrl } = {}) {
  const [method, path] = line.split(" ");
  const request = { method, url: `http://api.invalid${path}`, ...message(sent) };
  const judged = api.judge({ request, baseUrl, response: got && { status: got.status ?? 200, ...message(got) } });
  if (!judged.operation) return "no operation";
  const unchecked = [...judged.unchecked.request, ...judged.unchecked.response].map((what) => `unchecked ${what}`);
  return [...[...judged.request, ...judged.response].map((each) => each.message), ...unchecked].join(" | ");
}

async function expectAll(rows, judge) {
  const found = [];
  for (const row of rows) found.push([...row.slice(0, -1), await judge(...row)]);
  assert.deepEqual(found, rows);
}

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const object = (properties, required = Object.keys(properties)) => ({ type: "object", required, properties });
const [integer, text] = [{ type: "integer" }, { type: "string" }];
const ITEM = object({ id: integer });
const NUMBERS = { type: "array", items: integer };
const answering = (response, schemas) =>
  open({ paths: { "/": { get: { responses: { 200: response } } } }, components: { schemas } });
const taking = (content, schemas) =>
  open({ paths: { "/": { post: { requestBody: { content } } } }, components: { schemas } });
const json = (schema) => ({ "application/json": { schema } });

test("parameters are read in their styles", () => {
  const deep = { in: "query", required: true, style: "deepObject", schema: object({ a: integer, b: NUMBERS }, ["a"]) };
  const content = { in: "query", content: json(ITEM) };
  const inPath = (style, schema, explode) => ({ in: "path", style, schema, explode });
  return expectAll(
    [
      [deep, "/?p[a]=1&p[b][]=2", ""],
      [deep, "/?p%5Ba%5D=1&p[b][0]=x", 'request query.p.b[0]: must be an integer, is "x"'],
      [deep, "/", 'request lacks the required query parameter "p"'],
      [deep, "/?p=1", 'request query.p: must be a mapping, is "1"'],
      [content, "/?p=%7B%22id%22%3A1%7D", ""],
      [content, "/?p=%7B%7D", 'request query.p: missing key "id"'],
      [content, "/?p=junk", "request query.p: must be valid JSON"],
      [{ in: "query", required: true, schema: ITEM }, "/?id=1&other=2", ""],
      [{ in: "query", schema: ITEM }, "/?id=x", 'request query.p.id: must be an integer, is "x"'],
      [{ in: "query", explode: false, schema: ITEM }, "/?p=id,1", ""],
      [{ in: "query", style: "pipeDelimited", schema: NUMBERS }, "/?p=1%7C2", ""],
      [{ in: "query", style: "spaceDelimited", schema: NUMBERS }, "/?p=1+2", ""],
      [{ in: "query", schema: NUMBERS }, "/?p=1,2", 'request query.p[0]: must be an integer, is "1,2"'],
      [{ in: "query", schema: { enum: [1, 2] } }, "/?p=2", ""],
      [{ in: "query", schema: { enum: [1, 2] } }, "/?p=3", "request query.p: must be 1 or 2, is 3"],
      [{ in: "query", schema: { oneOf: [{ ...integer, minimum: 5 }, { enum: ["1"] }] } }, "/?p=1", ""],
      [{ in: "query", allowEmptyValue: true, schema: integer }, "/?p=", ""],
      [{ in: "query", schema: integer }, "/?p=", 'request query.p: must be an integer, is ""'],
      [{ in: "query", schema: integer }, "/?p=1&p=2", "request query.p: must be an integer, is a list"],
      [{ in: "query", style: "odd", schema: integer }, "/?p=x", "unchecked request query parameter in the style odd"],
      [inPath("label", integer), "/.5", ""],
      [inPath("label", integer), "/5", 'request path.p: must start with ".", as its style is label'],
      [inPath("label", NUMBERS, true), "/.1.2", ""],
      [inPath("matrix", integer), "/;p=x", 'request path.p: must be an integer, is "x"'],
      [inPath("matrix", integer), "/%3Bp%3D5", ""],
      [inPath("matrix", integer), "/;q=5", 'request path.p: must start with ";p=", as its style is matrix'],
      [inPath("matrix", ITEM, true), "/;id=5", ""],
    ],
    async (parameter, path) => {
      const item = { get: { parameters: [{ name: "p", ...parameter }] } };
      return verdict(await open({ paths: { [parameter.in === "path" ? "/{p}" : "/"]: item } }), `GET ${path}`);
    },
  );
});

test("a body is judged by its media type, and what cannot be read is named", () => {
  const NONE = "response has no body, and the contract has one";
  const of = (type, schema = ITEM) => ({ [type]: { schema } });
  const versions = { ...of("application/json; version=1"), ...of("application/json; version=2", NUMBERS) };
  const file = of("image/png", { ...text, format: "binary", maxLength: 3 });
  return expectAll(
    [
      [of("*/*"), {}, NONE],
      [{ ...json(ITEM), ...of("application/xml") }, {}, NONE],
      [{ ...json(ITEM), ...of("text/plain", text) }, { type: "application/json" }, NONE],
      [of("text/plain", text), {}, ""],
      [of("*/*"), { type: "text/html", body: "oops" }, 'response body: must be a mapping, is "oops"'],
      [versions, { type: "application/json;version=2", body: [1] }, ""],
      [
        versions,
        { type: "application/json; charset=utf-8; version=1", body: [1] },
        "response body: must be a mapping, is a list",
      ],
      [
        versions,
        { type: "application/json; version=3", body: [1] },
        `response body is application/json; version=3, and the contract has ${Object.keys(versions).join(", ")}`,
      ],
      [of("application/yaml"), { type: "application/yaml", body: "id: 1" }, ""],
      [
        of("application/yaml"),
        { type: "application/yaml", body: "id: a" },
        'response body.id: must be an integer, is "a"',
      ],
      [of("application/yaml"), { type: "application/yaml", body: "id: [" }, "response body is not valid YAML"],
      ...["text/csv", "application/x-protobuf", "application/xml"].map((type) => [
        of(type),
        { type, body: "x" },
        `unchecked response body in ${type}`,
      ]),
      [file, { type: "image/png", body: Buffer.from([255, 254, 0]) }, ""],
      [file, { type: "image/png", body: "éé" }, "response body: must have at most 3 characters, has 4"],
    ],
    async (content, got) => verdict(await answering({ content }), "GET /", { got }),
  );
});

test("response headers are judged as they were sent", () =>
  expectAll(
    [
      ["Set-Cookie", { ...text, pattern: "^sid=\\w+" }, ["theme=dark", "sid=abc; Path=/"], ""],
      [
        "Set-Cookie",
        { ...text, pattern: "^sid=" },
        ["a=1"],
        'response header["Set-Cookie"]: must match /^sid=/, is "a=1"',
      ],
      ["Link", text, ["<a>; rel=next", "<b>; rel=last"], ""],
      ["Content-Type", { enum: ["never"] }, ["text/plain"], ""],
      ["Count", integer, ["1", "2"], 'response header.Count: must be an integer, is "1, 2"'],
      ["Ids", NUMBERS, ["1, 2", "3"], ""],
    ],
    async (name, schema, lines) =>
      verdict(await answering({ headers: { [name]: { required: true, schema } } }), "GET /", {
        got: { headers: lines.map((line) => [name, line]) },
      }),
  ));

test("forms keep to their encoding, as the platform's own client writes and reads them", async () => {
  const schema = object({ meta: ITEM, tags: NUMBERS, file: { ...text, format: "binary", maxLength: 2 } }, ["meta"]);
  const type = "application/x-www-form-urlencoded";
  const api = await taking({
    [type]: { schema, encoding: { meta: { style: "deepObject" }, tags: { explode: false } } },
    "multipart/form-data": { schema },
  });
  assert.equal(verdict(api, "POST /", { sent: { type, body: "meta[id]=1&tags=1,2" } }), "");
  assert.equal(
    verdict(api, "POST /", { sent: { type, body: "meta[id]=a" } }),
    'request body.meta.id: must be an integer, is "a"',
  );
  const blob = (content, type) => new Blob([content], { type });
  await expectAll(
    [
      [{ meta: '{"id":1}', tags: "1", file: blob(Buffer.from([255, 0])) }, ""],
      [{ meta: blob('{"id":1}', "application/json") }, ""],
      [{ meta: blob('{"id":"1"}', "application/json") }, 'request body.meta.id: must be an integer, is "1"'],
      [{ meta: blob("<id/>", "application/xml") }, "unchecked request form field in application/xml"],
      [
        { file: blob("abc") },
        'request body: missing key "meta" | request body.file: must have at most 2 characters, has 3',
      ],
    ],
    async (fields) => {
      const form = new FormData();
      for (const [name, value] of Object.entries(fields)) form.append(name, value);
      const written = new Response(form);
      return verdict(api, "POST /", {
        sent: { type: written.headers.get("content-type"), body: Buffer.from(await written.arrayBuffer()) },
      });
    },
  );
  const { body, headers } = writeRequest(api.operations[0], {
    mediaType: "multipart/form-data",
    body: { meta: { id: 1 }, tags: [1, 2], file: "ab" },
  });
  const read = await new Response(body, { headers }).formData();
  assert.deepEqual(
    [read.get("meta"), read.getAll("tags"), await read.get("file").text()],
    ['{"id":1}', ["1", "2"], "ab"],
  );
});

test("readOnly and writeOnly count behind references and allOf", async () => {
  const schemas = {
    Id: { ...integer, readOnly: true },
    Base: { properties: { id: ref("Id"), password: { allOf: [{ ...text, writeOnly: true }] } } },
    User: { allOf: [ref("Base"), { required: ["id", "password"] }] },
  };
  const [post, get] = [
    await taking(json(ref("User")), schemas),
    await answering({ content: json(ref("User")) }, schemas),
  ];
  assert.equal(verdict(post, "POST /", { sent: { body: { password: "a" } } }), "");
  assert.equal(verdict(post, "POST /", { sent: { body: { id: 1 } } }), 'request body: missing key "password"');
  assert.equal(verdict(get, "GET /", { got: { body: { id: 1 } } }), "");
  assert.equal(
    verdict(get, "GET /", { got: { body: { id: 1, password: "a" } } }),
    "response body.password: is writeOnly, so a response must not hold it",
  );
});

test("a writeOnly field does not get out through a branch that fails to mention it", () => {
  const user = object({ id: integer, password: { ...text, writeOnly: true } });
  const leak = { id: 1, password: "a" };
  return expectAll(
    [
      [ITEM, leak, "response body.password: is writeOnly, so a response must not hold it"],
      [ITEM, { id: 1 }, ""],
      [object({ password: text }), leak, ""],
      [{ additionalProperties: { type: ["integer", "string"] } }, leak, ""],
    ],
    async (other, body) =>
      verdict(await answering({ content: json({ anyOf: [user, other] }) }), "GET /", { got: { body } }),
  );
});

test("what a document asks for in words that mean nothing is named as not checked", () => {
  const responding = (response) => ({ responses: { "2xx": response } });
  const withSchema = (schema) => responding({ content: json(schema) });
  return expectAll(
    [
      [responding({}), ["response body that is not documented"]],
      [
        responding({ schema: ITEM }),
        ["response body that is not documented", 'response with the unknown key "schema"'],
      ],
      [responding({ content: { "application/json": { shema: ITEM } } }), ['media type with the unknown key "shema"']],
      [
        withSchema({ items: { type: "object", requried: ["id"] } }),
        ['response schema with the unknown keyword "requried"'],
      ],
      [withSchema({ name: text }), ['response schema with the unknown keyword "name"']],
      [withSchema({ format: "datetime" }), ['response schema with the unknown format "datetime"']],
      [withSchema({ type: "object", format: "snowflake", audience: "all", "x-type": 1 }), []],
      [{ ...withSchema({}), requestbody: {} }, ['operation with the unknown key "requestbody"']],
      [
        { ...withSchema({}), parameters: [{ name: "a", in: "query", ...integer }] },
        ['parameter with the unknown key "type"'],
      ],
    ],
    async (get) =>
      verdict(await open({ paths: { "/": { get } } }), "GET /", { got: { body: {} } })
        .split(/(?:^| \| )unchecked /)
        .filter(Boolean),
  );
});

test("a discriminator chooses the one branch that must fit", () => {
  const discriminator = { propertyName: "kind", mapping: { cat: "#/components/schemas/Cat" } };
  const child = (parent, field) => ({ allOf: [parent, object({ [field]: integer })] });
  const base = object({ kind: text });
  const families = {
    union: {
      Pet: { oneOf: [ref("Cat"), ref("Dog")], discriminator },
      Cat: child(base, "lives"),
      Dog: child(base, "bark"),
    },
    circle: {
      Pet: { ...base, oneOf: [ref("Cat"), ref("Dog")], discriminator },
      Cat: child(ref("Pet"), "lives"),
      Dog: child(ref("Pet"), "bark"),
    },
    parent: { Pet: { ...base, discriminator }, Cat: child(ref("Pet"), "lives"), Dog: child(ref("Pet"), "bark") },
    below: {
      Pet: { oneOf: [ref("Cat"), ref("Dog")] },
      Base: { ...base, discriminator },
      Cat: child(ref("Base"), "lives"),
      Dog: child(ref("Base"), "bark"),
    },
  };
  return expectAll(
    Object.keys(families).flatMap((family) => [
      [family, { kind: "cat", lives: 9, bark: 1 }, ""],
      [family, { kind: "Dog", bark: 1 }, ""],
      [family, { kind: "cat", bark: 1 }, 'response body: missing key "lives"'],
      [
        family,
        { kind: "eel", bark: 1 },
        `response body.kind: must be ${family === "parent" ? '"Pet", ' : ""}"cat" or "Dog", is "eel"`,
      ],
    ]),
    async (family, body) =>
      verdict(await answering({ content: json(ref("Pet")) }, families[family]), "GET /", { got: { body } }),
  );
});

test("a path must be under one of its servers", () => {
  const variable = (version) => [
    { url: "https://{host}.shop.example/api/{version}", variables: { host: { default: "eu" }, version } },
  ];
  return expectAll(
    [
      [[{ url: "/v2" }], "/v2/users", undefined, ""],
      [[{ url: "/v2" }], "/users", "http://api.invalid", "no operation"],
      [[{ url: "/v2" }], "/test/users", "http://api.invalid/test", ""],
      [[{ url: "/v2" }], "/test/v2/users", "http://api.invalid/test", ""],
      [variable({ default: "v1", enum: ["v1", "v2"] }), "/api/v2/users", undefined, ""],
      [variable({ default: "v1", enum: ["v1", "v2"] }), "/api/v3/users", undefined, "no operation"],
      [variable({ default: "v1" }), "/api/v3/users", undefined, ""],
    ],
    async (servers, path, baseUrl) =>
      verdict(await open({ servers, paths: { "/users": { get: {} } } }), `GET ${path}`, { baseUrl }),
  );
});

test("keys that hold # or ? are told apart by the request", async () => {
  const keys = ["/f", "/f#link", "/f?uploads", "/f?action=list", "/f#X-Target=Put"];
  const parameters = [{ name: "fields", in: "query", required: true }];
  const api = await open({
    paths: Object.fromEntries(keys.map((key) => [key, { get: key === "/f#link" ? { parameters } : {} }])),
  });
  const labelOf = (url, headers = []) =>
    api.judge({ request: { method: "GET", url, headers } }).operation.label.slice(4);
  assert.deepEqual(
    [
      ...["/f", "/f?fields=a", "/f?uploads", "/f?action=list"].map((url) => labelOf(url)),
      labelOf("/f", [["x-target", "Put"]]),
    ],
    keys,
  );
});

test("a document may be split anywhere, and its examples are data", async () => {
  const api = await open("openapi: 3.0.0\npaths: { /account: { get: { $ref: get.yaml } } }", {
    "get.yaml": `responses:
      "200":
        content:
          application/json:
            schema: { properties: { $ref: "fields.yaml#/all" }, example: { $id: 5, authCode: 044925 } }`,
    "fields.yaml": "all: { id: { type: integer }, none: { enum: [] } }",
  });
  assert.equal(verdict(api, "GET /account", { got: { body: { id: 1 } } }), "");
  assert.equal(
    verdict(api, "GET /account", { got: { body: { id: "a" } } }),
    'response body.id: must be an integer, is "a"',
  );
  assert.equal(
    verdict(api, "GET /account", { got: { status: 500 } }),
    "status 500 is not documented; the contract has 200",
  );
  await expectAll(
    [
      ["{ $ref: none.yaml }", "there is no file"],
      ["get.yaml", "an operation must be a mapping"],
      ["{ $ref: 'https://api.invalid/a.yaml' }", "https://api.invalid/a.yaml is never fetched"],
      ["{ $ref: '#/paths/~1a/get' }", "these references go round in a circle"],
      ["{ parameters: [{ name: a, in: body }] }", 'the parameter "a" must be in path, query, header or cookie'],
    ],
    (get) =>
      open(`openapi: 3.0.0\npaths: { /a: { get: ${get} } }`).catch((error) =>
        error.message.replace(/(no file) .*/, "$1"),
      ),
  );
});

test("what vendors write in other dialects is read as they mean it", () =>
  expectAll(
    [
      [{ properties: { a: { required: true }, b: { required: false } } }, {}, 'response body: missing key "a"'],
      [{ type: "object", properties: null, allOf: [], required: null }, {}, ""],
      [{ items: { maxLength: "2" } }, ["abc"], "response body[0]: must have at most 2 characters, has 3"],
      [{ items: { pattern: "\\A\\d+\\z" } }, ["12", "a"], 'response body[1]: must match /^\\d+$/, is "a"'],
      [{ items: { pattern: "^[\\p{L}\\_\\@]+$" } }, ["é_@"], ""],
      [
        { items: { pattern: "^\\p{Alnum}[\\p{Digit}_]$" } },
        ["a1", "aa"],
        'response body[1]: must match /^[a-zA-Z0-9][0-9_]$/, is "aa"',
      ],
      [{ items: { pattern: "^[[:lower:]]+$" } }, ["ab", "a]"], 'response body[1]: must match /^[a-z]+$/, is "a]"'],
      [{ items: { pattern: "/^a$/" } }, ["a", "b"], 'response body[1]: must match /^a$/, is "b"'],
    ],
    async (schema, body) => verdict(await answering({ content: json(schema) }), "GET /", { got: { body } }),
  ));

test("Swagger 2.0 is held to as OpenAPI is", async () => {
  const api = await open(`
swagger: "2.0"
basePath: /v1
produces: [application/xml]
securityDefinitions: { key: { type: apiKey, in: query, name: key } }
parameters: { Size: { name: size, in: formData, required: true, type: string, enum: [s, m] } }
definitions: { Item: { type: object, properties: { note: { type: string, x-nullable: true } } } }
paths:
  /items:
    post:
      produces: [application/json]
      security: [{ key: [] }]
      parameters: [{ $ref: "#/parameters/Size" }, { name: ids, in: query, type: array, items: { type: integer }, collectionFormat: tsv }]
      responses: { "200": { schema: { $ref: "#/definitions/Item" } } }
    put:
      parameters: [{ name: item, in: body, required: true, schema: { $ref: "#/definitions/Item" } }]`);
  const form = (body) => ({ type: "application/x-www-form-urlencoded", body });
  assert.equal(
    verdict(api, "POST /v1/items?ids=1%092&key=k", { sent: form("size=s"), got: { body: { note: null } } }),
    "",
  );
  assert.deepEqual(
    verdict(api, "POST /v1/items?ids=a", { sent: form("size=l"), got: { body: { note: 1 } } }).split(" | "),
    [
      'request query.ids[0]: must be an integer, is "a"',
      'request body.size: must be "s" or "m", is "l"',
      "request lacks the credentials that the contract asks for: key",
      "response body.note: must be text or null, is 1",
    ],
  );
  assert.equal(verdict(api, "PUT /v1/items", { sent: { body: [] } }), "request body: must be a mapping, is a list");
  assert.equal(api.operations[0].locate().line, 10);
});

test("links name their operations, and examples are gathered", async () => {
  const links = {
    byId: { operationId: "read", parameters: { id: "$response.body#/id" } },
    byRef: { operationRef: "#/paths/~1b/get" },
  };
  const content = { "application/json": { schema: { example: 2 }, examples: { one: { value: 1 } } } };
  const { operations } = await open({
    paths: { "/a": { post: { responses: { 201: { links, content } } } }, "/b": { get: { operationId: "read" } } },
  });
  const [response] = operations[0].responses;
  assert.deepEqual(
    response.links.map(({ operation }) => operation.label),
    ["GET /b", "GET /b"],
  );
  assert.deepEqual(response.content[0].examples, [1, 2]);
});

test("a document may say that it has no paths, but not misspell them", async () => {
  assert.equal(verdict(await open({ paths: {} }), "GET /"), "no operation");
  await assert.rejects(open({ path: { "/": { get: {} } } }), /this document has no operations/);
});

test("a body that went to a file is named as not checked", async () => {
  const api = await answering({ content: json(ITEM) });
  const request = { method: "GET", url: "/", headers: [] };
  const { response, unchecked } = api.judge({ request, response: { status: 200, ...message(), streamed: true } });
  assert.deepEqual([response, unchecked.response], [[], ["response body that was saved to a file"]]);
});
