import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { describeDiagnostic, expectDiagnostics, expectOutcomes } from "../support/scenarios.ts";
import { sendJson, serve } from "../support/server.ts";

const SHOP = `[plugin]
name = "shop"

[types.api]
allowed_children = ["failure_block"]
modifiers = { base = "quoted" }
steps = [{ http.defaults = { base_url = "{{ base }}" } }]

[[types.api.patterns]]
name = "get"
pattern = "GET <path:quoted>"
returns = "response"
steps = [{ http.get = "{{ path }}" }]

[[types.api.patterns]]
name = "expect-failure"
pattern = "expect failure"
returns = "failure_block"
steps = [{ children = true, expect_error = {} }]

[[types.response.patterns]]
name = "status"
pattern = "expect status <code:unquoted>"
steps = [{ value = "{{ ctx.status }}", expect = "{{ code | int }}" }]

[types.failure_block]
patterns = "passthrough"
`;
const withPhrases = (plugin) => ({
  "runsheet.config.toml": '[project]\nplugins = ["./shop.toml"]',
  "shop.toml": plugin,
});

test("a phrase plugin runs, and a failure shows the scenario's line before the pattern's", async (t) => {
  const { url, requests } = await serve(t, (request, response) =>
    sendJson(response, {}, request.url.endsWith("0") ? 404 : 200),
  );
  const app = project({
    ...withPhrases(SHOP),
    "scenarios/a.yaml": `
      scenario: item {{ id }}
      vars: { server: { url: "${url}" } }
      matrix: { id: ['a" b/c', 0] }
      steps:
        - within: shop.api
          name: Shop
          with: { base: "{{ server.url }}" }
          steps:
            - GET "/health"
            - do: GET "/items/{{ id }}"
              steps:
                - expect status 200
            - do: expect failure
              steps:
                - do: GET "/health"
                  steps: [expect status 500]
    `,
  });
  expectRun(await app.run(), 1, "1 passed", /scenarios\/a.yaml:12:13.*expected 200, got 404.*shop.toml:24:/s);
  assert.deepEqual(
    requests.map((each) => each.url),
    ["/health", "/items/a%22%20b%2Fc", "/health", "/health", "/items/0"],
  );
});

test("a handler gets slots, modifiers and ctx", async () => {
  const app = project({
    ...withPhrases(`
      [plugin]
      name = "shop"
      handlers = "./shop.ts"
      runsheet_version = ">=0.1"
      [types.till]
      modifiers = { currency = "EUR|USD" }
      steps = [{ value = 10 }]
      [[types.till.patterns]]
      pattern = "<verb:add|drop> <count:unquoted> of <item:quoted>"
      handler = "ring"
    `),
    "shop.ts": "export const ring = (input: object) => input;",
    "scenarios/a.yaml": `
      scenario: a
      steps:
        - within: shop.till
          name: front
          with: { currency: EUR }
          steps:
            - do: add 2 of "a \\"b\\""
              expect: { $eq: { verb: add, count: "2", item: a "b", currency: EUR, ctx: 10, name: front } }
    `,
  });
  expectRun(await app.run(), 0, "1 passed");
});

