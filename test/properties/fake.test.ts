import assert from "node:assert/strict";
import { test } from "node:test";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import fc from "fast-check";
import { seededRandom } from "../../src/base/random.ts";
import { createModelLibrary } from "../../src/match/models/library.ts";
import { holds } from "./support.ts";

const FORMATS = "email uuid date time date-time duration uri uri-reference hostname ipv4 ipv6 json-pointer regex".split(
  " ",
);
// Each can be of any length from 4 up.
const PATTERNS = [
  "^[a-z]+$",
  "^\\p{Lu}\\p{Ll}*$",
  "^(ab|c)+\\d?$",
  "^[^a-z\\s]{2,}$",
  "^\\w+@\\w+$",
  "x.y",
  "^(?=.*\\d)[a-z\\d]+$",
];
const small = fc.integer({ min: 0, max: 20 });
const bound = fc.integer({ min: -1e6, max: 1e6 });

const { schema } = fc.letrec((tie) => ({
  scalar: fc.oneof(
    fc.tuple(fc.constantFrom(...PATTERNS), small, small).map(([pattern, least, more]) => ({
      type: "string",
      pattern,
      minLength: least + 4,
      maxLength: least + more + 4,
    })),
    fc.constantFrom(...FORMATS).map((format) => ({ type: "string", format })),
    small.map((maxLength) => ({ type: "string", maxLength })),
    fc
      .tuple(
        fc.constantFrom("integer", "number"),
        fc.constantFrom("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"),
        bound,
      )
      .map(([type, key, limit]) => ({ type, [key]: limit })),
    fc
      .tuple(bound, small)
      .map(([minimum, step]) => ({ type: "integer", minimum, maximum: minimum + step + 1, multipleOf: step + 1 })),
    fc.constantFrom(
      { type: "boolean" },
      { type: ["string", "null"] },
      { enum: [1, "a", null] },
      { const: { a: [1] } },
      {},
    ),
  ),
  schema: fc.oneof(
    { maxDepth: 3 },
    tie("scalar"),
    fc.dictionary(fc.constantFrom("a", "b", "c d", "type"), tie("schema")).map((properties) => ({
      type: "object",
      properties: { ...properties },
      required: Object.keys(properties),
      additionalProperties: false,
    })),
    fc.tuple(tie("schema"), fc.nat(3)).map(([items, minItems]) => ({ type: "array", items, minItems })),
    small.map((count) => ({
      type: "array",
      uniqueItems: true,
      minItems: count,
      items: { type: "integer", minimum: 0, maximum: count },
    })),
    fc
      .tuple(tie("schema"), tie("schema"))
      .map((prefixItems) => ({ type: "array", prefixItems, minItems: 2, items: false })),
    fc.tuple(tie("schema"), tie("schema")).map((anyOf) => ({ anyOf })),
    fc.tuple(tie("schema"), tie("schema")).map((pair) => ({
      oneOf: pair.map((value, kind) => ({
        type: "object",
        required: ["kind", "value"],
        properties: { kind: { const: kind }, value },
      })),
    })),
    fc.tuple(tie("schema"), tie("schema")).map((pair) => ({
      allOf: pair.map((value, index) => ({
        type: "object",
        required: [`k${index}`],
        properties: { [`k${index}`]: value },
      })),
    })),
  ),
}));

test("what fake gives is valid under a validator of its own, and follows the seed", () => {
  const ajv = addFormats(new Ajv2020({ strict: false }));
  const models = createModelLibrary([]).visibleFrom("a.yaml");
  holds(300, schema, fc.nat(), (model, seed) => {
    const value = models.generate(model, seededRandom(seed));
    assert.ok(ajv.validate(model, value), `${JSON.stringify(value)}: ${ajv.errorsText()}`);
    assert.deepEqual(models.generate(model, seededRandom(seed)), value);
  });
});
