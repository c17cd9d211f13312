import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project, WAYS } from "../support/project.ts";

const withPlugin = (body, scenarios = "scenario: a\nsteps: [assert: true]", config = "") =>
  project({
    "runsheet.config.toml": `[project]\nplugins = ["./audit.js"]\n${config}`,
    "audit.js": `import { definePlugin } from "runsheet";\nexport default definePlugin({ name: "audit", ${body} });`,
    "scenarios/a.yaml": scenarios,
  });

test("a TypeScript plugin gives actions, options, matchers, filters and commands", async () => {
  const app = project({
    "runsheet.config.toml": '[plugins.audit]\nprefix = "{{ 1 + 1 }}: "',
    "plugins/audit.ts": `
      import { definePlugin } from "runsheet";
      export default definePlugin<{ prefix: string }>({
        name: "audit",
        options: { type: "object", properties: { prefix: { type: "string" } } },
        actions: {
          note: { description: "Notes.", schema: { type: "string" }, run: (text: string, step) => step.options.prefix + text },
        },
        matchers: { even: { description: "Is even.", match: (actual) => Number(actual) % 2 === 0 || "is odd" } },
        filters: { twice: (value: number) => value * 2 },
        commands: { hello: { description: "Greets.", arguments: "<name>", run: ({ args }) => void console.log("hi", args[0]) } },
      });
    `,
    "scenarios/a.yaml": `
      scenario: passes
      steps:
        - { audit.note: a, expect: "2: a" }
        - { value: "{{ 3 | twice }}", expect: { $even: true } }
      ---
      scenario: fails
      steps: [{ value: 3, expect: { $even: true } }]
      ---
      scenario: is checked again once filled
      steps: [{ audit.note: "{{ 1 }}", expect: {} }]
    `,
  });
  const folder = ["--plugin-dir", "plugins"];
  expectRun(await app.run(folder), 1, "✓ passes", "is odd", "must be text, is 1", "1 passed");
  expectRun(await app.cli(["hello", "Ada", ...folder]), 0, "hi Ada");
  expectRun(await app.cli(["hello", ...folder]), 2, "runsheet hello needs <name>");
  expectRun(await app.cli(["plugins", "audit", ...folder]), 0, /audit\.note +Notes\./, /\$even +Is even\./);
});

test("a plugin loads from an npm package", async () => {
  const app = project({
    "runsheet.config.yaml": "project: { plugins: [team-plugin] }",
    "node_modules/team-plugin/package.json": '{ "type": "module", "exports": { "import": "./main.js" } }',
    "node_modules/team-plugin/main.js":
      'export default { name: "team", actions: { team: { description: "x", run: () => 1 } } };',
    "scenarios/a.yaml": "scenario: a\nsteps: [{ team: {}, expect: 1 }]",
  });
  expectRun(await app.run(), 0, "1 passed");
});

test("a faulty plugin is refused by name", async () => {
  const table = [
    [
      "acions: {}",
      'runsheet.config.toml:2:12 audit.js is not a valid plugin: unknown key "acions"; did you mean "actions"?',
    ],
    [
      'actions: { a: { description: "x" } }',
      "runsheet.config.toml:2:12 audit.js is not a valid plugin: actions.a needs a run function",
    ],
    [
      'subscribe(events) { events.on("scenarioPased", () => {}); }',
      'plugin "audit" listens to an unknown event "scenarioPased"',
    ],
    [
      'subscribe(events) { events.on("argParse", (event) => event.addFlag({ name: "seed" })); }',
      'plugin "audit" failed in its argParse listener: the flag --seed is taken',
    ],
    [
      'subscribe(events) { events.on("startup", (event) => { event.cases = []; }); }',
      "nothing to run: a plugin's startup listener dropped every case",
    ],
    [
      'subscribe(events) { events.on("startup", ({ cases }) => cases.push(cases[0])); }',
      "a plugin's startup listener may reorder or drop cases, but not add or repeat any",
    ],
    [
      'oops: (() => { throw new Error("no database"); })()',
      "runsheet.config.toml:2:12 cannot load the plugin audit.js: no database",
    ],
  ];
  const said = [];
  for (const [body] of table) {
    const { code, stderr } = await withPlugin(body).cli(["list"]);
    assert.equal(code, 2, body);
    said.push([body, stderr.split("\n")[0]]);
  }
  assert.deepEqual(said, table);
});

