// Newman is the judge of what an imported collection sends.
import assert from "node:assert/strict";
import { test } from "node:test";
import { sendJson, serve } from "../support/server.ts";
import { collection, events, imported, item, newmanVerdicts, onTheWire, ownVerdicts, pairs } from "./support.ts";

const ok = (name) => `pm.test("t ${name}", () => pm.response.to.have.status(200));`;
const raw = (text, language = "json") => ({ mode: "raw", raw: text, options: { raw: { language } } });
const auth = (type, fields) => ({ type, [type]: pairs(fields) });

async function shopServer(t) {
  const state = { isBroken: false, polls: 0 };
  const server = await serve(t, ({ url }, response) => {
    if (state.isBroken) return response.writeHead(500).end("down");
    if (url === "/cookie") response.setHeader("Set-Cookie", "sid=abc123; Path=/");
    if (url === "/poll") state.polls++;
    sendJson(response, { id: 41, token: "tok-1a2b3c4d", path: "a/b?c=d", done: state.polls % 3 === 0 });
  });
  return { ...server, state };
}

async function compare(app, server, options, flags) {
  const judge = await newmanVerdicts({ ...options, workingDir: app.dir });
  const sent = onTheWire(server.requests);
  const own = await ownVerdicts(app, (name) => name.startsWith("t "), flags);
  assert.deepEqual(onTheWire(server.requests), sent, own.output.slice(-3000));
  assert.deepEqual(own.verdicts, judge.verdicts);
  assert.equal(own.passed, judge.passed, own.output.slice(-3000));
  return { sent, ...own };
}

