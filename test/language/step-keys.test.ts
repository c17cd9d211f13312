import assert from "node:assert/strict";
import { test } from "node:test";
import { expectOutcomes, runScenarios } from "../support/scenarios.ts";

const NO_RESULT = "mistake: there is no result to work on";
const COUNTER = {
  "scenarios/_count.js": `
    export function next() { return ++this.state("count", () => ({ count: 0 })).count; }
    export function note(text) { this.state("notes", () => []).push(text); }
    export function block(ms) { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms); return 1; }
    export function slowToRead() { return { get a() { return block(300); } }; }`,
};
const NEXT = "call: ./_count.js#next";

test("no check takes an older result for that of a skipped action", () =>
  expectOutcomes([
    ["{steps: [{value: 1}, {value: 2, skip: true}], expect: 1}", NO_RESULT],
    ["{steps: [{value: 1}, {value: 2, skip_if: 'true'}], as: a}, {assert: a == 1}", NO_RESULT],
    ["{steps: [{steps: [{value: 1}, {value: 2, skip: true}]}, {log: a}], expect: 1}", NO_RESULT],
    ["{value: 1}, {steps: [{value: 2, skip: true}], expect: {$not: 2}}", NO_RESULT],
    ["{value: 1}, {steps: [{log: a}], expect: {$not: 2}}", NO_RESULT],
    ["{steps: [{value: 1}, {value: 2, skip: true}]}, {expect: 1}", NO_RESULT],
    ["{value: 1, skip_if: 'false'}, {expect: 1}, {value: 2, skip_if: 'true'}, {expect: 1}", NO_RESULT],
    ["{value: 1, skip_if: 'false'}, {value: 2, skip: true}, {expect: 1}", NO_RESULT],
    ["{value: 1}, {value: 2, while: 'false'}, {expect: 1}", NO_RESULT],
    ["{value: 1}, {fs.read: nope, catch: e}, {expect: 1}", NO_RESULT],
    ["{steps: [{value: 1, skip_if: 'false'}, {value: 2, skip_if: 'true'}], expect: 1}", "passed"],
    ["{steps: [{value: 1}, {log: a, skip: true}], expect: 1}", "passed"],
    ["{value: 1}, {steps: [{log: a}], skip: true}, {expect: 1}", "passed"],
    ["{value: 1}, {steps: [{value: 2, skip: true}], as: a}, {assert: a == null}", "passed"],
    ["{value: 1}, {assert: 'false', catch: e}, {expect: 1}", "passed"],
  ]));

test("while, soft and ensure.for", () =>
  expectOutcomes(
    [
      [`{value: 0, as: n}, {${NEXT}, as: n, while: n < 3}, {expect: 3}`, "passed"],
      [`{value: 7, as: n}, {${NEXT}, as: n, while: n < 3}, {assert: n == 7}`, "passed"],
      [`{value: 0, as: n}, {${NEXT}, as: n, while: {if: n < 3, max: 3}}, {assert: n == 3}`, "passed"],
      [`{value: 0, as: n}, {${NEXT}, as: n, while: {if: n < 3, max: 2}}`, "check: n < 3 still holds after 2 rounds"],
      [`{${NEXT}, while: true, expect: {$lt: 1000}}`, "check: true still holds after 100 rounds"],
      [`{value: 1, while: {if: true, max: "{{ 0 }}"}}`, "mistake: max must be a whole number above 0, and is 0"],
      [
        "{value: 1, expect: 2, soft: true}, {expect: 3, soft: true}, {expect: 4}, {expect: 5}",
        "check: expected 2, got 1 | check: expected 3, got 1 | check: expected 4, got 1",
      ],
      [
        "{value: '{{ item }}', for_each: [1, 2, 3], expect: 2, soft: true}",
        "check: expected 2, got 1 | check: expected 2, got 3",
      ],
      [
        "{exec: [sh, -c, exit 3], soft: true}, {value: 1, expect: 2}",
        "error: sh -c 'exit 3' exited with code 3 | check: expected 2, got 1",
      ],
      ["{fs.read: /nope, soft: true}, {value: 1, expect: 2}", "error: cannot read nope: there is no such file"],
      [`{steps: [{${NEXT}, expect: 3, soft: true}], ensure: 3}`, "passed"],
      [
        `{steps: [{${NEXT}, expect: 3, soft: true}], ensure: 2}, {value: 1, expect: 2}`,
        "check: expected 3, got 2 | check: expected 2, got 1",
      ],
      ["{steps: [{value: 1, expect: 2, soft: true}], expect_error: {name: CheckFailure}}", "passed"],
      [
        "{steps: [{value: 1, expect: 2, soft: true}, {fs.read: /nope}], catch: {errors: ENOENT}}",
        "check: expected 2, got 1 | error: cannot read nope: there is no such file",
      ],
      ["{value: 1, defer: [{value: 1, expect: 2, soft: true}], expect: 1}", "check: expected 2, got 1"],
      [`{${NEXT}, expect: 5, ensure: {for: 30s, delay: 1ms}}`, "passed"],
      ["{value: 1, expect: 2, ensure: {for: 50ms}}", "check: expected 2, got 1"],
      [`{${NEXT}, expect: 5, ensure: {for: 30s, attempts: 2}}`, "check: expected 5, got 2"],
    ],
    { files: COUNTER, tidy: (text) => text.replace(/\S*\/nope/, "nope") },
  ));