test("mistakes in using phrases are found before the run", () => {
  const inShop = (step) => `{ within: shop.api, with: { base: a }, steps: [${step}] }`;
  const twin = '[[types.api.patterns]]\npattern = "GET <other:quoted> twice"\nsteps = [{ log = "a" }]\n';
  return expectDiagnostics(
    [
      [inShop('GTE "/a"'), "3:52 unknown phrase in shop.api (did you mean `GET <path:quoted>`?)"],
      [inShop("GET /a"), "3:52 unknown phrase in shop.api (did you mean `GET <path:quoted>`?)"],
      [
        inShop("expect status 200"),
        "3:52 unknown phrase in shop.api (it is a phrase of shop.response: nest it under `GET <path:quoted>`)",
      ],
      [
        inShop('GET "/a" twice'),
        "3:52 this phrase matches 2 patterns of shop.api (reword the patterns so that one matches)",
      ],
      [
        inShop(`'GET "/{{ nope }}"'`),
        '3:62 undefined variable "nope" (set it in vars or params, or with `as` in an earlier step)',
      ],
      [inShop("do: expect failure"), "3:56 this phrase needs nested steps (write it under `do`, with `steps`)"],
      [
        inShop("{ within: shop.api, steps: [log: a] }"),
        "3:62 shop.api cannot be nested in shop.api (allowed: shop.failure_block)",
      ],
      ["{ within: shop.apu, steps: [log: a] }", '3:15 unknown block type "shop.apu" (did you mean "shop.api"?)'],
      ["{ within: shop.api, with: { bas: a }, steps: [log: a] }", '3:33 unknown modifier "bas" (did you mean "base"?)'],
      ["{ within: shop.api, with: { base: 1 }, steps: [log: a] }", "3:39 base: must be text, got a number"],
      ["{ within: shop.api, steps: [log: a] }", '3:15 this needs the modifier "base" (give it in `with`)'],
      ["children: true", '3:5 "children" belongs in the steps of a phrase plugin'],
    ],
    {
      wrap: (step) => `scenario: a\nsteps:\n  - ${step}\n  - assert: true`,
      files: withPhrases(SHOP + twin + twin.replace("other", "third").replace("twice", "<n:unquoted>")),
    },
  );
});

test("an ambiguous phrase lists every pattern that matches, with its line", async () => {
  const twin = '[[types.api.patterns]]\npattern = "<verb:GET|PUT> <other:quoted>"\nsteps = [{ log = "a" }]\n';
  const app = project({
    ...withPhrases(SHOP + twin),
    "scenarios/a.yaml": `scenario: a\nsteps: [{ within: shop.api, with: { base: a }, steps: [GET "/a"] }]`,
  });
  expectRun(await app.check(), 2, /shop\.toml:11:\d+/, 'pattern = "GET <path:quoted>"', 'pattern = "<verb:GET|PUT>');
});

test("mistakes in a phrase plugin have positions", async () => {
  const table = [
    [
      'name = "shop"',
      'name = "shop"\nrunsheet_version = ">=99"',
      "3:20 this plugin needs Runsheet >=99, and this is x (upgrade one of the two)",
    ],
    [
      'name = "shop"',
      'name = "shop"\nhandlers = "./none.js"',
      '3:12 there is no file none.js (write "./file.ts#name", relative to this file)',
    ],
    ["<path:quoted>", "<path:qouted>", '11:16 unknown slot kind "qouted" (did you mean "quoted"?)'],
    [
      "<path:quoted>",
      "<path:quoted",
      "11:16 <path:quoted is not a slot (write <name:quoted>, <name:unquoted> or <name:a|b>)",
    ],
    ['returns = "response"', 'returns = "respons"', '12:11 unknown type "respons" (did you mean "response"?)'],
    ['["failure_block"]', '["failure"]', '5:21 unknown type "failure" (known: api, response, failure_block)'],
    [
      'steps = [{ http.get = "{{ path }}" }]',
      'template = "await get(path)"',
      "13:1 a pattern cannot hold a template of code (Runsheet generates no code: it interprets `steps`, or calls a `handler`)",
    ],
    [
      'steps = [{ http.get = "{{ path }}" }]',
      'handler = "get"',
      '13:1 there is no file to take this handler from (add handlers = "./file.ts" to [plugin])',
    ],
    ["{{ path }}", "{{ pth }}", '13:27 undefined variable "pth" (did you mean "path"?)'],
    ["http.get", "http.gte", '13:17 unknown action "http.gte" (did you mean "http.get"?)'],
  ];
  const said = [];
  for (const [sound, faulty] of table) {
    const app = project({
      ...withPhrases(SHOP.replace(sound, faulty)),
      "scenarios/a.yaml": "scenario: a\nsteps: [assert: true]",
    });
    const { diagnostics } = JSON.parse((await app.check(["--format=json"])).stdout);
    assert.equal(diagnostics[0]?.file, "shop.toml", faulty);
    said.push([
      sound,
      faulty,
      diagnostics
        .map(describeDiagnostic)
        .join(" | ")
        .replace(/\d+\.\d+\.\d+/, "x"),
    ]);
  }
  assert.deepEqual(said, table);
});

