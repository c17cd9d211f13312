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
];
const KEPT = `const n = Object.entries(pm.response.json()).length; pm.test("t kept", () => pm.expect(n).to.eql(9));
  tests["t twice"] = false; tests["t twice"] = true;`;

test("each assertion gets Newman's verdict, whatever the server answers", async (t) => {
  const { url } = await serve(t, (request, response) => {
    const [status, type, body] = ANSWERS[request.url.slice(1)];
    response.writeHead(status, { "Content-Type": type }).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  const items = Object.keys(ANSWERS).flatMap((answer) =>
    [...SCRIPTS, KEPT].map((code, index) =>
      item(`${answer} ${index}`, `GET /${answer}`, {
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
  assert.deepEqual(theirs.filter((each) => !ours.includes(each)).map(explained), []);
  assert.deepEqual(ours.toSorted(), theirs.toSorted());
  assert.ok(theirs.filter((each) => each.startsWith("failed")).length > 300);
  assert.equal(own.passed, false);
});
