import assert from "node:assert/strict";
import { test } from "node:test";
import { seededRandom } from "../../src/base/random.ts";
import { createModelLibrary } from "../../src/match/models/library.ts";
import { describeProblem } from "../../src/match/schema/describe.ts";

const models = createModelLibrary([]).visibleFrom("a.yaml");
const problems = (schema, value) =>
  models
    .validate(schema, value)
    .map((each) => describeProblem(each))
    .join(" | ");
const samples = (schema, options) =>
  Array.from({ length: 30 }, (_each, seed) => models.generate(schema, seededRandom(seed), undefined, options));
const [integer, text] = [{ type: "integer" }, { type: "string" }];

test("each keyword takes one value and refuses another", () => {
  const list = { $id: "list", items: { $dynamicRef: "#item" }, $defs: { item: { $dynamicAnchor: "item" } } };
  const scoped = {
    $id: "https://a.invalid/",
    $ref: "in/",
    $defs: { n: text, in: { $id: "in/", $ref: "#/$defs/n", $defs: { n: integer } } },
  };
  for (const [schema, right, wrong, message] of [
    [{ multipleOf: 0.01 }, 1234567.89, 1.005, "must be a multiple of 0.01, is 1.005"],
    [{ multipleOf: 0.1 }, 0.1 + 0.2, 1e-10, "must be a multiple of 0.1, is 1e-10"],
    [{ maximum: 2n ** 63n }, 2n ** 63n, 2n ** 63n + 1n, "must be at most 9223372036854775808, is 9223372036854775809"],
    [{ format: "int32" }, -(2 ** 31), 2 ** 31, "must be a valid int32, is 2147483648"],
    [{ format: "uint32" }, 2 ** 32 - 1, -1, "must be a valid uint32, is -1"],
    [{ format: "byte" }, "YQ==", "!!\n", 'must be a valid byte, is "!!\\n"'],
    [{ format: "url" }, "http://localhost:8000/x", "localhost", 'must be a valid url, is "localhost"'],
    [{ format: "iri" }, "https://例え.invalid/é", "/é", 'must be a valid iri, is "/é"'],
    [{ format: "idn-email" }, "é@é.invalid", "é", 'must be a valid idn-email, is "é"'],
    [{ format: "idn-hostname" }, "é.invalid", "a b", 'must be a valid idn-hostname, is "a b"'],
    [{ format: "duration" }, "PT5S", "5s", 'must be a valid duration, is "5s"'],
    [{ items: { enum: [] } }, [], [1], "[0]: must be one of an empty enum, is 1"],
    [{ required: ["toString"] }, { toString: 1 }, {}, 'missing key "toString"'],
    [
      { uniqueItems: true },
      [1, "1"],
      [
        { a: 1, b: 2 },
        { b: 2, a: 1 },
      ],
      'must not repeat an item, but has {"b":2,"a":1} twice',
    ],
    [{ propertyNames: { maxLength: 1 } }, { a: 1 }, { ab: 1 }, "ab: a key must have at most 1 character, has 2"],
    [scoped, 1, "a", 'must be an integer, is "a"'],
    [
      { $ref: "list", $defs: { list, mine: { $dynamicAnchor: "item", ...integer } } },
      [1],
      ["a"],
      '[0]: must be an integer, is "a"',
    ],
    [
      { $ref: "#a", $defs: { a: { $anchor: "a", ...integer } }, examples: [{ $id: "x", $anchor: "a" }] },
      1,
      "a",
      'must be an integer, is "a"',
    ],
    [
      { anyOf: [{ properties: { a: integer } }, true], unevaluatedProperties: false },
      { a: 1 },
      { a: "a" },
      'unknown key "a"',
    ],
    [{ contains: text, unevaluatedItems: false }, ["a"], ["a", 1], "[1]: is not allowed here"],
    [{ if: { prefixItems: [text] }, unevaluatedItems: false }, ["a"], [1], "must have at most 0 items, has 1"],
  ]) {
    assert.deepEqual([problems(schema, right), problems(schema, wrong)], ["", message]);
  }
});

test("formats keep to their standards where the library's do not", () => {
  const uuid = "2eb8aa08-aa98-11ea-b4aa-73b441d16380";
  for (const [format, right, wrong] of [
    ["date-time", ["2020-02-29t23:59:59.999999999999999+01:00"], ["2020-01-01 10:00:00Z", "2020-01-01T10:00:00+0100"]],
    ["time", ["23:59:60Z"], ["10:00:00+01", "24:59:60+01:00", "10:00:00"]],
    ["uri", ["http://u:p@[::1]:80/a%20?b#c", "urn:a"], ["http://a.test:port/", "/a", "a:%zz", "a:b c", "a:#b#c"]],
    ["uri-reference", ["", "./a:b", "//a.test"], ['/a"b', "1:b", "//[1::2::3]", "//a@b@c"]],
    ["uuid", [uuid], [`urn:uuid:${uuid}`]],
    ["email", ['"a b"@a.test', "a@[192.0.2.1]", "a@[IPv6:::1]"], ["a b@a.test", "a@[192.0.2.300]"]],
  ]) {
    const passing = [...right, ...wrong].filter((value) => problems({ format }, value) === "");
    assert.deepEqual(passing, right);
  }
});