test("bodies, auth, variables and scripts give Newman's requests, on a right server and a broken one", async (t) => {
  const server = await shopServer(t);
  const shop = collection(
    [
      item("Log in", "POST /login", {
        auth: { type: "noauth" },
        body: raw('{"user": "ada", "password": "s3cret-pw-1"}'),
        after: `${ok("login")} pm.environment.set("access token", pm.response.json().token);`,
      }),
      {
        name: "Bodies",
        event: events({
          before: 'pm.request.headers.add({ key: "X-Folder", value: "{{word}}" });',
          after: ok("folder"),
        }),
        item: [
          item("create", "POST /items", {
            body: raw(
              '{"n": "{{count}}", // a comment\n "word": "a {{word}}", "jinja": "{% if %} {# c #}", "$eq": "{{nested}}"}',
            ),
            after: 'const j = pm.response.json(); pm.globals.set("item-id", j.id); pm.variables.set("rest", j.path);',
          }),
          item("unquoted", "PUT /items/{{item-id}}/{{rest}}", {
            body: raw('{"id": {{item-id}}, "n": {{count}}, "price": 12.00}'),
          }),
          item("form", "POST /form", {
            body: {
              mode: "urlencoded",
              urlencoded: [
                ...pairs({ a: "1 &2", client_secret: "cs-99887766" }),
                { key: "off", value: "1", disabled: true },
              ],
            },
          }),
          item("parts", "POST /parts", {
            body: {
              mode: "formdata",
              formdata: [
                { key: "a", value: "{{word}}" },
                { key: "f", type: "file", src: "note.txt" },
              ],
            },
          }),
          item("file", "POST /file", {
            header: pairs({ "Content-Type": "text/x-note" }),
            body: { mode: "file", file: { src: "note.txt" } },
          }),
          item("graphql", "POST /graphql", {
            body: { mode: "graphql", graphql: { query: "{ a { b }}", variables: '{"n": {{count}}}' } },
          }),
          item("xml", "POST /xml", { body: raw("<a>{{word}} {{unknown}}</a>", "xml") }),
          item("pruned", "GET /pruned", { body: raw("{}") }),
          item("kept body", "GET /kept", { body: raw("{}"), behavior: { disableBodyPruning: true } }),
          item("path", "GET /", {
            url: {
              host: ["{{base}}"],
              path: ["users", ":id"],
              variable: pairs({ id: "{{count}}" }),
              query: [...pairs({ q: "a b", flag: null }), { key: "off", value: "1", disabled: true }],
            },
            header: [{ key: "X-Off", value: "1", disabled: true }],
          }),
        ],
      },
      {
        name: "Auth",
        auth: auth("basic", { username: "ada", password: "pw-55443322" }),
        item: [
          item("inherited", "GET /basic"),
          item("key", "GET /key", { auth: auth("apikey", { key: "api_key", value: "k-12345678", in: "query" }) }),
          item("oauth", "GET /oauth", { auth: auth("oauth2", { accessToken: "at-12345678", headerPrefix: "Token" }) }),
        ],
      },
      item("scopes", "GET /scopes/{{both}}", {
        before: 'const old = pm.variables.get("both"); pm.environment.unset("both"); pm.variables.set("was", old);',
        header: pairs({ "X-Was": "{{was}}" }),
      }),
      item("asks first", "GET /after/{{asked}}", {
        before: `pm.sendRequest({ url: pm.variables.get("base") + "/ask", method: "POST", header: "X-A: " + pm.variables.get("word"), body: { mode: "raw", raw: "hi" } },
          (error, reply) => pm.environment.set("asked", reply.code));`,
      }),
      item("signed", "POST /signed", {
        body: raw('{"a": "{{word}}"}'),
        before: `const sum = CryptoJS.MD5(pm.request.body.raw).toString(); pm.request.headers.upsert({ key: "X-Sum", value: sum }); pm.environment.set("sum", sum);
          pm.sendRequest(pm.environment.get("base") + "/side", (error, reply) => pm.test("t side", () => pm.expect(reply.code).to.eql(200)));`,
      }),
      item("uses the sum", "GET /sum/{{sum}}", { after: ok("sum") }),
      item("skipped", "GET /never", { before: "pm.execution.skipRequest();" }),
      item("get a cookie", "GET /cookie"),
      item("send it", "GET /me", { after: ok("me") }),
    ],
    {
      auth: auth("bearer", { token: "{{access token}}" }),
      variable: pairs({ word: "tea", count: 3, both: "low", nested: "{{word}}s" }),
    },
  );
  const environment = { name: "Local", values: pairs({ base: server.url, both: "high" }) };
  const app = await imported({ "shop.json": shop, "local.json": environment, "note.txt": "a note" }, [
    "shop.json",
    "--environment",
    "local.json",
  ]);
  const { sent, passed, output } = await compare(app, server, { collection: shop, environment }, ["--strict"]);
  assert.deepEqual([sent.length, passed], [22, true], output);
  server.state.isBroken = true;
  assert.equal((await compare(app, server, { collection: shop, environment })).passed, false);

  assert.match(app.read("scenarios/contexts/shop-login.yaml"), /scope: run/);
  assert.match(app.read(".gitignore"), /^\.env$/m);
  for (const secret of ["s3cret-pw-1", "cs-99887766", "pw-55443322", "k-12345678", "at-12345678"]) {
    assert.ok(app.read(".env").includes(secret), secret);
    assert.ok(!(app.written + app.read("runsheet.config.toml") + app.said).includes(secret), secret);
  }
});

test("jumps and data files give Newman's requests, and a loop has a bound", async (t) => {
  const server = await shopServer(t);
  const items = [
    item("start", "POST /start/{{user name}}", {
      body: raw('{"age": {{age}}}'),
      after: `tests["t age"] = data.age === 36; postman.setNextRequest("poll");`,
    }),
    item("passed over", "GET /never"),
    item("poll", "GET /poll", {
      after: "if (!pm.response.json().done) pm.execution.setNextRequest(pm.info.requestName);",
    }),
    item("stop", "GET /stop", { after: "postman.setNextRequest(_.head([null]));" }),
    item("unreached", "GET /never"),
  ];
  const shop = collection(items, { variable: pairs({ base: server.url }) });
  const app = await imported({ "shop.json": shop, "rows.csv": 'user name,age\nada,36\nalan,"36"\n' }, [
    "shop.json",
    "--data",
    "rows.csv",
  ]);
  const { sent } = await compare(app, server, { collection: shop, iterationData: `${app.dir}/rows.csv` });
  assert.equal(sent.length, 10);

  const forever = await imported({
    "shop.json": collection([item("again", "GET /", { after: 'postman.setNextRequest("again");' })], {
      variable: shop.variable,
    }),
  });
  const file = "scenarios/shop/shop.yaml";
  forever.write({ [file]: forever.read(file).replace("max: 1000", "max: 5") });
  const { code, output } = await forever.run();
  assert.deepEqual([code, server.requests.length], [1, 5], output.slice(-2000));
});

