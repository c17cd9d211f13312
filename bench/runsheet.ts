import { numbers, type Tool } from "./work.ts";

export const scenario = (n: number | string): string => `scenario: item ${n}
steps:
  - http.post: { url: /items, json: { name: "old ${n}" } }
    as: created
    expect: { status: 201, body: { name: "old ${n}" } }
  - http.get: /items/{{ created.body.id }}
    expect: { status: 200, body: { name: "old ${n}" } }
  - http.put:
      url: /items/{{ created.body.id }}
      json: { name: "new ${n}" }
    expect: { status: 200, body: { name: "new ${n}" } }
  - http.get: /items/{{ created.body.id }}
    expect: { status: 200, body: { name: "new ${n}" } }
  - http.delete: /items/{{ created.body.id }}
    expect: { status: 204 }
`;

const richScenario = (n: number): string =>
  scenario(n)
    .replace(
      "steps:",
      "description: |\n  An item is made, read, changed and deleted.\n  Each answer is checked.\nsteps:",
    )
    .replace(
      `expect: { status: 200, body: { name: "new ${n}" } }`,
      `expect: &changed { status: 200, body: { name: "new ${n}" } }`,
    )
    .replace(`expect: { status: 200, body: { name: "new ${n}" } }`, "expect: *changed");

const CONTRACT = `openapi: 3.1.0
info: { title: Items, version: "1" }
paths:
  /items:
    post:
      requestBody: { $ref: "#/components/requestBodies/Item" }
      responses: { "201": { $ref: "#/components/responses/Item" } }
  /items/{id}:
    parameters: [{ name: id, in: path, required: true, schema: { type: integer } }]
    get:
      responses: { "200": { $ref: "#/components/responses/Item" } }
    put:
      requestBody: { $ref: "#/components/requestBodies/Item" }
      responses: { "200": { $ref: "#/components/responses/Item" } }
    delete:
      responses: { "204": { description: Gone } }
components:
  requestBodies:
    Item:
      required: true
      content:
        application/json:
          schema: { type: object, required: [name], properties: { name: { type: string } } }
  responses:
    Item:
      description: An item
      content:
        application/json:
          schema: { type: object, required: [id, name], properties: { id: { type: integer }, name: { type: string } } }
`;

const ENTRY = 'import { register } from "runsheet";\n\nawait register();\n';

export const runsheet: Tool = {
  name: "Runsheet",
  command: () => ["--test"],
  files({ cases, concurrency, asMatrix, isRichYaml, hasContract }, url) {
    const contract = hasContract ? '\n[plugins.openapi]\nspec = "openapi.yaml"\n' : "";
    return {
      "scenarios.test.mjs": ENTRY,
      "runsheet.config.toml": `[run]\nconcurrency = ${concurrency}\n\n[plugins.http]\nbase_url = "${url}"\n${contract}`,
      ...(hasContract && { "openapi.yaml": CONTRACT }),
      ...(asMatrix
        ? { "scenarios/all.yaml": `${scenario("{{ n }}")}matrix: { n: "{{ range(${cases}) }}" }\n` }
        : Object.fromEntries(
            numbers(cases).map((n) => [`scenarios/item-${n}.yaml`, isRichYaml ? richScenario(n) : scenario(n)]),
          )),
    };
  },
};
