import assert from "node:assert/strict";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { ScenarioMistake } from "../../src/base/errors.ts";
import { BUILT_IN_OPERATORS, compileMatcher } from "../../src/match/matchers/compile.ts";
import { createModelLibrary } from "../../src/match/models/library.ts";
import { Validators } from "../../src/match/schema/validators.ts";
import { createTemplateEngine } from "../../src/template/engine.ts";
import { BUILT_IN_FILTERS } from "../../src/template/filters/index.ts";
import { convertStatements } from "../../src/template/syntax/convert.ts";
import { parseWithNunjucks } from "../../src/template/syntax/nunjucks.ts";
import { parsePlainPaths } from "../../src/template/syntax/parse.ts";
import { holds, json, scopeWith, soup } from "./support.ts";

const templates = createTemplateEngine();
const tools = {
  templates,
  models: createModelLibrary([]).visibleFrom("a"),
  operators: {},
  validators: new Validators(),
};
const matches = (matcher, actual, vars = {}) =>
  compileMatcher(matcher, tools).match(actual, scopeWith(vars)).length === 0;
const SYNTAX =
  "a b a.x 1 2.5 'x' \" ( ) [ ] { } , : . + - * / // % ** == != < ~ | not and or in is if else defined default range r/a/ null".split(
    " ",
  );

function neverCrashes(compiled, use) {
  try {
    use(compiled);
    assert.deepEqual(compiled.problems, []);
  } catch (error) {
    assert.ok(ScenarioMistake.is(error), error);
    assert.doesNotMatch(error.message, /Cannot read|is not a function|is not iterable|undefined is/);
  }
}

test("any expression gives a value or a mistake", () =>
  holds(3000, soup([...SYNTAX, " ", " ", " "], 9), json, (source, b) =>
    neverCrashes(templates.expression(source), (each) => each.explain(scopeWith({ a: { x: [1] }, b }))),
  ));

test("any template gives a value or a mistake", () => {
  const tags = [
    "{{ ",
    " }}",
    "{% ",
    " %}",
    "{#",
    "#}",
    "{% if a %}",
    "{% endif %}",
    "{% for x in b %}",
    "{% endfor %}",
    "{% raw %}",
    "{% endraw %}",
    "set c = ",
  ];
  holds(3000, soup([...tags, ...tags, ...SYNTAX]), json, (text, b) =>
    neverCrashes(templates.value(text), (each) => each.render(scopeWith({ a: 1, b }))),
  );
});

test("any filter, given any values, gives a value or a mistake", () =>
  holds(
    3000,
    fc.constantFrom(...Object.keys(BUILT_IN_FILTERS)),
    fc.constantFrom("", "(b)", "(b, c)"),
    json,
    json,
    json,
    (name, args, a, b, c) =>
      neverCrashes(templates.value(`{{ a | ${name}${args} }}`), (each) => each.render(scopeWith({ a, b, c }))),
  ));

test("the quick reader of plain names agrees with Nunjucks", () =>
  holds(
    3000,
    soup(["{{ a }}", "{{a.b_1}}", "{{ ", " }}", "{", "}", "%", "#", "a", ".", " ", "in", "if", "r", "true", "\n"], 6),
    (text) => {
      const quick = parsePlainPaths(text);
      if (quick) assert.deepEqual(quick, convertStatements(parseWithNunjucks(text), text));
    },
  ));

test("a value passes through a template unchanged, whatever it holds", () =>
  holds(500, fc.oneof(json, soup(["{{ a }}", "{% if %}", "$not"])), (a) =>
    assert.deepEqual(templates.value({ key: "{{ a }}" }).render(scopeWith({ a })), { key: a }),
  ));

test("== and $eq are deep equality, and $not is its opposite", () => {
  const near = fc.oneof(json, fc.constantFrom(0, "0", "", null, false, [], {}, [0], { a: null }, { $gt: 0 }));
  holds(1000, near, near, (a, b) => {
    const same = isDeepStrictEqual(a, b);
    assert.equal(templates.expression("a == b").evaluate(scopeWith({ a, b })), same);
    assert.equal(matches({ $eq: "{{ b }}" }, a, { b }), same);
    assert.ok(matches("{{ a }}", structuredClone(a), { a }));
    assert.ok(!matches({ $not: "{{ a }}" }, a, { a }));
  });
});

