import assert from "node:assert/strict";
import { test } from "node:test";
import { plain } from "../../src/base/colors.ts";
import { touchedScenarios } from "../../src/cli/watch-scope.ts";
import { runFailure } from "../../src/report/merge.ts";
import { createOutput } from "../../src/report/output.ts";
import { gapsInShards } from "../../src/report/shards.ts";
import { formatClosingList, gistOf } from "../../src/report/text/closing.ts";
import { excerptOf } from "../../src/report/text/excerpt.ts";
import { formatFailure } from "../../src/report/text/failure.ts";
import { formatSection } from "../../src/report/text/summary.ts";
import { visible } from "../../src/source/print.ts";

const lines = (count, line) => Array.from({ length: count }, (_each, index) => line(index));
const shown = (problem, details = []) =>
  formatFailure(createOutput().publish({ ...runFailure("CheckFailure", [problem]), details }), { paint: plain });

test("nothing from outside is a command to a terminal or a CI server", () => {
  const table = [
    ["a\n  ::stop-commands::x", "a\n  \\x3a:stop-commands::x"],
    ["a\r::error::x", "a\\x0d::error::x"],
    [
      "a ###[error]x ##vso[task.complete] ##teamcity[x]",
      "a #\\x23#[error]x \\x23#vso[task.complete] \\x23#teamcity[x]",
    ],
    ["[[[ATTACHMENT|x]]", "[\\x5b[ATTACHMENT|x]]"],
    ["\x1b]8;;x\x07\x9b2J\u202e", "\\x1b]8;;x\\x07\\x9b2J\\u202e"],
    ["::1\na::b [[1]] ## a", "::1\na::b [[1]] ## a"],
  ];
  for (const [text, expected] of table) assert.deepEqual([visible(text), visible(expected)], [expected, expected]);
});

test("the first difference is shown however long the sides are", () => {
  for (const length of [900, 30_000]) {
    const [expected, actual] = ["X", "Y"].map((middle) => "a".repeat(length) + middle + "b".repeat(length));
    assert.match(shown({ message: "differs", expected, actual }), /^- …a+Xb+…\n\+ …a+Yb+…$/m);
  }
  for (const count of [100, 3000]) {
    const [expected, actual] = ["e", "f"].map((letter) => `same\n${lines(count, (n) => letter + n).join("\n")}`);
    assert.match(shown({ message: "differs", expected, actual }), /^- e0$.*^\+ f0$/ms);
  }
});

test("the excerpt of a body is the part that the failure is about", () => {
  const items = lines(3000, (id) => ({ id, name: `item ${id}` }));
  const text = JSON.stringify({ items, message: "partly done" }, undefined, 2);
  const excerpt = (message, body = text) => excerptOf({ title: "response body", text: body }, [{ message }]);
  assert.equal(
    excerpt("status: expected 201"),
    '{"items": [{"id": 0, "name": "item 0"}, {"id": 1, "name": "item 1"}, … 2998 more], "message": "partly done"}',
  );
  assert.equal(excerpt("r.body.items[2900].name is 1"), 'body.items[2900] is {"id": 2900, "name": "item 2900"}');
  assert.equal(excerpt("", `<html><style>${"a{}".repeat(300)}</style><h1>Down</h1>`), "(the page's text) Down");
  assert.equal(excerpt("", lines(50, String).join("\n")), "0\n1\n2\n… 41 more lines\n44\n45\n46\n47\n48\n49");
  assert.equal(excerpt("", '{"a": 1}'), undefined);
});

test("a curl line is never cut", () => {
  const text = `curl http://a --data-raw ${"x".repeat(300_000)}`;
  assert.ok(shown({ message: "a" }, [{ title: "curl", text }]).includes(`curl: ${text}`));
});

test("the closing list and a checklist stay short", () => {
  const gist = { title: "t", place: "a.yaml:1:1", reasons: ["one", "two"], evidence: "GET /" };
  for (let count = 1; count < 60; count++) {
    const list = formatClosingList(Array(count).fill(gist), plain);
    assert.ok(list.split("\n").length <= 36 && list.includes("one"), list);
  }
  const section = { title: "API", checklist: lines(2602, (n) => ({ label: `GET /${n}`, done: false })) };
  assert.match(formatSection(section, { most: 20 }), /GET \/19\n {2}… and 2,582 more/);
  assert.match(formatSection(section), /GET \/2601$/);
});

test("the gist of a deeply nested failure is found", () => {
  let step = { label: "a", status: "failed", steps: [] };
  for (let depth = 0; depth < 60; depth++) step = { ...step, steps: [step] };
  const failures = [{ ...runFailure("Error", [{ message: "deep" }]), details: [{ title: "a", text: "b" }] }];
  const steps = [{ label: "b", status: "passed", summary: "GET /", steps: [] }, step];
  const gist = gistOf({ title: "t", file: "a.yaml", line: 1, attempts: [{ status: "failed", steps, failures }] });
  assert.deepEqual(gist, { title: "t", place: "a.yaml:1", reasons: ["deep"], evidence: "GET /" });
});

test("shards must add up to whole runs of one selection", () => {
  const shard = (name, selection, ids, total = ids.length) => ({
    source: `${name[0]}.json`,
    info: { shard: name, selection, total },
    summary: {},
    caseIds: [...ids],
  });
  const gaps = (...records) =>
    gapsInShards(records)
      .map(({ message }) => message)
      .join();
  assert.equal(gaps(shard("1/2", "x", "ac"), shard("2/2", "x", "b")), "");
  assert.equal(
    gaps(shard("1/2", "x", "a"), shard("2/2", "x", "b"), shard("1/2", "y", "b"), shard("2/2", "y", "c")),
    "",
  );
  assert.equal(gaps(shard("1/2", undefined, "ac"), shard("2/2", "x", "b")), "");
  assert.match(
    gaps(shard("1/2", "x", "a"), shard("2/2", "y", "c")),
    /^1.json .* and 2.json .* different files or selections/,
  );
  assert.match(gaps(shard("1/2", undefined, "ac"), shard("2/2", undefined, "ac")), /both hold "a"/);
  assert.match(gaps(shard("1/2", undefined, "a"), shard("2/2", undefined, "bc")), /different files/);
  assert.match(gaps(shard("1/2", "x", "a", 2), shard("2/2", "x", "b")), /holds 1 of its 2 cases/);
  assert.match(gaps(shard("1/2", "x", "a"), shard("2/3", "x", "b")), /shard 2\/2,.*shard 1\/3, 3\/3/);
});

test("a change touches the scenarios that name it, at any remove", { skip: process.platform === "win32" }, () => {
  const after = new Map(
    Object.entries({
      "/s/one.yaml": "scenario: a\nsteps: [use: member]",
      "/s/two.yaml": "scenario: b\nparams: rows.csv",
      "/s/contexts/people.yaml": "context: member\nsteps: [call: ../_signup.ts]",
      "/s/_signup.ts": 'import "./_hash";',
      "/s/_hash.ts": "",
    }),
  );
  const touched = (file, settings = "") =>
    touchedScenarios({ files: [file], folder: "/s", before: after, after, settings });
  assert.deepEqual(touched("/s/two.yaml"), ["/s/two.yaml"]);
  assert.deepEqual(touched("/s/rows.csv"), ["/s/two.yaml"]);
  assert.deepEqual(touched("/s/_hash.ts"), ["/s/one.yaml"]);
  for (const everything of [
    touched("/src/app.ts"),
    touched("/s/loose.bin"),
    touched("/s/_hash.ts", 'use = ["member"]'),
  ])
    assert.equal(everything, undefined);
});
