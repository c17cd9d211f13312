import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { expectOutcomes, runPassing, runScenarios } from "../support/scenarios.ts";

const files = {
  "scenarios/f.js": `
    const calls = {};
    export const count = (key) => (calls[key] = (calls[key] ?? 0) + 1);
    export function failUntil(key, last) {
      if (count(key) < last) throw Object.assign(new RangeError("not yet"), { code: "BUSY" });
      return calls[key];
    }
    export function fail() {
      throw Object.assign(new TypeError("outer", { cause: new Error("inner") }), { code: "E_OUTER", status: 7 });
    }
    export const hang = () => new Promise(() => {});
  `,
};
const call = (name, ...args) => `call: { function: "./f.js#${name}", args: [${args}] }`;

test("as, expect, groups, skips and for_each", () =>
  expectOutcomes([
    ["{ value: 1, as: a }, { value: 2 }, log: between, { expect: 2 }, assert: a == 1", "passed"],
    ["value: 1, { expect: 2 }, assert: false", "check: expected 2, got 1"],
    ["{ steps: [{ value: 1, as: a }, value: 2], as: b, expect: 2 }, assert: a + b == 3", "passed"],
    [
      "{ assert: false, skip: not today }, { assert: false, skip_if: 1 == 1 }, { assert: true, skip_if: not 1 }",
      "passed",
    ],
    ["value: 1, { value: 2, skip: true }, { expect: 1 }", "mistake: there is no result to work on"],
    ["value: 1, { steps: [{ value: 2, skip: true }] }, { expect: 1 }", "mistake: there is no result to work on"],
    ["value: 1, { log: a, skip: true }, { expect: 1 }", "passed"],
    ["{ value: 1, skip_if: 1 == 2 }, { value: 2, skip_if: 1 == 1 }, { expect: 1 }", "passed"],
    [`{ for_each: [1, 2], value: "{{ item * 2 }}", expect: { $gt: 1 }, as: all }, assert: "all == [2, 4]"`, "passed"],
    ['{ for_each: [2, 1], value: "{{ item }}", expect: 2 }', "check: expected 2, got 1"],
    ['{ for_each: "{{ 5 }}", assert: true }', "mistake: for_each takes a list, and this is a number"],
    ['{ wait: "{{ 5 }}" }', "mistake: wait: 5 is not a duration"],
  ]));

test("ensure repeats the action and its check", () =>
  expectOutcomes(
    [
      [`{ ${call("count", "a")}, expect: 3, ensure: {} }`, "passed"],
      [`{ ${call("count", "b")}, expect: 4, ensure: {} }`, "check: expected 4, got 3"],
      [`{ ${call("failUntil", "c", 4)}, ensure: { attempts: 4, delay: "{{ attempt }}ms" }, expect: 4 }`, "passed"],
      [
        `{ ${call("failUntil", "d", 2)}, ensure: { swallow: [BUSY], delay: 1ms, backoff: 2, max_delay: 2ms } }`,
        "passed",
      ],
      [`{ ${call("failUntil", "e", 2)}, ensure: { swallow: [RangeError] } }`, "passed"],
      [`{ ${call("failUntil", "f", 2)}, ensure: { swallow: [OTHER] } }`, "error: RangeError: not yet"],
      // A sleep after the last attempt would run into the timeout.
      ["{ assert: false, ensure: { attempts: 1, delay: 10m } }", "check: assertion failed: false"],
    ],
    { files },
  ));

test("each attempt of ensure shows in the report", async () => {
  const run = await runScenarios(`scenario: a\nsteps:\n  - { ${call("count", "a")}, expect: 9, ensure: {} }`, {
    files,
  });
  assert.deepEqual(
    run.attempt("a").steps[0].steps.map(({ label, status }) => `${label} ${status}`),
    ["attempt 1 of 3 failed", "attempt 2 of 3 failed", "attempt 3 of 3 failed"],
  );
  expectRun(run, 1, "expected 9, got 3");
});

test("expect_error and catch", () =>
  expectOutcomes(
    [
      [
        `{ ${call("fail")}, expect_error: { name: TypeError, code: E_OUTER, status: 7, cause: { message: inner } } }`,
        "passed",
      ],
      [`{ ${call("fail")}, expect_error: {}, as: error }, assert: "'f.js' in error.stack"`, "passed"],
      [`{ ${call("fail")}, expect_error: { code: OTHER } }`, 'check: code: expected "OTHER", got "E_OUTER"'],
      ["{ value: 1, expect_error: {} }", "check: expected an error, but the step passed"],
      ["{ steps: [{ value: 1, expect: 2 }], expect_error: { name: CheckFailure } }", "passed"],
      [`{ ${call("fail")}, catch: error }, assert: error.message == 'outer'`, "passed"],
      ["{ value: 1, catch: error }, assert: error == null", "passed"],
      [`{ ${call("fail")}, catch: { as: error, errors: [E_OUTER] } }`, "passed"],
      [`{ ${call("fail")}, catch: { as: error, errors: [OTHER] } }`, "error: TypeError: outer"],
    ],
    { files },
  ));

test("a mistake is never swallowed", () =>
  expectOutcomes(
    ["ensure: {}", "expect_error: {}", "catch: error"].flatMap((guard) => [
      [`{ value: "{{ {}.a }}", ${guard} }`, 'mistake: {} has no field "a"'],
      [`{ steps: [wait: "{{ 5 }}"], ${guard} }`, "mistake: wait: 5 is not a duration"],
    ]),
  ));

test("a timeout aborts a step or a case, and a case's own cannot be caught", () =>
  expectOutcomes(
    [
      ["{ wait: 10m, timeout: 20ms }", "timeout: the step timed out after 20 ms"],
      [`{ ${call("hang")}, timeout: 20ms, expect_error: { name: TimeoutError } }`, "passed"],
      ["{ wait: 10m, catch: error }", "timeout: the case timed out after 500 ms"],
      ["{ assert: false, ensure: { attempts: 9, delay: 10m } }", "timeout: the case timed out after 500 ms"],
    ],
    { files, heading: "timeout: 500ms" },
  ));

test("an error shows its causes and the user's frames alone", async () => {
  const run = await runScenarios("scenario: a\nsteps: [call: ./f.js#fail]", { files });
  expectRun(run, 1, "outer", "Error: inner", /f\.js:\d+/);
  assert.doesNotMatch(run.output, /dist\/|node:internal/);
});

test("a value that a step was given is not changed by a later one", () =>
  runPassing(
    `
    scenario: a {{ round }}
    matrix: { round: [1, 2] }
    vars: { list: [] }
    steps:
      - call: { function: ./push.js, args: ["{{ list }}"] }
        expect: 1
      - assert: list == []
    `,
    { files: { "scenarios/push.js": "export default (list) => list.push(1);" } },
  ));