test("$unordered passes exactly for the same items", () => {
  const list = fc.array(fc.nat(2), { maxLength: 4 });
  holds(1000, list, list, (a, b) =>
    assert.equal(matches({ $unordered: b }, a), isDeepStrictEqual(a.toSorted(), b.toSorted())),
  );
});

test("$unordered passes exactly when some order of the items would", () => {
  const item = fc.record(
    { a: fc.nat(2), b: fc.oneof(fc.nat(2), fc.array(fc.nat(1), { maxLength: 1 })) },
    { requiredKeys: [] },
  );
  const part = fc.oneof(
    fc.nat(2),
    fc.constantFrom({ $gt: 0 }, { $not: 1 }, { $exists: false }, { $eq: 1 }, [0], { 0: 1 }),
  );
  const matcher = fc.record({ a: part, b: part }, { requiredKeys: [] });
  const someOrder = ([first, ...rest], items) =>
    first === undefined ||
    items.some((each, index) => matches(first, each) && someOrder(rest, items.toSpliced(index, 1)));
  holds(300, fc.array(fc.tuple(item, fc.array(matcher, { minLength: 6, maxLength: 6 })), { maxLength: 6 }), (pairs) => {
    // Mostly a matcher that fits some item, or nearly every list would fail at once.
    const matchers = pairs.map(([each, choices]) => choices.find((choice) => matches(choice, each)) ?? choices[0]);
    const items = pairs.map(([each]) => each).toReversed();
    assert.equal(matches({ $unordered: matchers }, items), someOrder(matchers, items));
  });
});

test("timestamps in any zone are ordered as their dates are", () => {
  const moment = fc.tuple(fc.integer({ min: 0, max: 200_000_000 }), fc.integer({ min: -12, max: 14 }));
  const written = ([time, hours]) =>
    new Date(time + hours * 3_600_000)
      .toISOString()
      .replace("Z", `${hours < 0 ? "-" : "+"}${String(Math.abs(hours)).padStart(2, "0")}:00`);
  holds(500, moment, moment, (a, b) => {
    assert.equal(matches({ $gt: written(b) }, written(a)), a[0] > b[0]);
    assert.equal(matches({ $sorted: true }, [written(a), written(b)]), a[0] <= b[0]);
  });
});

test("$unique passes exactly when no two items are equal", () =>
  holds(500, fc.array(fc.oneof(json, fc.constantFrom(1, "1", [1], { a: 1 }, { A: 1 })), { maxLength: 5 }), (list) => {
    const repeats = list.some((a, index) => list.slice(0, index).some((b) => isDeepStrictEqual(a, b)));
    assert.equal(matches({ $unique: true }, list), !repeats);
  }));

test("both bounds of a range are checked", () =>
  holds(500, fc.nat(9), fc.nat(9), fc.nat(9), (low, high, value) =>
    assert.equal(matches({ $gte: low, $lt: high }, value), value >= low && value < high),
  ));

test("any operator, given any argument, gives a verdict or a mistake", () => {
  const operator = fc.constantFrom(
    ...Object.keys(BUILT_IN_OPERATORS).filter((name) => name !== "$model" && name !== "$at"),
  );
  holds(3000, operator, json, json, (name, argument, actual) =>
    neverCrashes(compileMatcher({ [name]: "{{ argument }}" }, tools), (each) =>
      each.match(actual, scopeWith({ argument })),
    ),
  );
});

test("a matcher of plain keys and values gives the verdict that it gives when compiled", () => {
  const scalar = fc.constantFrom(1, "1", "", null, true, 1n);
  const keyed = (value) =>
    fc.dictionary(fc.constantFrom("a", "length", "constructor"), value, { noNullPrototype: true });
  const data = fc.oneof(scalar, keyed(fc.oneof(scalar, keyed(scalar))));
  holds(2000, data, fc.oneof(data, fc.array(scalar)), (matcher, actual) => {
    assert.equal(matches(matcher, actual), matches({ $all_of: [matcher] }, actual));
    assert.ok(matches(matcher, structuredClone(matcher)));
  });
});
