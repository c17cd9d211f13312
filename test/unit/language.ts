// Expressions and matchers in this process, with every outcome as one line of text.
import assert from "node:assert/strict";
import { parse } from "yaml";
import { ScenarioMistake } from "../../src/base/errors.ts";
import { compileMatcher } from "../../src/match/matchers/compile.ts";
import { createModelLibrary } from "../../src/match/models/library.ts";
import { Validators } from "../../src/match/schema/validators.ts";
import { createTemplateEngine } from "../../src/template/engine.ts";
import { scopeWith } from "../properties/support.ts";

export const templates = createTemplateEngine();
const tools = { templates, models: createModelLibrary([]).visibleFrom("a"), validators: new Validators() };

export const matcherOf = (data, operators = {}, options) => compileMatcher(data, { ...tools, operators }, options);
export const evaluated = (source, vars = {}) => templates.expression(source).evaluate(scopeWith(vars));

function orMistake(work) {
  try {
    return work();
  } catch (error) {
    if (!ScenarioMistake.is(error)) throw error;
    return `mistake: ${error.message}`;
  }
}

const passed = (warnings) => ["passed", ...warnings.map(({ rule }) => rule)].join(" ");

/** Each row is an expression and its value, or its mistake. */
export function expectValues(table, vars) {
  assert.deepEqual(
    table.map(([source]) => [source, orMistake(() => evaluated(source, vars))]),
    table,
  );
}

/** Each row is an assertion, and "passed" with its warnings' rules, "failed" with its reasons, or its mistake. */
export function expectAssertions(table, vars = {}) {
  const outcome = (source) => {
    const { holds, reasons, warnings } = templates.expression(source).explain(scopeWith(vars));
    return holds ? passed(warnings) : ["failed", ...reasons].join(": ");
  };
  assert.deepEqual(
    table.map(([source]) => [source, orMistake(() => outcome(source))]),
    table,
  );
}

export function matchOutcome(actual, data, vars = {}) {
  return orMistake(() => {
    const matcher = matcherOf(data);
    if (matcher.problems.length > 0) return `refused: ${matcher.problems[0].message}`;
    const warnings = [...matcher.warnings];
    const problems = matcher.match(actual, { ...scopeWith(vars), warn: (warning) => warnings.push(warning) });
    return problems.map(({ message }) => message).join(" | ") || passed(warnings);
  });
}

/** Each row is a value, a matcher and the outcome. Text is read as YAML. */
export function expectMatches(table, vars) {
  const read = (each) => (typeof each === "string" ? parse(each) : each);
  const named = (index, matcher) => `${index}: ${JSON.stringify(matcher).slice(0, 100)}`;
  assert.deepEqual(
    table.map(([value, matcher], index) => [named(index, matcher), matchOutcome(read(value), read(matcher), vars)]),
    table.map(([, matcher, outcome], index) => [named(index, matcher), outcome]),
  );
}
