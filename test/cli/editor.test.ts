import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Ajv } from "ajv";
import { parse as parseToml } from "smol-toml";
import { expectRun } from "../support/expect.ts";
import { packageRoot, project } from "../support/project.ts";
import { openEditor } from "./language-server.ts";

const steps = (text) => `scenario: a\nsteps:\n  - ${text}\n`;
const read = (...path) => readFileSync(join(packageRoot, ...path), "utf8");

/** The example suite's files and the manual's, with one extension. */
function examples(extension) {
  const names = readdirSync(join(packageRoot, "scenarios"), { recursive: true }).filter(
    (name) => name.endsWith(extension) && !/(^|\/)_/.test(name),
  );
  // The schema that ships cannot know the actions of a page's own plugins.
  const manual = readdirSync(join(packageRoot, "docs")).filter(
    (name) => name.endsWith(".md") && !read("docs", name).includes("\nplugins = ["),
  );
  const block = new RegExp(`^\`\`\`\\w+ scenarios/\\S+${extension}\\n(?!#)(.*?)^\`\`\``, "gms");
  return [
    ...names.map((name) => read("scenarios", name)),
    ...manual.flatMap((name) => [...read("docs", name).matchAll(block)].map(([, text]) => text)),
  ];
}

test("with the settings from init, the language server flags, completes and explains", async (t) => {
  const app = project();
  await app.cli(["init"]);
  const editor = await openEditor(t, app.dir, JSON.parse(app.read(".vscode/settings.json"))["yaml.schemas"]);
  assert.deepEqual(await editor.problems(steps("http.get: /a\n    expct: 1")), ["4 Property expct is not allowed."]);
  assert.match((await editor.problems(steps("http.get: { url: /a, qeury: {} }"))).join(), /qeury/);
  assert.match(String(await editor.completions(steps("http.g|"))), /http.get/);
  assert.match(String(await editor.completions(steps("http.get:\n      url: /a\n      |"))), /follow_redirects/);
  assert.match(await editor.hover(steps("ht|tp.get: /a")), /Sends a GET request/);
  assert.match(String(await editor.completions(steps("http.get: /a\n    expect:\n      |"))), /duration_ms/);
  assert.match(String(await editor.completions(steps("then: a\n    expect:\n      |"))), /status/);
  assert.deepEqual(await editor.problems(steps("http.get: /a\n    expect: { status_code: 200 }")), [
    "4 Property status_code is not allowed.",
  ]);
  assert.match(String(await editor.completions(steps("receive:\n      where:\n        |"))), /\$contains/);
  assert.match(String(await editor.completions(steps("log: a\n    allow: |"))), /unchecked-status/);

  const templated = steps(
    `http.get: { url: /a, retry: { attempts: "{{ n }}" }, headers: "{{ all }}", follow_redirects: "{{ n }}" }\n    ensure: "{{ how }}"\n    timeout: "{{ n }}s"`,
  );
  const accepted = [templated, app.read("scenarios/first.yaml"), ...examples(".yaml")];
  assert.ok(accepted.length > 30);
  assert.deepEqual(
    await Promise.all(accepted.map(editor.problems)),
    accepted.map(() => []),
  );
});

test("the project's own schema knows its plugins, contexts and models", async (t) => {
  const app = project({
    "runsheet.config.toml": '[project]\nplugins = ["audit.js"]',
    "audit.js":
      'export default { name: "audit", actions: { note: { description: "Notes.", schema: { type: "integer" }, run() {} } }, params: { sheet: { description: "Rows.", schema: { properties: { sheet: { type: "string" } } }, rows: () => [] } } };',
    "scenarios/contexts/a.yaml": "context: admin\nsteps: [log: a]",
    "scenarios/models/a.yaml": "model: Invoice\nschema: {}",
  });
  expectRun(await app.cli(["schema"]), 0, "wrote runsheet.schema.json");
  const editor = await openEditor(t, app.dir, { "./runsheet.schema.json": ["scenarios/*.yaml"] });
  assert.match(String(await editor.completions(steps("use: |"))), /admin/);
  assert.match(String(await editor.completions(steps("fake: |"))), /Invoice/);
  assert.match(String(await editor.completions(steps("expect:\n      body:\n        $model: |"))), /Invoice/);
  assert.deepEqual(await editor.problems(steps("audit.note: 1")), []);
  const withParams = (params) => editor.problems(`params: ${params}\n${steps("log: a")}`);
  for (const right of ["{ sheet: a, rows: 5 }", "{ file: a.csv, header: 2 }", "a.csv", "[{ a: 1 }]"])
    assert.deepEqual(await withParams(right), [], right);
  for (const wrong of ["{ sheet: [a] }", "{ shet: a }"]) assert.equal((await withParams(wrong)).length, 1, wrong);
  for (const wrong of ["audit.note: [a]", "audit.nite: 1"])
    assert.equal((await editor.problems(steps(wrong))).length, 1, wrong);
});

test("the published schemas are draft-07, and accept the TOML that ships", () => {
  const ajv = new Ajv({ strict: false, logger: false });
  const expectValid = (name, texts) => {
    const validate = ajv.compile(JSON.parse(read("schema", `${name}.schema.json`)));
    for (const text of texts)
      assert.ok(validate(structuredClone(parseToml(text))), `${text}\n${ajv.errorsText(validate.errors)}`);
    assert.equal(validate({ nonsense: 1 }), false);
  };
  expectValid("scenario", examples(".toml"));
  expectValid("config", [read("runsheet.config.toml")]);
  expectValid("phrases", [read("plugins/rest/rest.toml"), read("plugins/web/web.toml")]);
});

test("the config's [load] table is completed by editors, and checked", async (t) => {
  const app = project({ "scenarios/a.yaml": steps("assert: true") });
  const schemas = { "./node_modules/runsheet/schema/config.schema.json": ["scenarios/*.yaml"] };
  const editor = await openEditor(t, app.dir, schemas, "project");
  assert.match(String(await editor.completions("load:\n  |")), /max_running/);
  assert.deepEqual(await editor.problems("load: { rate: 5/s, operations: { GET /a: [p95 < 1s] } }"), []);
  assert.deepEqual(await editor.problems("load: { user: 5 }"), ["1 Property user is not allowed."]);
  for (const [table, code, ...words] of [
    ['rate = "5/s"\n[load.operations]\n"GET /a" = ["p95 < 1s"]', 0],
    ["user = 5", 2, "runsheet.config.toml:2:1", 'did you mean "users"?'],
    ['threshold = ["p95 is low"]', 2, "runsheet.config.toml:2:"],
  ]) {
    app.write({ "runsheet.config.toml": `[load]\n${table}\n` });
    expectRun(await app.check(), code, ...words);
  }
});
