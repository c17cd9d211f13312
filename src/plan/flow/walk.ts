// Follows results from the actions that give them, through variables, groups and phrases, to where they are read.
// Where a value may be one of several things, a key is impossible only if it is so in all of them.
import type { Place } from "../../base/types.ts";
import { valueAt } from "../../base/values.ts";
import type { Compiled } from "../../template/types.ts";
import type { Compiler } from "../compile/site.ts";
import type { ActionBody, Body, Condition, PhraseBody, Script, Step } from "../types.ts";
import type { Placed } from "../variables.ts";
import { ALTERNATIVES, Knowledge, LATEST } from "./knowledge.ts";
import { impossibleParts, impossibleWhole } from "./matcher-keys.ts";
import { checkReads, shapeOfData } from "./reads.ts";
import { ANY, itemsOf, NOTHING, resultOf, type Shape, union } from "./shape.ts";

export interface Walk {
  compiler: Compiler;
  known: Knowledge;
  /** This pass only learns what a loop's next round will see, and reports nothing. */
  isQuiet?: boolean;
  /** What phrases see as `ctx`. */
  ctx?: Shape;
  /** In a phrase's own steps: follows the nested steps of its caller. */
  children?: (walk: Walk) => Shape;
}

function dataAt({ document, path }: Place): unknown {
  return valueAt(document.data, path);
}

export function read(walk: Walk, ...values: (Placed<Compiled> | undefined)[]): void {
  if (walk.isQuiet) return;
  for (const value of values) {
    if (!value || value.compiled.names.length === 0) continue;
    // A phrase may serve several kinds of `ctx`, and ask which one it has.
    const uses = value.compiled.names.filter(({ name, guarded }) => !(walk.children && guarded && name === "ctx"));
    checkReads(walk.compiler, walk.known, uses, value.place);
  }
}

export function readConditions(walk: Walk, conditions: readonly Condition[]): void {
  for (const { expression } of conditions) read(walk, expression);
}

/** Gives the shape of the last result among the steps. */
export function walkSteps(walk: Walk, steps: readonly Step[]): Shape {
  let last = NOTHING;
  for (const step of steps) {
    const result = walkStep(walk, step);
    if (result.length > 0) last = step.skip.length > 0 || step.while || step.catch ? union(last, result) : result;
  }
  return last;
}

function walkStep(walk: Walk, step: Step): Shape {
  const { known } = walk;
  if (step.isBroken) {
    known.forget();
    return ANY;
  }
  readConditions(walk, step.skip);
  const mayBeSkipped = step.skip.length > 0 || step.while !== undefined;
  const alternatives = known.get(ALTERNATIVES);
  const run = (): Shape => (step.forEach ? walkEach(walk, step, step.forEach) : walkRounds(walk, step));
  const runIfAsked = (): Shape => (walk.children && step.skip.length > 0 ? known.during("ctx", ANY, run) : run());
  const result = mayBeSkipped ? known.maybe(runIfAsked) : run();
  if (result.length === 0) return result;
  const latest = mayBeSkipped ? union(alternatives, result) : result;
  // A group that stops early leaves any of its results behind.
  const mayStop = step.body.kind !== "action" && (step.catch || step.soft);
  known.set(LATEST, mayStop ? union(known.get(LATEST), latest) : latest);
  if (mayBeSkipped || alternatives.length > 0) known.set(ALTERNATIVES, mayBeSkipped ? latest : NOTHING);
  return result;
}

function walkEach(walk: Walk, step: Step, forEach: NonNullable<Step["forEach"]>): Shape {
  const { known } = walk;
  read(walk, forEach);
  const items = known.during("item", itemsOf(shapeOfData(dataAt(forEach.place), known)), () =>
    known.maybe(() =>
      repeated(walk, (round) => {
        readConditions(round, forEach.skipItem);
        return walkRounds(round, step);
      }),
    ),
  );
  const list: Shape = [{ kind: "list", items }];
  known.set(step.as, list);
  return step.body.kind === "none" ? NOTHING : list;
}

