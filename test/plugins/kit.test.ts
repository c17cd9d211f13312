import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { packageRoot, project } from "../support/project.ts";
import { expectDiagnostics, expectOutcomes } from "../support/scenarios.ts";

const FILES = {
  "plugins/own.js": `
    import { CheckFailure, definePlugin, table } from "runsheet/kit";

    export default definePlugin({
      name: "own",
      actions: {
        find: {
          description: "The first item that fits.",
          schema: table({ in: { type: "array" }, where: {} }),
          matchers: ["where"],
          async run(args, step) {
            let problems = [];
            for (const item of args.in) {
              problems = await step.matcher("where")(item);
              if (problems.length === 0) return item;
            }
            throw new CheckFailure(problems);
          },
        },
        call: { description: "Calls an action.", run: ({ action, args }, step) => step.call(action, args) },
        loop: { description: "Calls itself.", run: (_args, step) => step.call("own.loop") },
        later: {
          description: "Calls an action at cleanup.",
          run: ({ action, args }, step) => step.defer(({ call }) => call(action, args)),
        },
      },
    });`,
};

test("an action takes matchers, and calls other actions with data", () =>
  expectOutcomes(
    [
      ["{value: 1, as: n}, {own.find: {in: [1, 2, 3], where: {$gt: '{{ n }}'}}, expect: 2}", "passed"],
      ["{own.find: {in: [{a: 1}], where: {a: 2}}}", "check: a: expected 2, got 1"],
      ["{own.call: {action: own.find, args: {in: [1, 2], where: {$gt: 1}}}, expect: 2}", "passed"],
      [
        `{value: "{{ '{' ~ '{ 1 }' ~ '}' }}", as: t}, {own.call: {action: own.find, args: {in: [1, '{{ t }}'], where: '{{ t }}'}}, expect: '{{ t }}'}`,
        "passed",
      ],
      ["{own.call: {action: fs.read, args: /nope}, expect_error: {code: ENOENT}}", "passed"],
      ["{own.call: {action: fs.raed}, catch: e}", 'mistake: plugin "own" calls an unknown action "fs.raed"'],
      ["{own.call: {action: fs.stat, args: {}}}", 'mistake: plugin "own" calls fs.stat wrongly: missing key "path"'],
      ["{own.loop: {}}", "mistake: actions call each other without end, through own.loop"],
      ["{own.later: {action: exec, args: ['false']}}", "error: false exited with code 1"],
    ],
    { files: FILES, args: ["--plugin-dir", "plugins"] },
  ));

test("a matcher argument is checked before the run", () =>
  expectDiagnostics(
    [
      ["{$gtt: 1}", '2:37 unknown operator "$gtt" (did you mean "$gt"?)'],
      ["'{{ nope }}'", '2:40 undefined variable "nope" (set it in vars or params, or with `as` in an earlier step)'],
    ],
    {
      wrap: (matcher) => `scenario: a\nsteps: [{own.find: {in: [], where: ${matcher}}}]`,
      files: { ...FILES, "runsheet.config.toml": '[project]\nplugins = ["plugins/own.js"]' },
    },
  ));

test("a plugin keeps the names that Runsheet has taken since", async () => {
  const app = project({
    "runsheet.config.toml": '[project]\nplugins = ["allow.js", "receive.js"]',
    "allow.js": `
      const command = (name) => ({ description: name, run: () => console.log("my own " + name) });
      export default {
        name: "allow",
        actions: { allow: { description: "Mine.", run: ({ user }, step) => user + step.flags.allow } },
        matchers: { snapshot: { description: "Mine.", match: (actual, wanted) => actual === wanted } },
        commands: { load: command("load"), import: command("import") },
        subscribe: (events) => events.on("argParse", ({ addFlag }) => {
          for (const name of ["allow", "update-snapshots"]) addFlag({ name, value: "text", description: "Mine." });
        }),
      };`,
    "receive.js": 'export default { name: "receive", actions: { receive: { description: "Mine.", run: () => 1 } } };',
    "scenarios/a.yaml":
      "scenario: a\nsteps: [{ allow: { user: a }, expect: { $snapshot: ab } }, { receive: x, expect: 1 }]",
  });
  expectRun(await app.run(["--allow", "b"]), 0, "1 passed");
  for (const name of ["load", "import"]) expectRun(await app.cli([name]), 0, `my own ${name}`);
});

test("the manual names every value of the kit", async () => {
  const page = readFileSync(join(packageRoot, "docs/plugins.md"), "utf8");
  const names = Object.keys(await import(join(packageRoot, "dist/kit.js")));
  assert.ok(names.includes("definePlugin"));
  assert.deepEqual(
    names.filter((name) => !page.includes(`\`${name}\``)),
    [],
  );
});
