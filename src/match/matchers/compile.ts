import { type Problem, ScenarioMistake } from "../../base/errors.ts";
import { toText } from "../../base/json.ts";
import { didYouMean, nearest } from "../../base/suggest.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import { isMapping, setKey } from "../../base/values.ts";
import { hasTemplate } from "../../template/engine.ts";
import type { NameUse, Scope, TemplateEngine } from "../../template/types.ts";
import type { Validators } from "../schema/validators.ts";
import type { CompiledMatcher, MatcherDefinition, Models } from "../types.ts";
import { type Check, hasFields, inside, type Mismatch, matchData, placedAt, unexpected, wrongLength } from "./check.ts";
import { MODEL_OPERATORS, pluginOperator } from "./model-operators.ts";
import { NESTING_OPERATORS } from "./nesting-operators.ts";
import type { Operator, OperatorSite } from "./operator.ts";
import { refuse, VALUE_OPERATORS } from "./value-operators.ts";

export const BUILT_IN_OPERATORS: Readonly<Record<string, Operator>> = {
  ...VALUE_OPERATORS,
  ...NESTING_OPERATORS,
  ...MODEL_OPERATORS,
};

export interface MatcherTools {
  templates: TemplateEngine;
  validators: Validators;
  models: Models;
  /** From plugins, by name without the `$`. One replaces a built-in of the same name. */
  operators: Readonly<Record<string, MatcherDefinition>>;
}

const isOperator = (key: string): boolean => key.startsWith("$") && !key.startsWith("$$");
const literalKey = (key: string): string => (key.startsWith("$$") ? key.slice(1) : key);

export function compileMatcher(data: unknown, tools: MatcherTools): CompiledMatcher {
  const compiler = new MatcherCompiler(tools);
  const check = compiler.matcher(data, []);
  return {
    problems: compiler.problems,
    names: compiler.names,
    match: (actual, scope) => check({ value: actual }, scope),
  };
}

class MatcherCompiler {
  readonly problems: Problem[] = [];
  readonly names: NameUse[] = [];
  readonly #tools: MatcherTools;

  constructor(tools: MatcherTools) {
    this.#tools = tools;
  }

  matcher(data: unknown, at: DataPath): Check {
    if (Array.isArray(data)) {
      const checks = data.map((item, index) => this.matcher(item, [...at, index]));
      return (subject, scope) =>
        wrongLength(subject, at, checks.length, data) ??
        checks.flatMap((check, index) => check(inside(subject, index), scope));
    }
    if (isMapping(data)) return this.#mapping(data, at);
    if (!hasTemplate(data)) return (subject) => matchData(data, subject, at, false);
    const expected = this.#value(data, at, (filled) => filled);
    // What a template gives has no lines of its own to point at.
    return (subject, scope) => matchData(expected(scope), subject, at, false).map((each) => ({ ...each, path: at }));
  }

  #mapping(data: Mapping, at: DataPath): Check {
    const operators = Object.keys(data)
      .filter(isOperator)
      .map((name) => this.#operator(name, data, at));
    const fields = Object.keys(data)
      .filter((key) => !isOperator(key))
      .map((key): Check => {
        const [below, literal] = [at.concat(key), literalKey(key)];
        const check = this.matcher(data[key], below);
        if (!hasTemplate(key)) return (subject, scope) => check(inside(subject, literal), scope);
        const name = this.#value(literal, below, toText, "key");
        return (subject, scope) => check(inside(subject, name(scope)), scope);
      });
    const wantsFields = fields.length > 0 || operators.length === 0;
    const checks = operators.concat(fields);
    return (subject, scope) => {
      if (wantsFields && !hasFields(subject.value)) return unexpected(subject, at, "a mapping", true);
      let found: Mismatch[] = [];
      for (const check of checks) {
        const more = check(subject, scope);
        if (more.length > 0) found = found.concat(more);
      }
      return found;
    };
  }

  #operator(name: string, siblings: Mapping, at: DataPath): Check {
    const { operators, validators } = this.#tools;
    const added = operators[name.slice(1)];
    const operator = added ? pluginOperator(name, added, validators) : BUILT_IN_OPERATORS[name];
    if (operator) return operator.compile(this.#site(name, siblings, at));
    const known = [...Object.keys(BUILT_IN_OPERATORS), ...Object.keys(operators).map((each) => `$${each}`)];
    const hint = nearest(name, known) ? didYouMean(name, known) : `for a key that is really named so, write $${name}`;
    this.problems.push({ message: `unknown operator "${name}"`, hint, path: [...at, name], target: "key" });
    return () => [];
  }

  #site(name: string, siblings: Mapping, above: DataPath): OperatorSite {
    const [written, at] = [siblings[name], [...above, name]];
    return {
      at,
      written,
      siblings,
      models: this.#tools.models,
      value: (read, keys) => this.#value(keys ? written : this.#literal(written, at), at, read),
      sibling: (other) => this.#site(other, siblings, above),
      matcher: () => this.matcher(written, at),
      filled: (scope) => placedAt(at, () => this.#tools.templates.value(written).render(scope)),
      matchers: (fewest) => {
        const listOf = (list: unknown): unknown[] =>
          Array.isArray(list) && list.length >= fewest
            ? list
            : refuse(fewest > 0 ? "a list of at least one matcher" : "a list", list);
        if (Array.isArray(written) && written.length >= fewest) {
          const checks = written.map((item, index) => this.matcher(item, [...at, index]));
          return () => checks;
        }
        return this.#value(written, at, (list) =>
          listOf(list).map(
            (item): Check =>
              (subject) =>
                matchData(item, subject, at, false),
          ),
        );
      },
    };
  }

  /** An operator's argument that is data. An operator inside it would be compared as a key, which nobody means. */
  #literal(data: unknown, at: DataPath): unknown {
    if (Array.isArray(data)) return data.map((item, index) => this.#literal(item, [...at, index]));
    if (!isMapping(data)) return data;
    const literal: Mapping = {};
    for (const key of Object.keys(data)) {
      if (isOperator(key)) {
        this.problems.push({
          message: `"${key}" cannot stand here, where values are compared as they are`,
          hint: `for a key that is really named so, write $${key}`,
          path: [...at, key],
          target: "key",
        });
      }
      setKey(literal, literalKey(key), this.#literal(data[key], [...at, key]));
    }
    return literal;
  }

  #value<Value>(
    data: unknown,
    at: DataPath,
    read: (filled: unknown) => Value,
    target?: "key",
  ): (scope: Scope) => Value {
    if (!hasTemplate(data)) {
      try {
        const constant = placedAt(at, () => read(data));
        return () => constant;
      } catch (error) {
        if (!ScenarioMistake.is(error)) throw error;
        this.problems.push(...error.problems);
      }
    }
    const compiled = this.#tools.templates.value(data);
    for (const problem of compiled.problems)
      this.problems.push({ ...problem, path: [...at, ...(problem.path ?? [])], target: target ?? problem.target });
    for (const use of compiled.names) this.names.push({ ...use, path: [...at, ...use.path], span: target ?? use.span });
    return (scope) => placedAt(at, () => read(compiled.render(scope)));
  }
}
