import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { parse } from "yaml";
import { expectRun } from "../support/expect.ts";
import { blocksOf } from "../support/manual.ts";
import { packageRoot, project } from "../support/project.ts";

test("what the GitHub workflow uploads is enough for a report with its screenshots", async () => {
  const [workflow] = blocksOf(readFileSync(join(packageRoot, "docs/ci.md"), "utf8"));
  const { scenarios, report } = parse(workflow.text).jobs;
  const commandOf = ({ steps }) => steps.find(({ run }) => run?.startsWith("npx runsheet")).run;
  const argsOf = (command) => command.split(" ").slice(2);
  const upload = scenarios.steps.find(({ uses }) => uses?.startsWith("actions/upload-artifact")).with;
  assert.equal(upload["include-hidden-files"], true);

  const picture = readFileSync(join(packageRoot, "docs/report.png"));
  const shard = project({
    "scenarios/page.png": picture,
    "scenarios/page.yaml": "scenario: a page\nsteps:\n  - attach: page.png\n  - assert: 1 == 2\n",
  });
  const command = commandOf(scenarios)
    .replace(/\$\{\{.*?\}\}/g, "1")
    .replace("1/4", "1/1");
  expectRun(await shard.cli(argsOf(command)), 1, "1 failed");

  const merger = project();
  for (const path of upload.path.trim().split("\n"))
    cpSync(join(shard.dir, path), join(merger.dir, path), { recursive: true });
  expectRun(await merger.cli(argsOf(commandOf(report))), 1, "1 failed");
  assert.ok(merger.read("report.html").includes(picture.toString("base64")), "the report holds the picture");
});
