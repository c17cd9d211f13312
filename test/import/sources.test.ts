// curl, HAR and OpenAPI, and what the command does with any file.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { skipWithout } from "../support/programs.ts";
import { cliFile, project, start } from "../support/project.ts";
import { sendJson, serve } from "../support/server.ts";
import { collection, imported, item, onTheWire, pairs } from "./support.ts";

test("curl commands send what curl sends", { skip: skipWithout("curl") }, async (t) => {
  const { url, requests } = await serve(t, (_request, response) => sendJson(response, {}));
  const commands = String.raw`# As a browser copies it
curl '${url}/a?x=1&token=tok-12345678' \
  -H 'Content-Type: application/json' -H 'X-Text: {{ 1 + 1 }}' -b 'lang=en; sessionid=s-12345678' \
  --data-raw $'{"text":"it\'s\\n{% if %}","price":1.50}' --compressed
curl -sSXPUT ${url}/b -u ada:pw-12345678 -d a=1 -d "b=\"2\"" --data-urlencode 'c=x &y' | cat
curl -G ${url}/c -d q=tea -H "Authorization: Bearer $SHOP_TOKEN" --tcp-nodelay
curl ${url}/d --json '{"password": "pw-87654321"}'
curl ${url}/e -F name=Ada -F 'note=@note.txt;type=text/x-note'
curl -I ${url}/f
curl '${url}/g{a,b}[08-09]?only\[id\]=1' --next -g -d a=1 '${url}/h[1-2]'
`;
  const app = await imported({ "calls.sh": commands, "note.txt": "a note" }, ["calls.sh"]);
  const env = { SHOP_TOKEN: "t-1" };
  await start("bash", ["calls.sh"], { cwd: app.dir, env }).done;
  const sent = onTheWire(requests);
  const { code, output } = await app.nodeTest([], { env });
  assert.equal(code, 0, output);
  assert.deepEqual(onTheWire(requests), sent);
  assert.equal(sent.length, 11);
  assert.match(app.said, /calls\.sh:6:\d+ --tcp-nodelay is not understood/);
  assert.doesNotMatch(app.written, /12345678|87654321/);
});

test("a recorded session runs again with the new ids, tokens and cookies", async (t) => {
  const { url, requests } = await serve(t, (request, response) => {
    response.setHeader("Set-Cookie", "sid=fresh");
    if (request.url === "/form") return response.end('<input name="csrf" value="new-csrf">');
    sendJson(response, { access_token: "new-token", id: 92 }, request.url === "/orders" ? 201 : 200);
  });
  const named = (values) => Object.entries(values).map(([name, value]) => ({ name, value }));
  const entry = (line, headers, body, status, text, more = {}) => ({
    request: { method: line.split(" ")[0], url: url + line.split(" ")[1], headers: named(headers), postData: body },
    response: { status, headers: named(more), content: { text } },
  });
  const json = (text) => ({ mimeType: "application/json", text });
  const own = { ":path": "/", Authorization: "Bearer old-token-123", Cookie: "sid=stale" };
  const entries = [
    entry("GET /form", { "no name": "1" }, undefined, 200, '<input type="hidden" name="csrf" value="old-csrf-123">'),
    entry("GET /app.js", {}, undefined, 200, ""),
    entry("GET /dropped", {}, undefined, 0, ""),
    entry(
      "POST /login",
      {},
      { mimeType: "application/x-www-form-urlencoded", text: "csrf=old-csrf-123&password=pw-12345678" },
      200,
      '{"access_token":"old-token-123"}',
      { "Set-Cookie": "sid=stale" },
    ),
    entry("POST /orders", own, json('{"note":"{{ env.HOME }}"}'), 201, '{"id":5}'),
    entry("PUT /orders/5?page=5", own, json('{"orderId":5,"count":5}'), 200, "{}"),
  ];
  const app = await imported({ "session.har": { log: { entries } } });
  const { code, output } = await app.run(["--strict"]);
  assert.equal(code, 0, output);
  assert.deepEqual(
    requests.map(({ url, text, headers }) => [url, text, headers.authorization, headers.cookie]),
    [
      ["/form", "", undefined, undefined],
      ["/login", "csrf=new-csrf&password=pw-12345678", undefined, "sid=fresh"],
      ["/orders", '{"note":"{{ env.HOME }}"}', "Bearer new-token", "sid=fresh"],
      ["/orders/92?page=5", '{"orderId":92,"count":5}', "Bearer new-token", "sid=fresh"],
    ],
  );
  assert.match(app.said, /the header "no name" cannot be sent/);
  assert.doesNotMatch(app.written, /old-|pw-1/);
});