test("the standard's meta-schemas are known, and no other", () => {
  for (const $ref of ["https://json-schema.org/draft/2020-12/schema", "http://json-schema.org/draft-07/schema#"]) {
    assert.equal(problems({ $ref }, { items: { minLength: 1 } }), "");
    assert.match(problems({ $ref }, { items: { minLength: -1 } }), /^items\.minLength: must be at least 0/);
  }
  assert.deepEqual(models.check({ $schema: "https://a.invalid/meta" }), []);
});

test("a schema that never describes a value is refused", () => {
  for (const schema of [{ $ref: "#" }, { anyOf: [{ $ref: "#" }] }, { if: { $ref: "#" } }])
    assert.match(models.check(schema)[0].message, /refers to itself without ever describing a value/);
});

test("a recursive union reads each node a bounded number of times, valid or not", () => {
  const oneOf = Array.from({ length: 8 }, (_each, kind) => ({
    properties: { children: { items: { $ref: "#" } }, kind: { const: kind }, size: integer },
  }));
  for (const [size, expected] of [
    [1, /^$/],
    ["a", /^(children\[0\]\.){30}size: must be an integer, is "a"$/],
  ]) {
    let reads = 0;
    let node = { kind: 7, size };
    for (let depth = 0; depth < 30; depth++) {
      const children = [node];
      node = {
        kind: 7,
        get children() {
          reads++;
          assert.ok(reads < 10_000, "the work multiplies at each level");
          return children;
        },
      };
    }
    assert.match(problems({ oneOf }, node), expected);
  }
});

test("data too deep to validate does not pass", () => {
  assert.equal(
    problems({ items: { $ref: "#" } }, JSON.parse("[".repeat(50_000) + "]".repeat(50_000))),
    "is too deep or too long to be validated",
  );
});

test("fake ends a recursion, tells branches apart, and keeps to an enum", () => {
  const tree = {
    $recursiveAnchor: true,
    type: "object",
    required: ["kids"],
    properties: { kids: { type: "array", items: { $recursiveRef: "#" } } },
  };
  for (const value of samples(tree, { optional: "all" })) assert.ok(value.kids.every((kid) => Array.isArray(kid.kids)));
  for (const additionalProperties of [false, true]) {
    const oneOf = ["a", "b"].map((key) => ({ type: "object", properties: { [key]: text }, additionalProperties }));
    for (const value of samples({ oneOf })) assert.notDeepEqual(value, {});
  }
  let deep = { ...text, enum: ["a"], nullable: true };
  for (let depth = 0; depth < 8; depth++) deep = { required: ["k"], properties: { k: deep } };
  assert.doesNotMatch(JSON.stringify(samples(deep)), /null/);
});

test("optional fills in all keys or some, but none that cannot be there", () => {
  const schema = { properties: { a: text, b: text, id: { readOnly: true }, never: { enum: [] } } };
  const shapes = (options) => [...new Set(samples(schema, options).map((value) => Object.keys(value).join()))].sort();
  assert.deepEqual(shapes(), [""]);
  assert.deepEqual(shapes({ optional: "all" }), ["a,b,id"]);
  assert.deepEqual(shapes({ optional: "some", direction: "request" }), ["a", "a,b", "b"]);
});

test("well-known names get believable values, unless the schema says otherwise", () => {
  for (const [name, schema, pattern] of [
    ["billingEmail", text, /^[a-z]+@example\.com$/],
    ["avatar_url", text, /^https:\/\/example\.com\//],
    ["target", { pattern: "^https://.+" }, /^https:\/\/example\.com\//],
    ["ip", text, /^(192\.0\.2|198\.51\.100|203\.0\.113)\./],
    ["phone", text, /^\+1\d{3}55501\d\d$/],
    ["created_at", text, /^20\d\d-.*Z$/],
    ["currency", text, /^[A-Z]{3}$/],
    ["age", integer, /^[1-8]\d$/],
    ["age", { ...integer, minimum: 100, maximum: 199 }, /^1\d\d$/],
    ["year", { type: "number" }, /^20\d\d$/],
    ["company", text, /^[A-Z][a-z]+ Ltd$/],
    ["email", { pattern: "^\\d+$" }, /^\d+$/],
  ]) {
    for (const value of samples({ required: [name], properties: { [name]: schema } }))
      assert.match(String(value[name]), pattern);
  }
});