function walkRounds(walk: Walk, step: Step): Shape {
  const { known } = walk;
  const round = (each: Walk): Shape => {
    read(each, step.while?.test, step.while?.max, step.labelTemplate, step.timeout, step.ensure?.options);
    const result = walkOnce(each, step);
    if (step.ensure?.delay) known.during("attempt", ANY, () => read(each, step.ensure?.delay));
    return result;
  };
  const run = (): Shape => (step.while || step.ensure ? repeated(walk, round) : round(walk));
  const mayStop = step.catch || step.expectError || (step.soft && step.body.kind !== "action");
  const result = mayStop ? known.maybe(run) : run();
  if (step.catch) read(walk, step.catch.errors);
  known.set(step.catch?.as, ANY);
  if (!step.expectError) return result;
  known.set(step.as, ANY);
  read(walk, step.expectError);
  return ANY;
}

/** A later round sees what the earlier ones set, so two quiet rounds come first. Nested loops add none to those. */
function repeated(walk: Walk, round: (walk: Walk) => Shape): Shape {
  if (!walk.isQuiet) for (const _pass of [1, 2]) walk.known.maybe(() => round({ ...walk, isQuiet: true }));
  return round(walk);
}

function walkOnce(walk: Walk, step: Step): Shape {
  const { known, compiler } = walk;
  const { body, expect } = step;
  const result = walkBody(walk, body);
  const subject = body.kind === "none" ? known.get(LATEST) : result;
  if (result.length > 0) known.set(LATEST, result);
  known.set(step.as, subject.length > 0 ? subject : ANY);
  for (const cleanup of [step.defer, step.deferGlobal])
    if (cleanup && !walk.isQuiet) known.apart(() => known.during("outcome", ANY, () => walkSteps(walk, cleanup)));
  read(walk, expect);
  if (expect && !walk.isQuiet) {
    const { operators } = compiler.project.registry;
    const matcher = dataAt(expect.place);
    // A result that has been through a variable or a loop may have become null.
    const isFresh = body.kind === "action" && body.action.name !== "value";
    if (isFresh || matcher !== null) compiler.diagnostics.problems(expect.place, impossibleWhole(matcher, subject));
    compiler.diagnostics.problems(expect.place, impossibleParts(matcher, subject, operators));
  }
  return result;
}

function walkBody(walk: Walk, body: Body): Shape {
  if (body.kind === "action") return walkAction(walk, body);
  if (body.kind === "group") return walkSteps(walk, body.steps);
  if (body.kind === "phrase") return walkPhrase(walk, body);
  if (body.kind !== "use") return body.kind === "children" ? (walk.children?.(walk) ?? ANY) : NOTHING;
  read(walk, body.inputs);
  return body.context.result;
}

function walkAction(walk: Walk, { action, args, reads, matchers }: ActionBody): Shape {
  const { expressions, checks, returnsNothing } = action.definition;
  if (expressions && !walk.isQuiet) {
    const uses = reads.filter(({ name, guarded }) => !(walk.children && guarded && name === "ctx"));
    checkReads(walk.compiler, walk.known, uses, args.place, checks === true && !walk.children);
  }
  read(walk, args, ...Object.values(matchers ?? {}));
  if (returnsNothing) return NOTHING;
  // `value` gives its argument, which is how a result gets from one variable to another.
  const passesOn = action.name === "value" && !args.compiled.constant;
  return passesOn ? shapeOfData(dataAt(args.place), walk.known) : resultOf(action);
}

function walkPhrase(walk: Walk, body: PhraseBody): Shape {
  const { script, place, passthrough } = body;
  const text = dataAt(place);
  if (body.slots && !body.slots.compiled.constant)
    read(walk, { compiled: walk.compiler.project.templates.value(text), place });
  read(walk, body.modifiers, body.name);
  const children = ({ known }: Walk): Shape => {
    const own = known.get(LATEST);
    if (own.length > 0) walk.known.set(LATEST, own);
    return walk.known.maybe(() => walkSteps({ ...walk, ctx: passthrough ? walk.ctx : own }, body.steps));
  };
  const inner = walkScript({ ...walk, children }, script);
  const own = inner.known.get(LATEST);
  const nested = script.placesChildren ? NOTHING : children(inner);
  const [first, second] = body.isBlock ? [nested, own] : [own, nested];
  return first.length > 0 ? first : second;
}

/** Gives the walk of a phrase's own steps, which have variables of their own, as it stands at their end. */
export function walkScript(caller: Omit<Walk, "known">, script: Script): Walk {
  const walk = { children: () => ANY, ...caller, known: new Knowledge(script.given) };
  walk.known.set("ctx", caller.ctx?.length ? caller.ctx : ANY);
  if (script.handler) walk.known.set(LATEST, ANY);
  walkSteps(walk, script.steps);
  return walk;
}