test("each operation of a piped OpenAPI document gets a scenario, under its contract", async (t) => {
  const answer = { id: 1 };
  const { url, requests } = await serve(t, (_request, response) => sendJson(response, answer));
  const content = (schema) => ({ "application/json": { schema } });
  const responses = { 200: { description: "ok", content: content({ properties: { id: { type: "integer" } } }) } };
  const api = {
    openapi: "3.1.0",
    info: { title: "Shop", version: "1" },
    servers: [{ url: `${url}/v1` }],
    security: [{ key: [] }],
    components: { securitySchemes: { key: { type: "apiKey", in: "header", name: "X-Key" } } },
    paths: {
      "/items/{id}": {
        get: {
          security: [],
          parameters: [{ name: "id", in: "path", required: true, example: "{{ a }}", schema: { type: "string" } }],
          responses,
        },
      },
      "/items": {
        post: {
          tags: ["../.."],
          requestBody: {
            content: content({
              type: "object",
              required: ["n"],
              properties: { n: { type: "integer", minimum: 4, maximum: 4 } },
            }),
          },
          responses,
        },
      },
    },
  };
  const app = project({ "scenarios.test.mjs": null });
  const { child, done } = app.startNode([cliFile, "import", "-"], { stdio: "pipe" });
  child.stdin.end(JSON.stringify(api));
  assert.match((await done).output, /2 operations/);
  const passing = await app.run(["--strict"]);
  assert.equal(passing.code, 0, passing.output);
  assert.deepEqual(
    requests.map(({ url, text, headers }) => [url, text, headers["x-key"]]),
    [
      ["/v1/items/%7B%7B%20a%20%7D%7D", "", undefined],
      ["/v1/items", '{"n":4}', "replace-me"],
    ],
  );
  answer.id = "one";
  assert.equal((await app.run()).code, 1);
});

test("a file that cannot be imported gets an error at its place, and nothing is written", async () => {
  const good = JSON.stringify(collection([item("a", "GET /")]));
  const cases = {
    "cut.json": [good.slice(0, -20), /cut\.json:1:\d+ /],
    "other.json": ['{"a": 1}', /no kind that can be imported/],
    "old.json": ['{"requests": []}', /format 1/],
    "item.json": ['{"item": [3]}', /item\.json:1:11 this is neither a request nor a folder/],
    "cut.txt": ["curl 'http://127.0.0.1/", /cut\.txt:1:6 this quote is never closed/],
    "titled.csv": ["Users\nname,age\nada,36\n", /titled\.csv:2:1 this is not valid CSV/],
    "empty.har": ['{"log": {"entries": []}}', /holds no answered request/],
  };
  const app = project({
    "good.json": good,
    ...Object.fromEntries(Object.entries(cases).map(([name, [text]]) => [name, text])),
  });
  const before = readdirSync(app.dir);
  for (const [name, [, message]] of Object.entries(cases)) {
    const { code, output } = await app.cli(["import", "good.json", name]);
    assert.equal(code, 2, output);
    assert.match(output, message);
  }
  assert.deepEqual(readdirSync(app.dir), before);
});

test("an existing project is added to, and nothing in it is overwritten", async (t) => {
  const { url, requests } = await serve(t, (_request, response) => response.end('{"id": 1}'));
  const after = 'pm.test("id", () => pm.expect(pm.response.json().id).to.eql(1));';
  const upload = { mode: "file", file: { src: "../../outside.txt" } };
  const shop = collection(
    [
      item("{{ 1 }}", "GET /a", { after, header: pairs({ "X-Api-Key": "k-12345678" }) }),
      { name: "../../up", item: [item("b", "POST /b", { after, body: upload })] },
    ],
    { variable: pairs({ base: url }) },
  );
  const config = '[project]\nscenarios = "checks"\n';
  const app = project({
    "runsheet.config.toml": config,
    ".env": "MINE=1",
    "shop.json": JSON.stringify(shop),
    "files/outside.txt": "inside",
  });
  assert.match((await app.cli(["import", "shop.json"])).output, /was left as it is\. Add this to it:[\s\S]*env_file/);
  assert.deepEqual(
    [app.read("runsheet.config.toml"), app.read(".env")],
    [config, "MINE=1\nSHOP_X_API_KEY=k-12345678\n"],
  );
  assert.deepEqual(readdirSync(`${app.dir}/checks/shop`), ["01-requests.yaml", "02-up.yaml"]);
  const { code, output } = await app.run(["--env-file", ".env", "--strict"]);
  assert.equal(code, 0, output);
  assert.deepEqual([requests[0].headers["x-api-key"], requests[1].text], ["k-12345678", "inside"]);
  const again = await app.cli(["import", "shop.json"]);
  assert.equal(again.code, 2);
  assert.match(again.output, /already there, and nothing is overwritten/);
});
