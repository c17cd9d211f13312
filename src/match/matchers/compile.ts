import { type Problem, ScenarioMistake, type Warning } from "../../base/errors.ts";
import { toText } from "../../base/json.ts";
import type { DataPath, Mapping } from "../../base/types.ts";
import { isMapping, setKey } from "../../base/values.ts";
import { hasTemplate } from "../../template/engine.ts";
import type { NameUse, Scope, TemplateEngine } from "../../template/types.ts";
import type { Validators } from "../schema/validators.ts";
import type { CompiledMatcher, MatcherDefinition, Models } from "../types.ts";
import { type Check, placedAt } from "./check.ts";
import { dataCheck } from "./data.ts";
import { operatorHint, unknownOperatorHint } from "./habits.ts";
import { LIST_OPERATORS } from "./list-operators.ts";
import { MODEL_OPERATORS } from "./model-operators.ts";
import { NESTING_OPERATORS } from "./nesting-operators.ts";
import { type Operator, type OperatorSite, refuse } from "./operator.ts";
import { ORDER_OPERATORS } from "./order-operators.ts";
import { dottedKeys, emptyMatcher, isOperator, literalKey } from "./place.ts";
import { isPlainMatcher, surelyFits } from "./plain.ts";
import { pluginOperator } from "./plugin-operator.ts";
import { type Field, listCheck, mappingCheck, verdictOf } from "./structure.ts";
import { TEXT_OPERATORS } from "./text-operators.ts";
import { VALUE_OPERATORS } from "./value-operators.ts";

export const BUILT_IN_OPERATORS: Readonly<Record<string, Operator>> = {
  ...VALUE_OPERATORS,
  ...ORDER_OPERATORS,
  ...TEXT_OPERATORS,
  ...LIST_OPERATORS,
  ...NESTING_OPERATORS,
  ...MODEL_OPERATORS,
};

const NONE: readonly never[] = [];

export interface MatcherTools {
  templates: TemplateEngine;
  validators: Validators;
  models: Models;
  /** From plugins, by name without the `$`. One replaces a built-in of the same name. */
  operators: Readonly<Record<string, MatcherDefinition>>;
}

/** With `emptyIsAny`, a whole matcher of `{}` is meant to take anything, and gives no warning. */
export function compileMatcher(data: unknown, tools: MatcherTools, { emptyIsAny = false } = {}): CompiledMatcher {
  if (!isPlainMatcher(data)) return compileWhole(data, tools, emptyIsAny);
  let whole: CompiledMatcher | undefined;
  return {
    problems: NONE,
    names: NONE,
    warnings: NONE,
    match(actual, scope) {
      if (surelyFits(data, actual)) return [];
      whole ??= compileWhole(data, tools, false);
      return whole.match(actual, scope);
    },
  };
}

function compileWhole(data: unknown, tools: MatcherTools, emptyIsAny: boolean): CompiledMatcher {
  const compiler = new MatcherCompiler(tools);
  const check = compiler.matcher(data, []);
  const isMeant = ({ rule, path }: Warning): boolean => emptyIsAny && rule === "empty-matcher" && path?.length === 0;
  return {
    problems: compiler.problems,
    names: compiler.names,
    warnings: compiler.warnings.filter((warning) => !isMeant(warning)),
    match: (actual, scope) => verdictOf(check, actual, scope),
  };
}

/** Made apart from the compiler, so that a plan does not keep the compiler's variables for each of its constants. */
function always<Value>(constant: Value): () => Value {
  return () => constant;
}

class MatcherCompiler {
  readonly problems: Problem[] = [];
  readonly warnings: Warning[] = [];
  readonly names: NameUse[] = [];
  readonly #tools: MatcherTools;

  constructor(tools: MatcherTools) {
    this.#tools = tools;
  }

  matcher(data: unknown, at: DataPath): Check {
    if (Array.isArray(data)) return listCheck(this.#matchers(data, at), data, at);
    if (isMapping(data)) return this.#mapping(data, at);
    const expectedIn = this.#value(data, at, (filled) => filled);
    return dataCheck(expectedIn, at, { exact: false, hasLines: !hasTemplate(data) });
  }

  #matchers(list: unknown[], at: DataPath): Check[] {
    return list.map((item, index) => this.matcher(item, [...at, index]));
  }

  #mapping(data: Mapping, at: DataPath): Check {
    const keys = Object.keys(data);
    this.warnings.push(...(keys.length === 0 ? [emptyMatcher(at)] : dottedKeys(data, at)));
    const operators = keys.filter(isOperator).map((name) => this.#operator(name, data, at));
    const fields = keys
      .filter((key) => !isOperator(key))
      .map((key): Field => {
        const below = at.concat(key);
        return { check: this.matcher(data[key], below), keyIn: this.#value(literalKey(key), below, toText, "key") };
      });
    return mappingCheck(operators, fields, at, () => operatorHint(keys, Object.keys(BUILT_IN_OPERATORS)));
  }

  #operator(name: string, siblings: Mapping, at: DataPath): Check {
    const { operators, validators } = this.#tools;
    const added = operators[name.slice(1)];
    const operator = added ? pluginOperator(name, added, validators) : BUILT_IN_OPERATORS[name];
    if (operator) return operator.compile(this.#site(name, siblings, at));
    const known = [...Object.keys(BUILT_IN_OPERATORS), ...Object.keys(operators).map((each) => `$${each}`)];
    const hint = unknownOperatorHint(name, known);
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
      reject: (wanted, hint) => {
        const read = this.#value(null, at, () => refuse(wanted, written, hint));
        return (_subject, scope) => read(scope);
      },
      filled: (scope) => placedAt(at, () => this.#tools.templates.value(written).render({ ...scope, warn: undefined })),
      matchers: (fewest) => {
        if (Array.isArray(written) && written.length >= fewest) {
          const compiled = { checks: this.#matchers(written, at), sources: written };
          return () => compiled;
        }
        return this.#value(written, at, (list) => {
          if (!Array.isArray(list) || list.length < fewest)
            refuse(fewest > 0 ? "a list of at least one matcher" : "a list", list);
          const checks = list.map((item) => dataCheck(() => item, at, { exact: false, hasLines: false }));
          return { checks, sources: list };
        });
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
        return always(placedAt(at, () => read(data)));
      } catch (error) {
        if (!ScenarioMistake.is(error)) throw error;
        this.problems.push(...error.problems);
      }
    }
    const compiled = this.#tools.templates.value(data);
    const placed = <Found extends Problem>(found: Found): Found => ({
      ...found,
      path: [...at, ...(found.path ?? [])],
      target: target ?? found.target,
    });
    this.problems.push(...compiled.problems.map(placed));
    this.warnings.push(...(compiled.warnings ?? []).map(placed));
    for (const use of compiled.names) this.names.push({ ...use, path: [...at, ...use.path], span: target ?? use.span });
    return ({ vars, host, parts, warn }) =>
      placedAt(at, () => read(compiled.render({ vars, host, parts, warn: warn && ((each) => warn(placed(each))) })));
  }
}
