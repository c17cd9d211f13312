import assert from "node:assert/strict";
import { test } from "node:test";
import { Ajv } from "ajv";
import fc from "fast-check";
import { apiDocumentOf, readParameter, writeParameter } from "../../src/kit/openapi/index.ts";
import { createModelLibrary } from "../../src/match/models/library.ts";
import { holds, soup } from "./support.ts";

const key = fc.constantFrom("a", "b", "ab");
const count = fc.nat(2);
const plain = (value) => JSON.parse(JSON.stringify(value));
const one = (keyword, argument) => argument.map((value) => ({ [keyword]: value }));

const { value, schema } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(null, true, 0, 1, 1.5, 2, "", "a", "ab", "😀"),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.dictionary(key, tie("value")),
  ),
  rule: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      one("type", fc.constantFrom("string", "integer", "number", "array", "object", ["null", "boolean"])),
      ...["minimum", "exclusiveMaximum", "minLength", "maxLength", "minItems", "maxProperties"].map((name) =>
        one(name, count),
      ),
      one("const", tie("value")),
      one("required", fc.uniqueArray(key)),
      fc.constantFrom({ uniqueItems: true }, { pattern: "^a" }, { multipleOf: 2 }, { dependencies: { a: ["b"] } }),
    ),
    ...["not", "items", "additionalProperties", "propertyNames", "if", "then", "else"].map((name) =>
      one(name, tie("schema")),
    ),
    ...["allOf", "anyOf", "oneOf"].map((name) => one(name, fc.array(tie("schema"), { minLength: 1, maxLength: 3 }))),
    ...["properties", "patternProperties", "dependencies"].map((name) =>
      one(name, fc.dictionary(key, tie("schema"), { maxKeys: 2 })),
    ),
  ),
  schema: fc.array(tie("rule"), { maxLength: 3 }).map((rules) => Object.assign({}, ...rules)),
}));

test("models give the verdicts that ajv does, each with a reason", () => {
  // Its 2020-12 build tracks evaluated keys, and throws on some of these schemas.
  const ajv = new Ajv({ strict: false, validateSchema: false });
  const models = createModelLibrary([]).visibleFrom("a.yaml");
  holds(150, schema.map(plain), fc.array(value.map(plain), { minLength: 10 }), (model, values) => {
    for (const each of values) {
      const problems = models.validate(model, each);
      assert.equal(problems.length === 0, ajv.validate(model, each));
      assert.ok(problems.every(({ keyword }) => keyword !== "schema"));
    }
  });
});

const parameterOf = (written) =>
  apiDocumentOf({
    file: "/api.json",
    data: { openapi: "3.1.0", paths: { "/{color}": { get: { parameters: [{ name: "color", ...written }] } } } },
  }).operations[0].parameters.at(-1);
const [text, integer] = [{ type: "string" }, { type: "integer" }];

test("parameters are written as the specification's table of styles shows", () => {
  for (const [style, explode, ...expected] of [
    ["matrix", false, ";color=blue", ";color=blue,black", ";color=R,100,G,200"],
    ["matrix", true, ";color=blue", ";color=blue;color=black", ";R=100;G=200"],
    ["label", false, ".blue", ".blue,black", ".R,100,G,200"],
    ["label", true, ".blue", ".blue.black", ".R=100.G=200"],
    ["simple", false, "blue", "blue,black", "R,100,G,200"],
    ["simple", true, "blue", "blue,black", "R=100,G=200"],
    ["form", false, "color=blue", "color=blue,black", "color=R,100,G,200"],
    ["form", true, "color=blue", "color=blue&color=black", "R=100&G=200"],
    ["pipeDelimited", false, "color=blue", "color=blue%7Cblack", "color=R%7C100%7CG%7C200"],
  ]) {
    const isInQuery = style === "form" || style === "pipeDelimited";
    const parameter = parameterOf({ in: isInQuery ? "query" : "path", style, explode });
    const write = (each) =>
      writeParameter(parameter, each)
        .map((pair) => (isInQuery ? pair.join("=") : pair[1]))
        .join("&");
    assert.deepEqual(["blue", ["blue", "black"], { R: 100, G: 200 }].map(write), expected);
  }
});

test("a parameter is read back as it was written", () => {
  const word = soup([",", ";", "=", "&", "%", "%2C", "+", " ", "1", "a", "[", "é"]).map(
    (each) => `x${each.replaceAll(".", "")}`,
  );
  const typed = fc.oneof(
    fc.tuple(fc.constant(text), word),
    fc.tuple(fc.constant(integer), fc.integer()),
    fc.tuple(fc.constant({ type: "array", items: text }), fc.array(word, { minLength: 2 })),
    fc.tuple(
      fc.constant({ type: "object", properties: { a: text, b: integer } }),
      fc.record({ a: word, b: fc.integer() }).map(plain),
    ),
  );
  const style = fc.constantFrom("simple", "label", "matrix", "form", "deepObject");
  holds(400, style, fc.boolean(), typed, (name, explode, [model, sent]) => {
    const parameter = parameterOf({
      in: /form|deep/.test(name) ? "query" : "path",
      style: name,
      explode,
      schema: model,
    });
    assert.deepEqual(readParameter(parameter, writeParameter(parameter, sent)), sent);
  });
});
