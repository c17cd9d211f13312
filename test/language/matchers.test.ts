import { test } from "node:test";
import { expectOutcomes } from "../support/scenarios.ts";

const matching = (table, options) =>
  expectOutcomes(
    table.map(([value, matcher, outcome]) => [`{ value: ${value}, expect: ${matcher} }`, outcome]),
    options,
  );

test("an expected 0, false, empty text or null is checked", () =>
  matching([
    ["1", "0", "check: expected 0, got 1"],
    ["true", "false", "check: expected false, got true"],
    ["a", '""', 'check: expected "", got "a"'],
    ["0", "null", "check: expected null, got 0"],
    [
      "{ a: 1, b: true, c: x, d: 0 }",
      '{ a: 0, b: false, c: "", d: null }',
      'check: a: expected 0, got 1 | check: b: expected false, got true | check: c: expected "", got "x" | check: d: expected null, got 0',
    ],
    ["{}", "{ a: null }", "check: a: expected null, but the key is missing"],
    ['{ a: 0, b: false, c: "", d: null }', '{ a: 0, b: false, c: "", d: null }', "passed"],
  ]));

test("plain values match strictly, mappings by the keys named, and lists by position", () =>
  matching([
    ['"1"', "1", 'check: expected 1, got "1"'],
    ["foo", "/foo/", 'check: expected "/foo/", got "foo"'],
    ["9007199254740993", "9007199254740992", "check: expected 9007199254740992, got 9007199254740993"],
    ["9007199254740993", "9007199254740993", "passed"],
    ["{ a: { b: 1, c: 2 }, d: 3 }", "{ a: { b: 1 } }", "passed"],
    ["[1, 2]", "[1]", "check: expected 1 item, got 2: [1,2]"],
    ["[1, 2]", "[2, 1]", "check: [0]: expected 2, got 1 | check: [1]: expected 1, got 2"],
    ["[]", "{}", "check: expected a mapping, got []"],
    ["a", "{ length: 1 }", 'check: expected a mapping, got "a"'],
    ["{}", "{ constructor: { $exists: true } }", "check: constructor: expected a value, but the key is missing"],
    ["{ $x: 1 }", "{ $$x: 1 }", "passed"],
    ["5", `"{{ { '$gt': 1 } }}"`, 'check: expected {"$gt":1}, got 5'],
  ]));

test("each operator passes what it should", () =>
  matching(
    [
      ["{ a: [1] }", "{ $eq: { a: [1] } }"],
      ["1", "{ $not: 2 }"],
      ["3", "{ $gt: 2, $gte: 3, $lt: 4, $lte: 3 }"],
      ["9007199254740993", "{ $gt: 9007199254740992 }"],
      ["2026-01-02", "{ $gt: 2026-01-01 }"],
      ['"{{ 0.1 + 0.2 }}"', "{ $close_to: 0.3 }"],
      ["10", "{ $close_to: [11, 1] }"],
      ["b", "{ $in: [a, b] }"],
      ["abc", "{ $regex: ^a.c$ }"],
      ["abc", "{ $contains: b }"],
      ["[{ a: 1, b: 2 }]", "{ $contains: { a: 1 } }"],
      ["[1, 2]", "{ $each: { $type: integer } }"],
      ["[1, 2]", "{ $unordered: [{ $gte: 1 }, 1] }"],
      ["é☕", "{ $len: 2 }"],
      ["[1]", "{ $len: { $gt: 0 } }"],
      ["{ a: null }", "{ a: { $exists: true }, b: { $exists: false } }"],
      ["{}", "{ a: { $any_of: [1, { $exists: false }] } }"],
      ["1", "{ $all_of: [{ $gt: 0 }, { $lt: 2 }] }"],
    ].map((row) => [...row, "passed"]),
  ));

test("each operator fails what it should", () =>
  matching([
    ["{ a: 1, b: 2 }", "{ $eq: { a: 1 } }", "check: b: expected no such key, got 2"],
    ["1", "{ $not: 1 }", "check: expected anything but 1, got 1"],
    ["9", "{ $gte: 1, $lte: 5 }", "check: expected at most 5, got 9"],
    ["0", "{ $gte: 1, $lte: 5 }", "check: expected at least 1, got 0"],
    ["1", "{ $gt: 1, $lt: 1 }", "check: expected greater than 1, got 1 | check: expected less than 1, got 1"],
    ['"5"', "{ $gt: 1 }", 'check: expected a number greater than 1, got "5"'],
    ["null", "{ $lt: 1 }", "check: expected a number less than 1, got null"],
    ["10", "{ $close_to: { value: 12, tolerance: 1 } }", "check: expected 12 ± 1, got 10"],
    ["1", '{ $in: ["1"] }', 'check: expected one of ["1"], got 1'],
    ["abc", "{ $regex: ^b }", 'check: expected text that matches /^b/, got "abc"'],
    ["123", "{ $regex: '1' }", "check: expected text that matches /1/, got 123"],
    ["abc", "{ $contains: x }", 'check: expected text that contains "x", got "abc"'],
    [
      "[{ a: 2 }]",
      "{ $contains: { a: 1 } }",
      'check: expected a list with an item that matches {"a":1}, got [{"a":2}]',
    ],
    [
      "[1, a, b]",
      "{ $each: { $type: integer } }",
      'check: [1]: expected an integer, got "a" | check: [2]: expected an integer, got "b"',
    ],
    ["a", "{ $each: a }", 'check: expected a list, got "a"'],
    ["[1, 2]", "{ $unordered: [1, 1] }", "check: expected an item of its own for 1, got [1,2]"],
    ["[1, 2]", "{ $unordered: [1] }", "check: expected 1 item, got 2: [1,2]"],
    ["[1]", "{ $len: 2 }", "check: length: expected 2, got 1"],
    ["5", "{ $len: 1 }", "check: expected text, a list or a mapping, got 5"],
    ["1.5", "{ $type: integer }", "check: expected an integer, got 1.5"],
    ["{ a: null }", "{ a: { $exists: false } }", "check: a: expected no such key, got null"],
    ["{}", "{ a: { $not: 1 } }", "check: a: expected anything but 1, but the key is missing"],
    ["5", "{ $not: { $contains: a } }", 'check: expected text that contains "a", got 5'],
    ["3", "{ $any_of: [1, 2] }", "check: matches none of the choices: expected 1, got 3; expected 2, got 3"],
    ["3", "{ $all_of: [{ $gt: 0 }, { $lt: 2 }] }", "check: expected less than 2, got 3"],
    ["a", `{ $regex: "{{ '(' }}" }`, "mistake: invalid regular expression: /(/: Unterminated group"],
  ]));
