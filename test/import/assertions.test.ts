// Newman is the judge: each script must give its verdicts, on a right answer and on wrong ones.
import assert from "node:assert/strict";
import { test } from "node:test";
import { serve } from "../support/server.ts";
import { collection, imported, item, newmanVerdicts, ownVerdicts, pairs } from "./support.ts";

const RIGHT = {
  id: 7,
  code: "7",
  name: "Ada",
  ok: true,
  at: "2024-05-01T12:00:00+02:00",
  nil: null,
  tags: ["a", "b"],
  empty: [],
  user: { role: "admin", age: 36 },
  items: [
    { id: 1, sku: "A" },
    { id: 2, sku: "B" },
  ],
};
const ANSWERS = {
  right: [200, "application/json", RIGHT],
  plain: [200, "text/plain", RIGHT],
  types: [
    201,
    "application/json",
    { id: "7", code: 7, name: ["Ada"], ok: "true", nil: 0, tags: "a,b", empty: {}, user: [], items: { id: 1 } },
  ],
  values: [
    404,
    "application/json",
    {
      id: 70,
      code: "",
      name: "",
      ok: false,
      at: "2023-01-01",
      nil: "x",
      tags: ["b", "a", "c"],
      empty: [0],
      user: { role: "guest", age: 3, password: "x" },
      items: [{ id: 2, sku: "B" }, { id: 1 }],
    },
  ],
  nulls: [200, "application/json", Object.fromEntries(Object.keys(RIGHT).map((key) => [key, null]))],
  missing: [200, "application/json", {}],
  list: [200, "application/json", [RIGHT]],
  page: [500, "text/html", "<h1>Ada is out</h1>"],
};

