import assert from "node:assert/strict";
import { test } from "node:test";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { sendJson, serve } from "../support/server.ts";

const ORDER = {
  type: "object",
  additionalProperties: false,
  required: ["username", "count", "size"],
  properties: {
    username: { type: "string", minLength: 3, maxLength: 8, pattern: "^[a-z]+$" },
    count: { type: "integer", minimum: 1, exclusiveMaximum: 10 },
    price: { type: "number", exclusiveMinimum: 0, multipleOf: 0.5 },
    size: { enum: ["s", "m"] },
    day: { type: "string", format: "date" },
    tags: { type: "array", minItems: 1, maxItems: 2, uniqueItems: true, items: { type: "string", maxLength: 4 } },
    note: { anyOf: [{ type: "string" }, { type: "boolean" }] },
  },
};
const scenario = (params) => `
scenario: "{{ why }}"
params: ${params}
steps:
  - http.post: { url: /, json: { value: "{{ value }}", field: "{{ field }}", why: "{{ why }}" } }
    expect: { status: 200 }`;

test("Ajv accepts each valid row and finds one broken rule in each invalid one, whatever the seed", async (t) => {
  const { url, requests } = await serve(t, (_request, response) => sendJson(response, {}));
  const app = project({
    "runsheet.config.toml": `[plugins.http]\nbase_url = "${url}"`,
    "scenarios/models/order.yaml": JSON.stringify({ model: "Order", schema: ORDER }),
    "scenarios/valid.yaml": scenario("{ model: Order, cases: valid }"),
    "scenarios/invalid.yaml": scenario("{ model: Order, cases: invalid }"),
  });
  const rowsOf = async (cases, seed) => {
    expectRun(await app.run([`scenarios/${cases}.yaml`, `--seed=${seed}`]), 0);
    return requests.splice(0).map(({ text }) => JSON.parse(text));
  };
  const validate = addFormats(new Ajv2020({ allErrors: true })).compile(ORDER);
  const [valid, invalid] = [await rowsOf("valid", 1), await rowsOf("invalid", 1)];
  assert.deepEqual(await rowsOf("invalid", 2), invalid);

  for (const { value, why } of valid) assert.ok(validate(value), why);
  const seen = (pick) => valid.map(({ value }) => pick(value));
  const wanted = [
    [({ username }) => username.length, 3, 8],
    [({ count }) => count, 1, 9],
    [({ price }) => price, 0.5, undefined],
    [({ size }) => size, "s", "m"],
    [({ tags }) => tags?.length, 1, 2],
    [({ note }) => typeof note, "string", "boolean"],
    [({ day }) => typeof day, "string"],
  ];
  for (const [pick, ...values] of wanted) for (const value of values) assert.ok(seen(pick).includes(value), `${pick}`);

  const broken = invalid.map(({ value, why }) => {
    assert.ok(!validate(value), why);
    const errors = validate.errors.filter(({ schemaPath }) => !schemaPath.includes("anyOf/"));
    assert.equal(errors.length, 1, why);
    return errors[0].keyword;
  });
  const rules = `additionalProperties anyOf enum exclusiveMaximum exclusiveMinimum format maxItems maxLength minItems
    minLength minimum multipleOf pattern required type uniqueItems`;
  assert.deepEqual([...new Set(broken)].sort(), rules.split(/\s+/));
  const short = invalid.find(({ why }) => why === "username is shorter than 3");
  assert.deepEqual([short.field, short.value.username.length], ["username", 2]);
});

test("a model that gives no rows is an error at its place", async () => {
  const app = project({
    "scenarios/a.yaml": scenario("{ model: Nobody, cases: valid }"),
    "scenarios/b.yaml": scenario("{ model: {}, cases: invalid }"),
    "scenarios/c.yaml": scenario("{ model: { type: integer, minimum: 2, maximum: 1 }, cases: invalid }"),
    "scenarios/d.yaml": scenario("{ model: { type: string }, cases: wrong }"),
  });
  const places = ["a", "b", "c", "d"].map((name) => `scenarios/${name}.yaml:2:`);
  expectRun(await app.check(), 2, ...places, "found no invalid value on an edge of this model");
});
