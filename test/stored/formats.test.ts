// v1/ holds what a release stored for the scenarios beside it. These files never change: a new version gets a new folder.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { decodeFromCompressedBase64 } from "hdr-histogram-js";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";

const stored = (name) => readFileSync(new URL(`v1/${name}`, import.meta.url), "utf8");
const [failedName] = readdirSync(new URL("v1/last-failed", import.meta.url));

function projectWith(change = (text) => text) {
  return project({
    "scenarios/a.yaml": stored("scenarios.yaml"),
    "results.jsonl": change(stored("results.jsonl")),
    "load.json": change(stored("load.json")),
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

test("version 1 of a saved load test opens whole", async () => {
  const app = projectWith();
  expectRun(
    await app.cli(["report", "load.json", "--baseline=load.json", "--save=again.json"]),
    1,
    "5 cases failed like this",
    "expected 2, got 4",
    /GET \/items\/\{id\} +10 +10\/s +0 /,
    "✗ errors < 1%: was 25%",
    "✓ no slower than the baseline: 1 operation compared",
  );
  // A histogram's header says how far it had grown, which is no part of what it holds.
  const timesIn = (histogram) =>
    Array.from({ length: 101 }, (_each, percent) =>
      decodeFromCompressedBase64(histogram).getValueAtPercentile(percent),
    );
  const opened = (text) => JSON.parse(text, (key, value) => (key === "histogram" ? timesIn(value) : value));
  assert.deepEqual(opened(app.read("again.json")), opened(stored("load.json")));
});

test("a saved load test that was damaged is refused, with the place", async () => {
  const app = projectWith();
  for (const [from, to, message] of [
    ['"version": 1', '"version": "1"', "version must be the number 1"],
    ['"name": "an item is read"', '"name": null', "scenarios/0/name must be string"],
    ['"errors": 0', '"errors": "0"', "operations/0/errors must be integer"],
    ['"thresholds"', '"limits"', "it must have required property 'thresholds'"],
  ]) {
    app.write({ "load.json": stored("load.json").replace(from, to) });
    expectRun(await app.cli(["report", "load.json"]), 2, `load.json is not whole: ${message}`);
  }
});

test("what judges a load test is refused on the results of a run", async () => {
  const app = projectWith();
  for (const [flag, value] of [
    ["--threshold", "p95 < 1h"],
    ["--baseline", "load.json"],
  ])
    expectRun(await app.cli(["report", "results.jsonl", flag, value]), 2, `${flag} is for load tests`);
});

test("a version from a later release is refused", async () => {
  const app = projectWith((text) => text.replace(/"version": ?1\b/, '"version": 99'));
  for (const args of [
    ["report", "results.jsonl"],
    ["report", "load.json"],
    ["openapi", "recording.har"],
    ["run", "--last-failed"],
  ])
    expectRun(await app.cli(args), 2, "a newer Runsheet");
});