const CHECKS = `
pm.response.to.have.status(200)
pm.response.to.not.have.status(404)
pm.response.to.have.status("OK")
pm.response.to.be.success
pm.response.to.not.be.error
pm.response.to.be.json
pm.response.to.have.header("content-type", "application/json")
pm.response.to.not.have.header("X-None")
pm.response.to.have.jsonBody("user.role", "admin")
pm.response.to.have.jsonSchema({ type: "object", required: ["id"], properties: { id: { type: "integer", odd: 1 } } })
pm.expect(tv4.validate(pm.response.json(), { properties: { name: { type: "string", format: "email", required: true } } })).to.be.true
pm.expect(pm.response.code).to.be.oneOf([200, 201])
pm.expect(pm.response.responseTime).to.be.below(60000)
pm.expect(pm.response.text()).to.include("Ada")
pm.expect(pm.response.headers.get("Content-Type")).to.match(/JSON/i)
E(J.id).to.equal(7)
E(J.id).to.not.equal(7)
E(J.id == "7").to.be.true
E(J.code != 7).to.be.false
E(J.id === J.code).to.equal(false)
E(J.nil == null).to.be.true
E(J.nil).to.be.null
E(J.nil).to.not.be.null
E(J.nil).to.exist
E(J.nil).to.not.be.undefined
E(J.ok).to.be.true
E(J.empty).to.be.ok
E(J.code).to.not.be.ok
E(J.empty).to.be.empty
E(J.name).to.not.be.empty
E(J.id).to.be.a("number").and.above(6).and.below(8)
E(J.id).to.not.be.above(10)
E(J.id).to.be.within(1, 10)
E(J.id > 6 && J.id <= 7).to.be.true
E(J.nil >= 0).to.be.true
E(J.user).to.be.an("object")
E(J.user).to.eql({ role: "admin", age: 36 })
E(J.user).to.include({ role: "admin" })
E(J.user).to.have.all.keys("role", "age")
E(J.user).to.have.any.keys("role", "x")
E(J.user).to.have.property("role").that.is.a("string")
E(J.user).to.have.property("age", 36)
E(J.user).to.not.have.property("password")
E(J.user.password).to.be.undefined
E(J).to.have.nested.property("items[1].sku", "B")
E(J.tags).to.have.lengthOf(2)
E(J.tags).to.not.have.lengthOf(0)
E(J.tags).to.have.length.above(2)
E(J.empty.length).to.eql(0)
E(J.tags).to.include("a")
E(J.tags).to.not.include("c")
E(J.tags).to.have.members(["b", "a"])
E(J.tags).to.include.members(["c"])
E(J.tags[0]).to.eql("a")
E(J.tags.indexOf("c") > -1).to.be.false
E(J.items).to.deep.include({ id: 1, sku: "A" })
E(J.items.map((each) => each.id)).to.eql([1, 2])
E(J.items.find((each) => each.id === 2).sku).to.eql("B")
E(J.items.filter((each) => each.sku === "A").length).to.eql(1)
E(J.items.some((each) => each.sku === "A")).to.be.true
E(J.items.every((each) => typeof each.sku === "string")).to.be.true
J.items.forEach((each) => E(each).to.have.property("sku"))
for (let i = 0; i < J.items.length; i++) E(J.items[i].id).to.eql(i + 1)
for (const key of ["id", "name"]) E(J).to.have.property(key)
E(J.name).to.match(/^A/)
E(J.id).to.match(/^\\d+$/)
E(J.name.toLowerCase()).to.contain("ada")
E(typeof J.id).to.eql("number")
E(Object.keys(J.user).length).to.eql(2)
E(J.user?.role).to.eql("admin")
E(J.id + 1).to.eql(8)
E(parseInt(J.code)).to.eql(7)
E("#" + J.id).to.eql(\`#\${J.code}\`)
E(J.id).to.eql(pm.environment.get("seven"))
E(J.code).to.eql(pm.environment.get("seven"))
E(pm.environment.get("absent")).to.be.undefined
pm.environment.set("kept", J.id); E(pm.environment.get("kept")).to.eql(7)
pm.environment.set("there", J.user); E(pm.environment.get("there")).to.not.be.undefined
postman.setEnvironmentVariable("text", J.id); E(pm.environment.get("text")).to.eql("7")
pm.collectionVariables.set("typed", J.id); E(pm.collectionVariables.get("typed")).to.eql("7")
if (J.empty) E(J.id).to.eql(7); else E(J.name).to.eql("Ada")
if (!J.ok) return; E(J.id).to.eql(8)
E(J.name).to.not.eql("{{ 1 + 1 }} {% if %}")
E(pm.response.responseSize).to.be.above(100)
E(pm.response.reason() + responseCode.name).to.eql("OKOK")
E(pm.response).to.have.property("code", 200)
pm.response.to.have.statusCode(200)
pm.response.to.have.jsonSchema({ properties: { id: { type: "number", format: "odd" } } }, { unknownFormats: ["odd"] })
const Ajv = require("ajv"); E(new Ajv({ logger: console }).validate({ required: ["id"], type: "object" }, J)).to.be.true
E(tv4.validateResult(J, { required: ["id"] }).valid).to.be.true
E(J.name).to.eql(JSON.parse(pm.request.body.raw).name)
E(J.code).to.eql(JSON.parse(request.data).code)
pm.environment.set("saved", JSON.stringify(J.items)); E(JSON.parse(pm.environment.get("saved"))[0].id).to.eql(1)
E(JSON.parse(J.code)).to.eql(7)
E(J.id).to.be.closeTo(8, 1)
E(J.tags).to.be.instanceOf(Array)
E(parseInt(J.code)).to.not.be.NaN
E(isNaN(J.nil)).to.be.false
E(J.id).to.satisfy((id) => id > 6 && id < 9)
E(J.name.substr(1, 1) + J.name.charAt(0) + J.name.replace("a", "o")).to.eql("dAAdo")
E(J.name).to.match(new RegExp("^a", "i"))
E(J.items.find((each) => each.id == "2" && each.sku !== "A").sku).to.eql("B")
E(J.items.filter((each) => each.id > 1 && each.sku != "A").length).to.eql(1)
E(J.items.every((each) => each.sku >= "A")).to.be.true
E(J.items.map((each) => each.id)).to.have.members([2, 1])
E(_.get(J, "items[0].sku")).to.eql("A")
E(Object.values(J.user)).to.include("admin")
const [, second] = J.items; E(second.id).to.eql(2)
J.items.forEach((each, index) => E(each.id).to.eql(index + 1))
for (k = 1; k < J.items.length; k++) E(J.items[k].id).to.be.above(J.items[k - 1].id)
J.items.forEach((each) => J.items.forEach((other) => E(each.id - other.id).to.be.below(each.id)))
let found = false; J.items.forEach((each) => { if (each.sku === "A") found = true; }); E(found).to.be.true
let sum = 0, last; for (const each of J.items) { sum += each.id; last = each.sku; } E(sum).to.eql(3); E(last).to.exist
E(new Date(J.at)).to.be.above(new Date("2024-01-01"))
E(new Date(J.at) < new Date()).to.be.true
E(Date.parse(J.at)).to.not.be.NaN
E(new Date(new Date(J.at).getTime() + 1000).toISOString()).to.eql("2024-05-01T10:00:01.000Z")
const start = require("moment")(), before = start.unix(); E(start.add(2, "hours").unix() - before).to.eql(7200)
E(require("moment")().subtract(_.random(1, 9), "d").format("YYYY-MM-DDTHH:mm")).to.match(/^\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d$/)
E(Math.floor(Date.now() / 1000)).to.be.above(1000000)
E(Math.random().toString(36).substr(2, 5)).to.match(/^[a-z0-9]{5}$/)
let previous; J.items.forEach((each) => { if (previous) E(each.id).to.be.above(previous); previous = each.id; })
E(tv4.validate(J, { required: ["id"] }), "wrong: " + JSON.stringify(tv4.error)).to.be.true
E(nothing.code).to.eql(1)
E(J.id > 100)`
  .trim()
  .split("\n")
  .map(
    (line, index) =>
      `pm.test("t${index}", () => { ${line.replace(/\bE\(/g, "pm.expect(").replace(/\bJ\b/g, "pm.response.json()")} });`,
  );