test("work that blocks cannot pass after its time is up", () =>
  expectOutcomes(
    [
      ["{call: ./_count.js#slowToRead, expect: {a: 1}}", "timeout: the case timed out after 200 ms"],
      ["{call: ./_count.js#slowToRead, as: r}, {assert: r.a == 1}", "timeout: the case timed out after 200 ms"],
    ],
    { files: COUNTER, heading: "timeout: 200ms" },
  ));

// The model says what each key means, with no regard to how the interpreter nests them.
const KEYS = {
  as: "as: kept",
  defer: "defer: [{log: deferred}]",
  defer_global: "defer_global: [{log: deferred}]",
  ensure: "ensure: 2",
  expect_error: "expect_error: {name: CheckFailure}",
  catch: "catch: problem",
  skip: "skip: true",
  skip_if: "skip_if: 1 == 2",
  for_each: "for_each: [a, b]",
  while: "while: {if: 1 == 1, max: 2}",
  timeout: "timeout: 30s",
  soft: "soft: true",
  name: "name: a label",
  allow: "allow: no-checks",
};

function modelOf(has, passes) {
  if (has("skip")) return { isGreen: true, goesOn: true, tries: 0 };
  const roundPasses = has("catch") || passes !== has("expect_error");
  const itemPasses = roundPasses && !has("while");
  const perRound = has("ensure") && !passes ? 2 : 1;
  const rounds = has("while") && roundPasses ? 2 : 1;
  const items = has("for_each") && (itemPasses || has("soft")) ? 2 : 1;
  return { isGreen: itemPasses, goesOn: itemPasses || has("soft"), tries: perRound * rounds * items };
}

test("every pair of step keys, on an action and on a group, passing and failing", async () => {
  const names = Object.keys(KEYS);
  const pairs = names.flatMap((first, index) => names.slice(index + 1).map((second) => [first, second]));
  const rows = pairs.flatMap((pair) =>
    ["value: 1", "steps: [{value: 1}]"].flatMap((body) =>
      [true, false].map((passes) => ({
        step: `{${body}, expect: ${passes ? 1 : 2}, ${pair.map((key) => KEYS[key]).join(", ")}}`,
        pair,
        model: modelOf((key) => pair.includes(key), passes),
      })),
    ),
  );
  const scenarios = rows.map(
    ({ step }, index) => `scenario: c${index}\nsteps: [${step}, {name: after, value: 1, expect: 1}]\n`,
  );
  const run = await runScenarios(scenarios.join("---\n"));
  const triesIn = ({ steps, status }) => {
    const repeats = steps.filter(({ label }) => /^(attempt|round|item) /.test(label));
    return repeats.length > 0 ? repeats.reduce((sum, each) => sum + triesIn(each), 0) : Number(status !== "skipped");
  };
  for (const [index, { step, pair, model }] of rows.entries()) {
    const { status, steps, cleanup } = run.attempt(`c${index}`);
    const seen = { isGreen: status === "passed", goesOn: steps.length === 2, tries: triesIn(steps[0]) };
    assert.deepEqual(seen, model, step);
    assert.equal(cleanup.length, pair.includes("defer") ? model.tries : 0, step);
  }
});
