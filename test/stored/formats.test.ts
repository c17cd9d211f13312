// v1/ holds what a release stored for the scenarios beside it. These files never change: a new version gets a new folder.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";

const stored = (name) => readFileSync(new URL(`v1/${name}`, import.meta.url), "utf8");
const [failedName] = readdirSync(new URL("v1/last-failed", import.meta.url));

function projectWith(change = (text) => text) {
  return project({
    "scenarios/a.yaml": stored("scenarios.yaml"),
    "results.jsonl": change(stored("results.jsonl")),
    "recording.har": change(stored("recording.har")),
    [`.runsheet/last-failed/${failedName}`]: change(stored(`last-failed/${failedName}`)),
  });
}

test("version 1 of each stored format opens whole", async () => {
  const app = projectWith();
  expectRun(
    await app.cli(["report", "results.jsonl", "--reporter=json=again.jsonl"]),
    1,
    "2 passed, 1 failed",
    "expected 2, got 4",
  );
  const casesIn = (text) =>
    text
      .trim()
      .split("\n")
      .map(JSON.parse)
      .filter(({ type }) => type === "case");
  assert.deepEqual(casesIn(app.read("again.jsonl")), casesIn(stored("results.jsonl")));
  expectRun(await app.cli(["openapi", "recording.har"]), 0, "/items/{id}:", "name: tea");
  expectRun(await app.run(["--last-failed"]), 1, "✗ a sum of 2", "0 passed, 1 failed");
});

test("a version from a later release is refused", async () => {
  const app = projectWith((text) => text.replace(/"version": ?1\b/, '"version": 99'));
  for (const args of [
    ["report", "results.jsonl"],
    ["openapi", "recording.har"],
    ["run", "--last-failed"],
  ])
    expectRun(await app.cli(args), 2, "a newer Runsheet");
});
