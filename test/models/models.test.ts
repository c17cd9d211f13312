import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { journalled } from "../support/journal.ts";
import { project } from "../support/project.ts";
import { expectDiagnostics, expectOutcomes } from "../support/scenarios.ts";

const files = {
  "scenarios/models/users.yaml": `
    model: User
    schema:
      type: object
      additionalProperties: false
      required: [username, address]
      properties:
        username: { type: string, minLength: 3 }
        email: { type: string, format: email }
        address: { $ref: Address }
        friends: { type: array, items: { $ref: User } }
    ---
    model: Address
    schema: { type: object, required: [city], properties: { city: { type: string }, zip: { type: integer } } }
  `,
  "scenarios/_data/old.json": JSON.stringify({
    $schema: "http://json-schema.org/draft-07/schema#",
    $id: "https://example.com/old.json",
    type: "object",
    required: ["pair"],
    dependencies: { a: ["b"] },
    properties: { pair: { $ref: "#/definitions/pair" } },
    definitions: {
      pair: { type: "array", minItems: 2, items: [{ type: "string" }, { type: "integer" }], additionalItems: false },
    },
  }),
  "scenarios/_data/api.yaml": `
    openapi: 3.0.3
    components:
      schemas:
        Pet: { type: object, required: [tag], properties: { tag: { $ref: "#/components/schemas/Tag" } }, x-internal: 1 }
        Tag: { type: integer, format: int32, nullable: true, minimum: 0, exclusiveMinimum: true, example: 3 }
  `,
};

test("$model lists every mismatch, and $with pins values", () =>
  expectOutcomes(
    [
      ["{ value: { username: ada, address: { city: Rome } }, expect: { $model: User } }", "passed"],
      [
        "{ value: { body: { username: a, email: no, address: {}, age: 1 } }, expect: { body: { $model: User } } }",
        'check: body: unknown key "age" | check: body.username: must have at least 3 characters, has 1 | check: body.email: must be a valid email, is "no" | check: body.address: missing key "city"',
      ],
      [
        "{ value: { username: ada, address: { city: a }, friends: [{ username: 1 }] }, expect: { $model: User } }",
        'check: friends[0]: missing key "address" | check: friends[0].username: must be text, is 1',
      ],
      [
        "{ value: { username: ada, address: { city: a } }, expect: { $model: User, $with: { address: { city: b } } } }",
        'check: address.city: expected "b", got "a"',
      ],
      ["{ value: {}, expect: { body: { $model: User } } }", "check: body: expected a User, but the key is missing"],
      [
        "{ value: 5, expect: { $model: { type: integer, maximum: 4, multipleOf: 2 } } }",
        "check: must be at most 4, is 5 | check: must be a multiple of 2, is 5",
      ],
      [
        "{ value: 5, expect: { $model: { anyOf: [{ type: string }, { type: array }] } } }",
        "check: must be text or a list, is 5",
      ],
      [
        "{ value: 5, expect: { $model: { oneOf: [{ type: integer }, { minimum: 1 }] } } }",
        'check: must fit exactly one of the forms in "oneOf", but fits several',
      ],
      [
        "{ value: [1, 1], expect: { $model: { uniqueItems: true, contains: { const: 2 } } } }",
        'check: must hold at least 1 of the items that "contains" describes | check: must not repeat an item, but has 1 twice',
      ],
      [
        "{ value: b, expect: { $model: { enum: [a], not: { type: string }, pattern: ^a } } }",
        'check: must be "a", is "b" | check: must not be "b" | check: must match /^a/, is "b"',
      ],
      [
        `{ value: { nick: a }, as: pins }, { value: {}, expect: { $model: User, $with: "{{ pins }}" } }`,
        "mistake: the model does not declare nick",
      ],
    ],
    { files },
  ));

test("a model may be a draft-07 file or an OpenAPI component", () =>
  expectOutcomes(
    [
      ["{ fake: _data/old.json, expect: { $model: _data/old.json, $with: {} } }", "passed"],
      [
        "{ value: { pair: [a, b, c], a: 1 }, expect: { $model: _data/old.json } }",
        'check: pair[1]: must be an integer, is "b" | check: pair: must have at most 2 items, has 3 | check: missing key "b", which "a" needs',
      ],
      ["{ value: { tag: null }, expect: { $model: '_data/api.yaml#/components/schemas/Pet' } }", "passed"],
      [
        "{ value: { tag: 0 }, expect: { $model: '_data/api.yaml#/components/schemas/Pet' } }",
        "check: tag: must be greater than 0, is 0",
      ],
    ],
    { files },
  ));