test("each check of the rest phrases passes and fails", async (t) => {
  const { url, requests } = await serve(t, (_request, response) =>
    sendJson(response, { id: 7, name: "Ada", items: [{ id: 1 }] }),
  );
  const checking = (step) => `{ within: rest.api, steps: [{ do: GET "/a", steps: [${step}] }] }`;
  const table = [
    ["expect status 200", "expect status 201", "check: status: expected 201, got 200"],
    [
      'expect header "Content-Type" to be "application/json"',
      'expect header "Content-Type" to be "json"',
      'check: headers["content-type"]: expected "json", got "application/json"',
    ],
    [
      'expect header "content-type" to contain "json"',
      'expect header "x-none" to contain "json"',
      'check: headers["x-none"]: expected text that contains "json", but the key is missing',
    ],
    [
      "{ do: expect body, with: { like: { id: 7 } } }",
      "{ do: expect body, with: { like: { id: 8 } } }",
      "check: body.id: expected 8, got 7",
    ],
    [
      'expect body to contain "Ada"',
      'expect body to contain "Bob"',
      'check: text: expected text that contains "Bob", got "{\\"id\\":7,\\"name\\":\\"Ada\\",\\"items\\":[{\\"id\\":1}]}"',
    ],
    ["expect body to be a Named", "expect body to be an Empty", "check: body: must have at most 0 keys, has 3"],
    ['expect field "name" to be "Ada"', 'expect field "id" to be "7"', 'check: expected "7", got 7'],
    [
      `'expect field "items[0].id" to be 1'`,
      'expect field "none" to be null',
      "check: none: expected a value, but the key is missing",
    ],
    ['expect no field "none"', 'expect no field "none.a"', 'check: $.none is missing, so it cannot be asked for "a"'],
    ['expect no field "none"', 'expect no field "id"', "check: id: expected no such key, got 7"],
    ['{ do: read field "id", expect: 7 }', '{ do: read field "id", expect: 8 }', "check: expected 8, got 7"],
    [
      `{ do: 'read every field "items[*].id"', expect: [1] }`,
      `{ do: 'read every field "items[*].id"', expect: [] }`,
      "check: expected 0 items, got 1: [1]",
    ],
    [
      "{ do: expect failure, steps: [expect status 500] }",
      "{ do: expect failure, steps: [expect status 200] }",
      "check: expected an error, but the step passed",
    ],
  ];
  await expectOutcomes(
    [
      ...table.map(([passes]) => [checking(passes), "passed"]),
      ...table.map(([, fails, outcome]) => [checking(fails), outcome]),
      [
        `{ within: rest.api, steps: [use the token "abcd", { do: POST "/b", with: { json: [1], query: { q: 1 } } },
           { do: PUT a form to "/c", with: { form: { a: b } } }] }`,
        "passed",
      ],
    ],
    {
      url,
      files: {
        "scenarios/models/m.yaml":
          "model: Named\nschema: { required: [name] }\n---\nmodel: Empty\nschema: { maxProperties: 0 }",
      },
    },
  );
  assert.deepEqual(
    requests.slice(-2).map(({ method, url, text, headers }) => `${method} ${url} ${text} ${headers.authorization}`),
    ["POST /b?q=1 [1] Bearer abcd", "PUT /c a=b Bearer abcd"],
  );
});
