// Writes a script's operations as steps.
import type { Mapping } from "runsheet/kit";
import { formatPath } from "#helpers";
import { literal } from "../text.ts";
import { type Condition, not, sourceOf } from "./conditions.ts";
import { both, nest } from "./matchers.ts";
import { consequences, type Operation } from "./operations.ts";

/** A step while it is being written. `of` is the variable that its `expect` is for. */
export interface DraftStep extends Mapping {
  of?: string;
  steps?: DraftStep[];
}

/** Leaves out what a later condition cannot hold without, if that one is a matcher and so fails by itself. */
function withoutImplied(conditions: readonly Condition[]): Condition[] {
  return conditions.filter(
    ({ code, isAsked }, index) =>
      isAsked ||
      !conditions
        .slice(index + 1)
        .some((later) => later.check && consequences({ ...later, code: undefined }).includes(code ?? "")),
  );
}

function checkSteps(required: readonly Condition[]): DraftStep[] {
  const steps: DraftStep[] = [];
  for (const condition of withoutImplied(required)) {
    const { check } = condition;
    const last = steps.at(-1);
    if (!check) {
      if (last?.assert) last.assert = [last.assert, sourceOf(condition)].flat();
      else steps.push({ assert: sourceOf(condition) });
    } else if (last?.of === check.path[0]) (last as DraftStep).expect = both(last?.expect, nest(check));
    else steps.push({ of: String(check.path[0]), expect: nest(check) });
  }
  return steps;
}

/** One step that does all of these. */
function single(steps: DraftStep[], keys: Mapping): DraftStep {
  const [only] = steps;
  const isPlain =
    only && steps.length === 1 && !Object.keys(keys).some((key) => key in only) && !only.for_each && !only.skip_if;
  return isPlain ? { ...keys, ...only } : { ...keys, steps };
}

function labelOf(conditions: readonly Condition[]): string {
  const { label, check } = withoutImplied(conditions).at(-1) as Condition;
  if (label) return label;
  return check && !conditions.some(({ isAsked }) => isAsked)
    ? literal(`${formatPath(check.path.slice(1)) || "the item"} can be read`)
    : "the script can go on";
}

/** `if (c) tests.x = true; else tests.x = false` is one test of c. */
function asOneTest({ condition, body, otherwise }: Operation & { kind: "if" }): Operation | undefined {
  const verdictOf = ([test, more]: Operation[]): string | undefined =>
    test?.kind === "test" && !more && test.body.length === 1 && test.body[0]?.kind === "require"
      ? `${test.body[0].condition.code} ${test.name}`
      : undefined;
  const [first] = body;
  if (
    first?.kind !== "test" ||
    verdictOf(body) !== `true ${first.name}` ||
    verdictOf(otherwise) !== `false ${first.name}`
  )
    return undefined;
  return { ...first, body: [{ kind: "require", condition }] };
}

/** A loop that only checks each item is the operator `$each`. */
function asOneCheck({ path, body }: Operation & { kind: "each" }): Operation | undefined {
  const conditions = body.flatMap((each) => (each.kind === "require" ? each.condition : []));
  const [only, more] = conditions.length === body.length ? checkSteps(conditions) : [];
  if (!path || more || only?.of !== "item" || /\bitem\b/.test(JSON.stringify(only.expect))) return undefined;
  return { kind: "require", condition: { check: { path, matcher: { $each: only.expect } }, isAsked: true } };
}

function simplified(operation: Operation): Operation {
  if (operation.kind === "if") return asOneTest(operation) ?? operation;
  return operation.kind === "each" ? (asOneCheck(operation) ?? operation) : operation;
}

function stepsOfOne(operation: Exclude<Operation, { kind: "require" }>, isInTest: boolean): DraftStep[] {
  switch (operation.kind) {
    case "step":
      return [operation.step];
    case "set":
      return [{ value: operation.value(), as: operation.name }];
    case "each":
      return [{ for_each: `{{ ${operation.list} }}`, steps: stepsOf(operation.body, isInTest) }];
    case "test": {
      const steps = stepsOf(operation.body, true);
      const then = operation.name.replace(/\s+/g, " ").trim() || "a test with no name";
      return [{ ...single(steps.length > 0 ? steps : [{ assert: true }], { then }), soft: true }];
    }
    case "if": {
      const side = (skipIf: Condition, body: Operation[]): DraftStep[] =>
        body.length === 0 ? [] : [single(stepsOf(body, isInTest), { skip_if: sourceOf(skipIf) })];
      return [...side(not(operation.condition), operation.body), ...side(operation.condition, operation.otherwise)];
    }
  }
}

/** A failed step that is not soft ends the group around it, as a throw ends a test or a script. */
export function stepsOf(operations: readonly Operation[], isInTest = false): DraftStep[] {
  const steps: DraftStep[] = [];
  let required: Condition[] = [];
  const flush = (): void => {
    if (required.length === 0) return;
    steps.push(...(isInTest ? checkSteps(required) : [single(checkSteps(required), { then: labelOf(required) })]));
    required = [];
  };
  for (const operation of operations.map(simplified)) {
    if (operation.kind === "require") required.push(operation.condition);
    else {
      flush();
      steps.push(...stepsOfOne(operation, isInTest));
    }
  }
  flush();
  return steps;
}

/** Whether a step may fail and so end its group. */
export function mayStop(step: DraftStep): boolean {
  return !step.soft && ("assert" in step || "expect" in step || (step.steps ?? []).some(mayStop));
}

/** Gives each `expect` its subject. It needs none while the response is still the last result. */
export function withSubjects(steps: readonly DraftStep[]): Mapping[] {
  let latest: unknown;
  const finish = ({ of, ...step }: DraftStep): Mapping => {
    const isUncertain = step.skip_if !== undefined || step.for_each !== undefined;
    if (step.for_each !== undefined) latest = undefined;
    if (step.steps) {
      const inner = step.steps.map(finish);
      latest = undefined;
      return { ...step, steps: inner };
    }
    if (of === undefined) {
      if (!("assert" in step)) latest = step.as === "response" && !isUncertain ? step.as : undefined;
      return step;
    }
    if (latest === of) return step;
    latest = isUncertain ? undefined : of;
    const { expect, soft, ...before } = step;
    return { ...before, value: `{{ ${of} }}`, expect, soft };
  };
  return steps.map(finish);
}
