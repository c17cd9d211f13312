import assert from "node:assert/strict";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { ScenarioMistake } from "../../src/base/errors.ts";
import { compileMatcher } from "../../src/match/matchers/compile.ts";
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

test("both bounds of a range are checked", () =>
  holds(500, fc.nat(9), fc.nat(9), fc.nat(9), (low, high, value) =>
    assert.equal(matches({ $gte: low, $lt: high }, value), value >= low && value < high),
  ));

test("any operator, given any argument, gives a verdict or a mistake", () => {
  const operator = fc.constantFrom(
    ..."eq not gt lte close_to in regex contains each unordered len type exists any_of all_of with".split(" "),
  );
  holds(3000, operator, json, json, (name, argument, actual) =>
    neverCrashes(compileMatcher({ [`$${name}`]: "{{ argument }}" }, tools), (each) =>
      each.match(actual, scopeWith({ argument })),
    ),
  );
});
