import type { Warning } from "../../base/errors.ts";
import type { Mapping, Place } from "../../base/types.ts";
import { isMapping, kindName } from "../../base/values.ts";
import { isStepKey, NEWER_STEP_KEYS } from "../../plugin/step-keys.ts";
import { below } from "../../source/places.ts";
import type { Body, Condition, Step } from "../types.ts";
import { compileBody } from "./body.ts";
import { compileSkips, type SkipData } from "./conditions.ts";
import { compileLabel } from "./label.ts";
import { compileExpectation, compileValue, type Site, soundKeys } from "./site.ts";

export interface StepData extends SkipData, Mapping {
  as?: string;
  catch?: string | { as?: string; errors?: unknown };
  ensure?: unknown;
  defer?: unknown[];
  defer_global?: unknown[];
  only?: boolean;
  soft?: boolean;
  while?: string | boolean | { if: string | boolean; max?: unknown };
  steps?: unknown[];
  use?: string;
  within?: string;
  do?: string;
  with?: Mapping | string;
}

const EITHER_FAILURE: Warning = {
  rule: "loose-expected-error",
  message:
    "beside expect_error, a failed expect counts as the expected error, and an error means that expect never runs",
  hint: "keep one: expect checks a result, and expect_error an error",
  path: ["expect"],
  target: "key",
};
const UNCERTAIN_KEYS = ["skip", "skip_if", "for_each", "while"];

export function compileSteps(site: Site, steps: readonly unknown[], place: Place): Step[] {
  const { diagnostics } = site.compiler;
  return steps.flatMap((written, index) => {
    const before = diagnostics.errorCount;
    const step = compileStep(site, written, below(place, index));
    if (step && diagnostics.errorCount > before) step.isBroken = true;
    return step ?? [];
  });
}

function compileStep(outer: Site, written: unknown, place: Place): Step | undefined {
  const isUncertain = isMapping(written) && UNCERTAIN_KEYS.some((key) => key in written);
  const site = isUncertain ? { ...outer, isCertain: false } : outer;
  if (typeof written === "string") return compileOnce(site, { do: written }, { ...place, shorthand: "do" }, written);
  if (!isMapping(written)) {
    site.compiler.diagnostics.error(place, `a step must be a mapping or a phrase, and this is ${kindName(written)}`);
    return undefined;
  }
  const data = soundStep(site, written, place);
  if (data.only) site.facts.only ??= below(place, "only");
  if (data.for_each === undefined) return compileOnce(site, data, place, written);

  const list = compileValue(site, data.for_each, below(place, "for_each"));
  const step = site.names.during("item", () => compileOnce(site, data, place, written));
  const readsItem = ({ expression }: Condition): boolean =>
    expression?.compiled.names.some(({ name }) => name === "item") ?? false;
  return {
    ...step,
    skip: step.skip.filter((each) => !readsItem(each)),
    forEach: { ...list, skipItem: step.skip.filter(readsItem) },
  };
}

/** An action may have the name of a newer step key, and is then none of the schema's business. */
function soundStep({ compiler }: Site, written: Mapping, place: Place): StepData {
  const actions = NEWER_STEP_KEYS.filter((key) => key in written && !isStepKey(key, compiler.project.registry));
  if (actions.length === 0) return soundKeys<StepData>(compiler, "stepKeys", written, place);
  const [theirs, rest] = [true, false].map((isAction) =>
    Object.fromEntries(Object.entries(written).filter(([key]) => actions.includes(key) === isAction)),
  );
  return { ...soundKeys<StepData>(compiler, "stepKeys", rest as Mapping, place), ...theirs };
}

/** The parts are compiled in the order they run, since each may read what the ones before it defined. */
function compileOnce(site: Site, data: StepData, place: Place, written: string | Mapping): Step {
  const { names } = site;
  const skip = compileSkips(site, data, place);
  const has = (key: string): boolean => key in data && isStepKey(key, site.compiler.project.registry);
  const loop = has("while") ? compileWhile(site, data.while, below(place, "while")) : undefined;
  const labels = compileLabel(site, data, place);
  const timeout = data.timeout === undefined ? undefined : compileValue(site, data.timeout, below(place, "timeout"));
  const ensure = data.ensure === undefined ? undefined : compileEnsure(site, data.ensure, below(place, "ensure"));
  const body = compileBody(site, data, place, typeof written === "string" ? data : written);
  names.define(data.as);
  const step: Step = {
    place,
    label: labels?.label ?? defaultLabel(body, data),
    labelTemplate: labels?.labelTemplate,
    body,
    as: data.as,
    skip,
    while: loop,
    soft: has("soft") && data.soft,
    timeout,
    ensure,
  };
  if (data.defer) step.defer = compileCleanup(site, data.defer, below(place, "defer"));
  if (data.defer_global) step.deferGlobal = compileCleanup(site, data.defer_global, below(place, "defer_global"));
  if ("expect" in data) step.expect = compileExpectation(site, data.expect, below(place, "expect"));
  if ("expect_error" in data) {
    step.expectError = compileExpectation(site, data.expect_error, below(place, "expect_error"), { emptyIsAny: true });
    names.hasResult = true;
    if (step.expect && body.kind !== "none" && body.kind !== "children")
      site.compiler.diagnostics.warn(place, EITHER_FAILURE);
  }
  if (data.catch !== undefined) {
    const { as, errors } = typeof data.catch === "string" ? { as: data.catch, errors: undefined } : data.catch;
    step.catch = {
      as,
      errors: errors === undefined ? undefined : compileValue(site, errors, below(place, "catch", "errors")),
    };
    names.define(as);
  }
  return step;
}

function compileWhile(site: Site, data: StepData["while"], place: Place): Step["while"] {
  const { if: test, max } = typeof data === "object" ? data : { if: data, max: undefined };
  const source = String(test).trim();
  const compiled = site.compiler.project.templates.expression(String(test));
  const at = typeof data === "object" ? below(place, "if") : place;
  site.names.check(compiled, at);
  return {
    test: { compiled, place: at },
    source,
    max: max === undefined ? undefined : compileValue(site, max, below(place, "max")),
  };
}

function compileEnsure(site: Site, data: unknown, place: Place): Step["ensure"] {
  if (!isMapping(data) || data.delay === undefined) return { options: compileValue(site, data, place) };
  const { delay, ...options } = data;
  return {
    options: compileValue(site, options, place),
    delay: site.names.during("attempt", () => compileValue(site, delay, below(place, "delay"))),
  };
}

function compileCleanup(site: Site, steps: unknown[], place: Place): Step[] {
  // What cleanup checks says nothing of the system under test, so it has facts of its own.
  const inner: Site = {
    ...site,
    names: site.names.with("outcome"),
    facts: { checks: false, calls: new Map(site.facts.calls) },
  };
  const compiled = compileSteps(inner, steps, place);
  site.facts.only ??= inner.facts.only;
  return compiled;
}

function defaultLabel(body: Body, data: StepData): string {
  if (body.kind === "action") return body.action.name;
  if (body.kind === "use") return `use ${body.context.name}`;
  if (body.kind === "phrase") return data.do ?? `within ${data.within}`;
  if (body.kind === "group") return "steps";
  if (body.kind === "children") return "nested steps";
  return ["expect", "defer", "defer_global"].find((key) => key in data) ?? "step";
}
