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
          schema: table({ in: { type: "array" }, where: {} }, ["where"]),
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

const CARELESS = `
  import { ActionError, CheckFailure } from "runsheet/kit";

  const action = (run, more) => ({ description: "Careless.", run, ...more });
  const matching = (run) => action(run, { matchers: ["like"] });
  const scheme = (apply) => ({ description: "Careless.", apply });
  export default {
    name: "p",
    actions: {
      unawaited_call: action((_args, step) => void step.forPlugin("p").call("assert", "1 == 2")),
      unawaited: matching((_args, step) => step.matcher("like")(1).length > 0),
      misspelt: matching((_args, step) => step.matcher("lik")?.(1)),
      as_boolean: matching(async (_args, step) => Boolean(await step.matcher("like")(1))),
      handed_back: matching((_args, step) => step.matcher("like")(1)),
      promised: matching((_args, step) => { throw new CheckFailure(step.matcher("like")(1)); }),
      count: matching(async (_args, step) => {
        const lists = await Promise.all([1, 2, 3].map(step.matcher("like")));
        return lists.filter((list) => list.length === 0).length;
      }),
      returned: action(() => new CheckFailure("too slow")),
      texts: action(() => { throw new CheckFailure(["too slow"]); }),
      odd: action(() => { throw new CheckFailure([{ message: "a", path: 5 }]); }),
      bare: action(() => { throw new ActionError("no way"); }),
      async_check: action(() => 1, { check: async () => { throw new Error("late"); } }),
    },
    auth: {
      copy: scheme((request) => ({ ...request, headers: [["A", "b"]] })),
      keyed: scheme((request) => { request.headers.A = "b"; }),
    },
    commands: { many: { description: "Careless.", run: () => 256 } },
  };`;

test("a careless plugin gives no false pass", () => {
  const withAuth = (name) => `{mock.serve: [{path: /}], as: m}, {http.get: {url: '{{ m.url }}', auth: {${name}: x}}}`;
  const notInPlace = 'mistake: the auth scheme of plugin "p" must change the request in place';
  return expectOutcomes(
    [
      ["{p.unawaited_call: {}, catch: e}", 'mistake: plugin "p" did not await step.call("assert")'],
      ["{p.unawaited: {like: 2}}", 'mistake: plugin "p" did not await the matcher "like"'],
      ["{p.misspelt: {like: 2}}", 'mistake: plugin "p" ended without using "like"'],
      ["{p.as_boolean: {like: 2}}", 'mistake: plugin "p" never looked at the mismatches of "like"'],
      ["{p.handed_back: {like: 2}}", 'mistake: plugin "p" never looked at the mismatches of "like"'],
      ["{p.promised: {like: 2}}", "mistake: a plugin gave its error something that is no problem"],
      ["{p.count: {like: {$gt: 1}}, expect: 2}", "passed"],
      ["{p.returned: {}}", 'mistake: plugin "p" returned its CheckFailure: too slow'],
      ["{p.texts: {}}", "check: too slow"],
      ["{p.odd: {}}", "error: the outcome of this case could not be read"],
      ["{p.bare: {}}", "error: no way"],
      [withAuth("copy"), notInPlace],
      [withAuth("keyed"), notInPlace],
    ],
    { files: { "plugins/p.js": CARELESS }, args: ["--plugin-dir", "plugins"] },
  );
});

test("code that would never be waited for, or an exit code that would wrap, is refused", async () => {
  const app = project({
    "runsheet.config.toml": '[project]\nplugins = ["p.js"]',
    "p.js": CARELESS,
    "more/g.js": 'export default { name: "g", actions: { g: { description: "A generator.", async *run() {} } } };',
    "scenarios/a.yaml": "scenario: a\nsteps: [{ p.async_check: {}, expect: 1 }]",
  });
  expectRun(await app.check(), 2, "a.yaml:2:", "its check gave a promise, and a check cannot wait");
  expectRun(await app.check(["--plugin-dir", "more"]), 2, "actions.g.run is a generator");
  expectRun(await app.cli(["many"]), 2, 'the command many of plugin "p" gave 256 as its exit code');
});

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
