import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { keysAsWritten, numberAsTyped } from "../../src/base/written.ts";
import { readDocument, readDocuments } from "../../src/source/read.ts";
import { folderWith } from "../support/project.ts";

const fileOf = (name, text) => join(folderWith({ [name]: text }), name);

test("every reader keeps the order of keys and the digits of numbers", () => {
  const texts = {
    "a.yaml": 'form: { sig: x, "20": a, 3: b }\nprice: 12.00',
    "a.json": '{"form": {"sig": "x", "20": "a", "3": "b"}, "price": 12.00}',
    "a.toml": 'price = 12.00\nform.sig = "x"\nform.20 = "a"\nform."3" = "b"',
  };
  for (const [name, text] of Object.entries(texts)) {
    const { data } = readDocument(fileOf(name, text));
    assert.deepEqual([keysAsWritten(data.form), numberAsTyped(data, "price")], [["sig", "20", "3"], "12.00"], name);
  }
});

test("someone else's file is read with what would be refused in the user's own", () => {
  const table = [
    ["a.yaml", "zip: 044925", { zip: "044925" }],
    ["a.yaml", "big: 1e999", { big: "1e999" }],
    ["a.yaml", "text: “quoted”", { text: "“quoted”" }],
    ["a.yaml", "a: 1\na: 2", { a: 2 }],
    ["a.yaml", "a: !own x", { a: "x" }],
    ["a.json", '{"a": 1, "a": 2}', { a: 2 }],
  ];
  for (const [name, text, data] of table) {
    assert.throws(() => readDocument(fileOf(name, text)), { name: "InvalidInput" }, text);
    assert.deepEqual(readDocument(fileOf(name, text), { foreign: true }).data, data);
  }
});

test("each of a thousand documents, and each value of one long line, has its own position", () => {
  const documents = readDocuments(fileOf("a.yaml", "scenario: a\nsteps: [assert: false]\n---\n".repeat(1000)));
  const lines = documents.map((document) => document.locate(["steps", 0, "assert"]).line);
  assert.deepEqual(
    lines,
    Array.from({ length: 1000 }, (_each, index) => index * 3 + 2),
  );

  const long = readDocument(fileOf("a.json", `[${"1.10,".repeat(20_000)}"end"]`));
  const { column, text, textStart } = long.locate([20_000]);
  assert.deepEqual([column, text.slice(column - 1 - textStart), text.length < 20_000], [100_002, '"end"]', true]);
});