test("fake gives required keys and pins, or says that it cannot", () =>
  expectOutcomes(
    [
      ["{ fake: User, as: user }, { assert: \"user | keys == ['username', 'address']\" }", "passed"],
      [
        "{ fake: { model: User, with: { address: { zip: 7 } } }, expect: { address: { zip: 7, city: { $type: string } } } }",
        "passed",
      ],
      [
        "{ fake: { model: { type: integer, minimum: 5, maximum: 4 } }, expect: 1 }",
        "mistake: found no value that satisfies this model: must be at most 4, is 5",
      ],
      [
        "{ fake: { model: { type: string, pattern: '^a{5}$', maxLength: 3 } }, expect: 1 }",
        "mistake: found no value that satisfies this model: must have at most 3 characters, has 5",
      ],
      [
        "{ fake: { model: { type: array, items: { const: true }, minItems: 2, uniqueItems: true } }, expect: 1 }",
        "mistake: found no value that satisfies this model: must not repeat an item, but has true twice",
      ],
      [
        "{ fake: { model: { required: [next], properties: { next: { $ref: '#' } }, type: object } }, expect: 1 }",
        "mistake: found no value that satisfies this model: it requires itself without end",
      ],
    ],
    { files },
  ));

test("mistakes in models are found before the run, and nothing is fetched", () => {
  const step = (text) => `scenario: a\nsteps:\n  - { ${text}, expect: 1 }`;
  const model = (schema) => `model: Own\nschema: ${schema}\n---\n${step("fake: Own")}`;
  return expectDiagnostics(
    [
      [step("fake: Usr"), '3:13 unknown model "Usr" (did you mean "User"?)'],
      [
        step("fake: { model: User, with: { nick: a } }"),
        "3:36 the model does not declare nick (known: username, email, address, friends)",
      ],
      [
        step("fake: { model: User, with: { username: a } }"),
        "3:46 the model forbids this pin: username: must have at least 3 characters, has 1",
      ],
      [
        step("fake: { model: User, with: { address: { town: a } } }"),
        "3:47 the model does not declare address.town (known: city, zip)",
      ],
      [
        step("fake: _data/none.json"),
        "3:13 there is no file scenarios/_data/none.json (the path is relative to this file)",
      ],
      [
        step("fake: '_data/api.yaml#/components/schemas/Cat'"),
        '3:13 _data/api.yaml#/components/schemas/Cat leads nowhere: there is no "Cat" (known: Pet, Tag)',
      ],
      [model("{ type: string, minLenght: 3 }"), '2:25 unknown schema keyword "minLenght" (did you mean "minLength"?)'],
      [
        model("{ type: text }"),
        '2:17 unknown type "text" (known: string, number, integer, boolean, null, array, object)',
      ],
      [
        model("{ type: string, format: emial }"),
        '2:33 unknown format "emial", which nothing would check (did you mean "email"?)',
      ],
      [model("{ type: string, pattern: '(' }"), "2:34 invalid regular expression: /(/: Unterminated group"],
      [model("{ $ref: Adress }"), '2:17 unknown model "Adress" (did you mean "Address"?)'],
      [
        model("{ $ref: 'https://example.com/a.json' }"),
        "2:17 https://example.com/a.json is never fetched (save the schema in the project, and refer to the file)",
      ],
      [model("{ $ref: Own }"), "2:9 this schema refers to itself without ever describing a value"],
      [`model: Own\nschema: {}\n---\n${model("{}")}`, '4:8 there are two models named "Own" (rename one)'],
    ],
    { files },
  );
});

test("a seed gives a case the same data alone, sharded or concurrently, and each run has a new one", async () => {
  const app = journalled({
    ...files,
    "scenarios/a.yaml": `
      scenario: case {{ n }}
      matrix: { n: [1, 2, 3, 4, 5, 6] }
      steps:
        - { fake: User, as: user }
        - wait: "{{ 7 - n }}ms"
        - { fake: { model: { type: string, format: date-time } }, as: date }
        - journal: "{{ n }} {{ user }} {{ date }} {{ uuid() }}"
    `,
  });
  const dataOf = async (...runs) => {
    for (const flags of runs) assert.equal((await app.run(flags)).code, 0);
    return app.taken().sort();
  };
  const usual = await dataOf(["--seed=a"]);
  assert.equal(new Set(usual.map((line) => line.slice(2))).size, 6);
  assert.deepEqual(await dataOf(["--seed=a", "--concurrency=6", "--order=reversed"]), usual);
  assert.deepEqual(await dataOf(["--seed=a", "--shard=1/2"], ["--seed=a", "--shard=2/2"]), usual);
  assert.deepEqual(await dataOf(["--seed=a", "--grep=case 4"]), [usual[3]]);
  assert.notDeepEqual(await dataOf([]), await dataOf([]));
});

test("what is not a schema is refused as a model, since it would take any value", async () => {
  const named = ["api.yaml", "api.yaml#/components/schemas", "defs.json", "user.json"];
  const steps = named.map((model) => `{ fake: { model: { const: 5 } }, expect: { $model: "_data/${model}" } }`);
  const run = await project({
    ...files,
    "scenarios/_data/defs.json": '{ "$defs": { "Id": { "type": "integer" } } }',
    "scenarios/_data/user.json": '{ "id": 1, "name": "a" }',
    "scenarios/a.yaml": `scenario: a\nsteps: [${steps.join(", ")}]`,
  }).run();
  expectRun(
    run,
    2,
    ...named.map((model) => `_data/${model} is not a schema`),
    "point at one, as in _data/api.yaml#/components/schemas/Pet",
    "point at one, as in _data/defs.json#/$defs/Id",
    "a schema has keywords such as type and properties",
  );
});