test("what is missing, null or an object where text was meant gets Newman's verdict and requests", async (t) => {
  const odd = { error: { text: "gone" }, a: { n: 1 }, b: { n: 1 }, nil: null, items: [{ id: 1 }, null], $ref: "x" };
  const server = await serve(t, ({ url }, response) => sendJson(response, url === "/null" ? null : odd));
  const tests = (lines) =>
    lines
      .split(/\n */)
      .map((line, index) => `pm.test("t ${index}", () => { const j = pm.response.json(); ${line} });`)
      .join("\n")
      .replace(/\bE\(/g, "pm.expect(")
      .replace(/\bV\b/g, "pm.environment");
  const shop = collection(
    [
      item("odd", "GET /odd", {
        after: tests(`E(j.error).to.match(/GONE/i)
          E(j.error.toString()).to.include("gone")
          E(j.a).to.equal(j.b)
          E(j.a).to.eql(j.b)
          E([j.a]).to.include(j.b)
          E(j.a).to.eql({ n: 1, more: undefined })
          E({ nil: j.nil }).to.eql({ nil: j.none })
          E(j.a).to.not.eql({ $ref: "x" }); E(j.a).to.eql({ $type: "object" })
          E(j.items.every((each) => each.id !== 9)).to.be.true
          E(j.items.filter((each) => each && each.id === 1).length).to.eql(1)
          E(j.items.map((each) => each.id)).to.eql([1])
          E(j.items.length).to.exist
          E(j.items[j.items.length - 1]).to.be.null
          E(j.items[j.items.length - 4]).to.exist
          _.each(j.$ref, (each) => E(each).to.be.a("number"))
          E(JSON.stringify(j.none)).to.be.a("string")
          E(j.none).to.not.eql(V.get("never"))
          V.set("id", j.none); E(V.get("id")).to.not.be.undefined
          E(V.has("id")).to.be.true
          V.set("nil", j.nil); E(V.get("nil")).to.not.be.null
          V.set("copy", V.get("never")); E(V.get("copy")).to.exist`),
      }),
      item("kept", "GET /odd", {
        after: tests(`V.set("kept", j.none); pm.response.to.not.have.header("X-None", "1")`),
      }),
      item("later", "POST /", {
        url: { host: ["{{base}}"], path: ["{{id}}", "{{kept}}"], query: pairs({ q: "a&b#c", "k=": "{{nil}}" }) },
        auth: auth("bearer", { token: "{{id}}" }),
        header: pairs({ "X-Id": "{{id}}", "X-Both": "a {{copy}}" }),
        body: raw('{"id": {{id}}, "text": "{{id}}"}'),
        after: tests(`E(V.get("id")).to.not.be.null
          E(V.get("id")).to.not.be.undefined
          E(V.get("kept")).to.not.be.null`),
      }),
      item("null", "GET /null", { after: tests("E(j).to.exist\nE(j.error).to.be.undefined\nE(j).to.be.null") }),
    ],
    { variable: pairs({ base: server.url }) },
  );
  const app = await imported({ "shop.json": shop }, ["shop.json", "--keep-together"]);
  assert.equal(app.written.match(/postman\.script/g).length, 1, app.said);
  const { sent, verdicts } = await compare(app, server, { collection: shop });
  assert.equal(sent[2].url, "/null/null?q=a%26b%23c&k%3D=null");
  assert.equal(verdicts.filter((each) => each.startsWith("passed")).length, 7);
});
