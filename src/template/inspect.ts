import type { Problem } from "../base/errors.ts";
import { didYouMean } from "../base/suggest.ts";
import type { Callables } from "./evaluation.ts";
import { filterSpelling } from "./filters/habits.ts";
import { isGuard } from "./filters/index.ts";
import { TESTS } from "./filters/tests.ts";
import { GLOBAL_VALUES } from "./globals.ts";
import { METHODS } from "./methods.ts";
import { type Reach, reachInto } from "./reach.ts";
import { childrenOf, type Expression, type Statement, sourceOf } from "./syntax/tree.ts";
import type { NameUse } from "./types.ts";

/** Finds, without running a template, the variables it reads and the filters, tests and functions that do not exist. */
export class Inspection {
  readonly problems: Problem[] = [];
  readonly names: NameUse[] = [];
  readonly #filters: Callables["filters"];
  readonly #functions: Callables["functions"];

  constructor({ filters, functions }: Callables) {
    this.#functions = functions;
    this.#filters = filters;
  }

  statements(statements: readonly Statement[], bound: Set<string>): this {
    for (const statement of statements) {
      if (statement.kind === "text") continue;
      if (statement.kind === "output") this.#expression(statement.expression, bound);
      else if (statement.kind === "set") {
        this.#expression(statement.value, bound);
        for (const name of statement.names) bound.add(name);
      } else {
        this.#expression(statement.kind === "if" ? statement.test : statement.list, bound);
        this.statements(
          statement.body,
          statement.kind === "if" ? bound : new Set([...bound, ...statement.names, "loop"]),
        );
        this.statements(statement.otherwise, bound);
      }
    }
    // `x is defined and x > 1` guards its second x too. A use that no guard covers still fails when it is reached.
    const guarded = new Set(this.names.filter((use) => use.guarded).map((use) => use.name));
    for (const use of this.names) use.guarded = guarded.has(use.name);
    return this;
  }

  #expression(
    node: Expression,
    bound: ReadonlySet<string>,
    guarded = false,
    hint?: string,
    reach: Reach = { keys: [] },
  ): void {
    if (node.kind === "name" && !bound.has(node.name)) {
      const isGlobal = GLOBAL_VALUES.has(node.name);
      const advice = this.#functions.has(node.name) ? `to call it, write ${node.name}()` : hint;
      // A variable may hide a global, so the name is listed, though nothing need define it.
      this.names.push({
        name: node.name,
        guarded: guarded || isGlobal,
        path: [],
        span: node.span,
        ...reach,
        ...(advice && { hint: advice }),
      });
    }
    if ("args" in node) this.#callable(node);
    const guards = (node.kind === "filter" || node.kind === "test") && isGuard(node.name);
    const passesOn = guarded && ["lookup", "filter", "group", "and", "or", "choice"].includes(node.kind);
    for (const [index, child] of childrenOf(node).entries()) {
      const isInput = index === 0 || (node.kind !== "lookup" && node.kind !== "filter") || guards;
      this.#expression(
        child,
        bound,
        (guards && index === 0) || (passesOn && isInput),
        index === 1 ? dashHint(node) : undefined,
        reachInto(node, child, reach),
      );
    }
  }

  #otherSpelling(kind: Expression["kind"], name: string): string | undefined {
    if (kind !== "filter" && this.#filters.has(name)) return `it is a filter: write | ${name}`;
    if (kind !== "filter") return undefined;
    if (METHODS.String?.includes(name)) return `it is a method: write text.${name}(...)`;
    const spelling = filterSpelling(name);
    return spelling && `write ${spelling}`;
  }

  #callable(node: Extract<Expression, { args: unknown }>): void {
    const { kind, name, args, span: target } = node;
    const known = [
      ...{
        filter: this.#filters.keys(),
        test: TESTS.keys(),
        call: this.#functions.keys(),
        method: Object.values(METHODS).flat(),
      }[kind],
    ];
    if (!known.includes(name)) {
      const hint = this.#otherSpelling(kind, name) ?? didYouMean(name, known);
      this.problems.push({ message: `unknown ${kind === "call" ? "function" : kind} "${name}"`, hint, target });
      return;
    }
    const parameters = kind === "filter" ? this.#filters.get(name)?.parameters : undefined;
    for (const [key] of args.named.filter(([each]) => !parameters?.includes(each))) {
      this.problems.push({
        message: `${name} has no argument "${key}"`,
        hint: didYouMean(key, parameters ?? []),
        target,
      });
    }
    if (parameters && args.positional.length > parameters.length) {
      this.problems.push({
        message: `${name} takes ${parameters.join(", ") || "no arguments"}, and is given more`,
        target,
      });
    }
  }
}

/** `headers.content-type` reads as a subtraction. */
function dashHint(node: Expression): string | undefined {
  if (node.kind !== "arithmetic" || node.operator !== "-" || node.left.kind !== "lookup") return undefined;
  const { left, right } = node;
  if (
    left.key.kind !== "literal" ||
    right.kind !== "name" ||
    right.span.offset !== left.span.offset + left.span.length + 1
  )
    return undefined;
  return `for a field with a dash, write ${sourceOf(left.target)}['${left.key.value}-${right.name}']`;
}
