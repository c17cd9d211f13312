import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import Database from "libsql";
import { statementsOf } from "../../plugins/sql/statements.ts";
import { tokenize } from "../../plugins/sql/tokens.ts";
import { holds, soup } from "./support.ts";

const PIECES = [
  "'",
  '"',
  "`",
  "\\",
  "--",
  "/*",
  "*/",
  "$$",
  "$1",
  "?",
  ";",
  "\n",
  " ",
  "#",
  "[",
  "]",
  "(",
  ")",
  " in ",
  "e",
  "end",
];
const dialect = fc.constantFrom("postgres", "mysql", "sqlite");
const literal = (text) => ({ kind: "literal", text });
const value = (text) => ({ kind: "value", value: text, text, source: "x", safe: false });

test("the tokens of any text are that text", () => {
  holds(300, soup(PIECES), dialect, (text, each) => {
    assert.equal(
      tokenize(text, each)
        .map((token) => token.text)
        .join(""),
      text,
    );
  });
});

test("whatever stands around a value, the SQL does not depend on it", () => {
  holds(500, soup(PIECES), soup(PIECES), soup(PIECES), dialect, (before, hostile, after, each) => {
    const outcome = (text) => {
      try {
        return statementsOf([literal(`select ${before}`), value(text), literal(after)], each).map(({ text }) => text);
      } catch (error) {
        assert.equal(error.name, "ScenarioMistake");
        return error.message;
      }
    };
    assert.deepEqual(outcome(hostile), outcome("plain"));
  });
});

test("SQLite reads a string with a value in it as the two together", () => {
  const database = new Database(":memory:");
  const text = soup(PIECES).filter((each) => !each.includes("\0"));
  holds(200, text, text, (typed, filled) => {
    const quoted = typed.replaceAll("'", "''");
    const parts = [literal(`select /* ' */ '${quoted}', '${quoted}`), value(filled), literal("' -- ;'")];
    const [statement, ...others] = statementsOf(parts, "sqlite");
    assert.deepEqual(others, []);
    assert.deepEqual(database.prepare(statement.text).raw().all(statement.values), [[typed, typed + filled]]);
  });
});
