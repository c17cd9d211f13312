import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { exampleProject } from "../support/chat.ts";
import { expectRun } from "../support/expect.ts";
import { cliFile, packageRoot, project, until } from "../support/project.ts";

test("init writes a project that passes, and overwrites nothing", async () => {
  const app = project({ "scenarios.test.mjs": null, ".gitignore": "dist\r\nlogs" });
  expectRun(await app.cli(["init"]), 0, "created  scenarios/first.yaml", "created  .vscode/settings.json");
  assert.equal(app.read(".gitignore"), "dist\r\nlogs\r\n.runsheet/\r\n");
  expectRun(await app.nodeTest(), 0, "pass 2");

  const mine = { "scenarios/first.yaml": "mine", ".vscode/settings.json": "{}", "runsheet.config.yaml": "" };
  const other = project({ ...mine, ".gitignore": "/.runsheet\n" });
  expectRun(await other.cli(["init"]), 0, "kept     runsheet.config.yaml", "kept     .gitignore");
  assert.deepEqual(Object.keys(mine).map(other.read), Object.values(mine));
  assert.ok(!other.has("runsheet.config.toml"));
});

test("--version, --help, and a command that does not exist", async () => {
  const app = project();
  expectRun(await app.cli(["--version"]), 0, JSON.parse(readFileSync(join(packageRoot, "package.json"))).version);
  expectRun(await app.cli(["--help"]), 0, "openapi", "report");
  for (const command of ["check", "list", "init", "plugins", "schema", "report", "openapi"])
    expectRun(await app.cli([command, "--help"]), 0, `Usage: runsheet ${command}`);
  expectRun(await app.cli(["chek"]), 2, 'did you mean "check"?');
});

test("plugins lists every action and phrase with its description", async () => {
  const app = project();
  expectRun(
    await app.cli(["plugins"]),
    0,
    /http\.get +Sends a GET/,
    /go to <url:quoted> +Opens a URL/,
    /expect status <code:unquoted> +Checks/,
  );
  expectRun(await app.cli(["plugins", "wbe"]), 2, 'did you mean "web"?');
});

test("--watch runs again after a change, until it is interrupted", async () => {
  const app = project({ "scenarios/a.yaml": "scenario: first\nsteps: [assert: true]" });
  const { child, seen, done } = app.startNode([cliFile, "run", "--watch", "--reporter=json=out.json"]);
  await until(() => seen.output.includes("watching for changes"));
  app.write({ "scenarios/a.yaml": "scenario: second\nsteps: [assert: false]" });
  await until(() => seen.output.split("watching for changes").length === 3);
  child.kill("SIGINT");
  expectRun(await done, 130, "✓ first", "✗ second");
});

test("--coverage shows the lines of the example service that the suite reached", async () => {
  const app = exampleProject();
  // As `npm init` leaves it, so that the service is compiled to CommonJS.
  app.write({ "package.json": "{}" });
  const run = await app.run(["--coverage", "scenarios/health.yaml"]);
  expectRun(run, 0, /server\.ts +\| +100 /, /users\.ts +\| +\d\d\.\d+ .*\| \S*\d+-\d+/);
  assert.doesNotMatch(run.stdout, /runsheet|define:/);
  const lcov = app
    .read(".runsheet/coverage/lcov.info")
    .split("end_of_record")
    .find((part) => part.includes("users.ts"));
  const lineOf = (text) =>
    app
      .read("scenarios/_service/users.ts")
      .split("\n")
      .findIndex((line) => line.includes(text)) + 1;
  assert.match(lcov, new RegExp(`^DA:${lineOf("username is taken")},0$`, "m"));
  assert.match(lcov, new RegExp(`^DA:${lineOf("POST /auth/register")},1$`, "m"));
});

test("c8 around node --test covers called TypeScript and plugins", async () => {
  const app = project({
    "runsheet.config.toml": '[project]\nplugins = ["own.ts"]',
    "own.ts": 'export default { name: "own" as string };\n',
    "sign.ts":
      'interface Unused {\n  a: 1;\n}\nexport default (n: number): string => {\n  if (n < 0) {\n    return "minus";\n  }\n  return "plus";\n};\n',
    "scenarios/a.yaml": "scenario: a\nsteps: [{ call: { function: ../sign.ts, args: 1 }, expect: plus }]",
  });
  const c8 = join(packageRoot, "node_modules/c8/bin/c8.js");
  const run = await app.startNode([c8, "--temp-directory=raw", process.execPath, "--test"]).done;
  expectRun(run, 0, /own\.ts +\| +100 /, /sign\.ts .*\| 6-7 *$/m);
});