test("all 13 events come in order", async () => {
  const names =
    "configLoaded argParse argParsed startup scenarioSkipped scenarioRun stepRun stepPassed stepFailed scenarioPassed scenarioFailed scenarioReported cleanup";
  const app = withPlugin(
    `subscribe(events) {
      const heard = [];
      for (const name of "${names}".split(" ")) events.on(name, async () => { await null; heard.push(name); });
      events.on("startup", ({ cases }) => cases.reverse());
      events.on("cleanup", ({ report }) => console.log(heard.join(" "), report.cases.map((each) => each.status).join()));
    }`,
    "scenario: c\nsteps: [assert: false]\n---\nscenario: b\nsteps: [assert: true]\n---\nscenario: a\nskip: true\nsteps: [assert: true]",
  );
  const failing = "scenarioRun stepRun stepFailed scenarioFailed";
  const expected = [
    "configLoaded argParse argParsed startup",
    "scenarioSkipped scenarioReported",
    "scenarioRun stepRun stepPassed scenarioPassed scenarioReported",
    `${failing} ${failing} scenarioReported`,
    "cleanup skipped,passed,failed",
  ];
  expectRun(await app.run(["--reruns=1"]), 1, expected.join(" "));
});

test("an error in a listener fails the run, and names the plugin", async () => {
  for (const name of ["scenarioRun", "stepRun", "stepPassed", "scenarioPassed", "scenarioReported", "cleanup"]) {
    const app = withPlugin(`subscribe(events) { events.on("${name}", () => { throw new Error("objects"); }); }`);
    expectRun(await app.run(), 1, new RegExp(`plugin "audit".*${name}.*objects`));
  }
});

test("a plugin's own flag works under both ways, and shows in help", async () => {
  const app = withPlugin(
    `actions: { level: { description: "x", run: (_args, step) => step.flags.audit_level } },
     subscribe: (events) => events.on("argParse", ({ addFlag }) => addFlag({ name: "audit-level", value: "n", type: "integer", description: "How deep" }))`,
    "scenario: a\nsteps: [{ audit.level: {}, expect: 3 }]",
  );
  for (const begin of Object.values(WAYS)) expectRun(await begin(app, ["--audit-level", "3"]).done, 0);
  expectRun(await app.run(["--help"]), 0, /--audit-level <n> +How deep/);
});

test("step.shared is made once and closed last, while step.state is each case's own", async () => {
  const app = withPlugin(
    `actions: { visit: { description: "x", async run(_args, step) {
      await step.shared("pool", async ({ defer }) => { console.log("open"); defer(() => console.log("close")); });
      step.deferGlobal(() => console.log("global"));
      return step.state("visits", () => []).push(1);
    } } }`,
    "scenario: a\nmatrix: { n: [1, 2] }\nsteps: [{ audit.visit: {}, expect: 1 }, { audit.visit: {}, expect: 2 }]",
  );
  const run = await app.run(["--concurrency=2"]);
  expectRun(run, 0);
  assert.equal(run.stdout.match(/^(open|close|global)$/gm).join(), "open,global,global,global,global,close");
});

test("artifacts are saved for each case, and a whole run leaves none from an earlier one", async () => {
  const app = project({
    "scenarios/_a.txt": "from a file",
    "scenarios/a.yaml":
      "scenario: old\nsteps: [attach: _a.txt, attach: { content: { a: 1 }, name: ../../out.json }, assert: true]",
  });
  const saved = () =>
    readdirSync(join(app.dir, ".runsheet/artifacts"), { recursive: true })
      .filter((name) => name.includes("/"))
      .sort();
  expectRun(await app.run(), 0);
  assert.deepEqual(saved(), ["old-a3f4aa43686a2ff9/_a.txt", "old-a3f4aa43686a2ff9/out.json"]);
  app.write({ "scenarios/a.yaml": "scenario: new\nsteps: [attach: _a.txt, assert: true]" });
  expectRun(await app.run(), 0);
  assert.deepEqual(
    saved().map((name) => app.read(`.runsheet/artifacts/${name}`)),
    ["from a file"],
  );
});