const SCRIPTS = [
  CHECKS.join("\n"),
  `pm.test("t before", () => {}); const { user } = pm.response.json(); const role = user.role;
   pm.test("t after a throw", () => pm.expect(role).to.eql("admin"));`,
  `var body; try { body = JSON.parse(responseBody); tests["t parses"] = true; } catch (e) { body = {}; tests["t parses"] = false; }
   var user = body.user || {}; tests["t role"] = user.hasOwnProperty("role"); if (tests["t role"]) tests["t age"] = user.age > 18;
   tests["t either"] = responseCode.code === 200 || responseCode.code === 404; tests["t truthy"] = body.tags && body.tags.length;
   tests["t has"] = responseBody.has("Ada"); tests["t first"] = body.items[0].id == 1; tests["t last"] = true;`,
  `let points = 0; pm.test("t earns", () => { pm.response.to.have.status(200); points++; });
   try { tests["t tried"] = true; var got = JSON.parse(responseBody); tests["t inner"] = "role" in got.user; } catch (e) {}
   pm.test("t points", () => pm.expect(points).to.eql(1));`,
];
const KEPT = `const n = Object.entries(pm.response.json()).length; pm.test("t kept", () => pm.expect(n).to.eql(10));
  tests["t twice"] = false; tests["t twice"] = true;`;

test("each assertion gets Newman's verdict, whatever the server answers", async (t) => {
  const { url } = await serve(t, (request, response) => {
    const [status, type, body] = ANSWERS[request.url.slice(1)];
    response.writeHead(status, { "Content-Type": type }).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  const items = Object.keys(ANSWERS).flatMap((answer) =>
    [...SCRIPTS, KEPT].map((code, index) =>
      item(`${answer} ${index}`, `POST /${answer}`, {
        body: { mode: "raw", raw: '{"name": "Ada", "code": "7"}' },
        after: code.replaceAll('"t', (start, at) => (/^"t[\d ]/.test(code.slice(at)) ? `"t ${answer} ` : start)),
      }),
    ),
  );
  const shop = collection(items, { variable: [{ key: "typed", value: "", type: "string" }] });
  const environment = { name: "local", values: pairs({ base: url, seven: "7" }) };
  const app = await imported({ "shop.json": shop, "local.json": environment });
  assert.equal(app.written.match(/postman\.script/g).length, Object.keys(ANSWERS).length, app.said);
  assert.match(app.said, /shop\.json:\d+:\d+ right 0: this checks nothing/);
  assert.match(app.said, /nothing defines nothing/);

  const judge = await newmanVerdicts({ collection: shop, environment });
  const own = await ownVerdicts(app, (name) => name.startsWith("t "));
  const named = (verdicts) => verdicts.map((each) => each.replace(/ +/g, " "));
  // Runsheet is stricter where JavaScript takes text for a list of letters, or a list for text.
  const stricter = ["types 53", "types 64"].map((name) => `passed: t ${name}`);
  const theirs = named(judge.verdicts).map((each) =>
    stricter.includes(each) ? each.replace("passed", "failed") : each,
  );
  const ours = named(own.verdicts);
  const explained = (each) => `${each} ${CHECKS[/\d+$/.exec(each)?.[0]] ?? ""}`;
  assert.deepEqual(
    theirs
      .filter((each) => !ours.includes(each))
      .slice(0, 25)
      .map(explained),
    [],
  );
  assert.deepEqual(ours.toSorted(), theirs.toSorted());
  assert.ok(theirs.filter((each) => each.startsWith("failed")).length > 300);
  assert.equal(own.passed, false);
});
