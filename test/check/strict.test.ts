import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { RULES } from "../../src/base/rules.ts";
import { expectRun } from "../support/expect.ts";
import { packageRoot, project } from "../support/project.ts";

const SUSPECT = "scenario: a\nparams: _rows.yaml\nsteps: [assert: true]\n";
const files = { "scenarios/a.yaml": SUSPECT, "scenarios/_rows.yaml": "- version: 1.10" };

test("a warning fails run, list, check and node --test only when they are strict", async () => {
  const app = project(files);
  expectRun(await app.run(), 0, "allow: changed-number", "1 passed");
  for (const command of ["run", "list"])
    expectRun(await app.cli([command, "--strict"]), 2, "scenarios/_rows.yaml:1:12", "a strict run allows no warnings");
  app.write({ "runsheet.config.toml": "[run]\nstrict = true" });
  expectRun(await app.nodeTest(), 1, "a strict run allows no warnings");
  const checked = await app.check(["--format=json"]);
  const { version, diagnostics } = JSON.parse(checked.stdout);
  assert.deepEqual(
    [checked.code, version, diagnostics.map(({ severity, rule, line }) => [severity, rule, line])],
    [
      2,
      1,
      [
        ["warning", "changed-number", 1],
        ["error", undefined, undefined],
      ],
    ],
  );
});

test("a rule is accepted by the flag, the config, or the scenario that reads a data file", async () => {
  const app = project(files);
  expectRun(await app.check(["--strict", "--allow=changed-number"]), 0);
  expectRun(await app.check(["--allow=chnged-number"]), 2, '--allow: unknown rule "chnged-number"');
  app.write({ "runsheet.config.toml": '[run]\nallow = ["changed-number"]' });
  expectRun(await app.check(["--strict"]), 0);
  app.write({ "runsheet.config.toml": "", "scenarios/a.yaml": `${SUSPECT}allow: changed-number` });
  expectRun(await app.check(["--strict"]), 0);
});

test("the manual lists every rule", () => {
  const rows = readFileSync(join(packageRoot, "docs/warnings.md"), "utf8").matchAll(/^\| `([a-z-]+)` \| (.*) \|$/gm);
  assert.deepEqual(Object.fromEntries([...rows].map(([, rule, meaning]) => [rule, meaning])), RULES);
});

test("a scenario that the text false would skip gets a warning", async () => {
  const app = project({ "scenarios/a.yaml": "skip_if: env.OFFLINE\nscenario: a\nsteps: [assert: true]" });
  expectRun(await app.check(["--strict"], { env: { OFFLINE: "false" } }), 2, "a.yaml:1:10", "always-true");
  expectRun(await app.check(["--strict"], { env: { OFFLINE: "true" } }), 0);
});
