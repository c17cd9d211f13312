import type { Mapping, Place } from "../base/types.ts";
import type { Value } from "../plan/types.ts";
import { at, type Placed } from "../plan/variables.ts";
import { conditionHolds } from "../template/always-true.ts";
import type { Compiled, CompiledExpression, Scope } from "../template/types.ts";
import type { AbortScope } from "./abort.ts";
import { type Latest, NOTHING_YET } from "./latest.ts";
import type { Session } from "./session.ts";
import type { StepError } from "./step-error.ts";
import type { Trace } from "./trace.ts";

/** The variables of a scenario, context or pattern. `vars` is replaced and never changed, so a cleanup can keep it. */
export interface Memory {
  vars: Readonly<Mapping>;
  latest: Latest;
}

/** The uses of contexts and phrases that led to a step, innermost first. */
export interface Trail {
  kind: "context" | "phrase";
  name: string;
  place: Place;
  outer?: Trail;
}

export function usesIn(trail: Trail | undefined): Trail[] {
  return trail ? [trail, ...usesIn(trail.outer)] : [];
}

/** What the phrases in a block see. */
export interface Block {
  ctx: unknown;
  name: unknown;
  modifiers: Mapping;
}

export type HandOver = (user: Frame, trace: Trace) => void;

/** Everything around a running step. */
export interface Frame {
  session: Session;
  memory: Memory;
  /** Shared with the contexts that a step uses, and copied by a `within` block. */
  settings: { values: ReadonlyMap<string, unknown> };
  abort: AbortScope;
  depth: number;
  /** Where the checks that fail softly are recorded. */
  softErrors: StepError[];
  /** Under `ensure`: whether this attempt has since been given up for another. */
  wasRetried?(): boolean;
  isCleanup?: boolean;
  /** In a context that is reused: what each of its users is to be given. */
  handOvers?: HandOver[];
  trail?: Trail;
  block?: Block;
  parts?: Scope["parts"];
  /** In a pattern: runs the steps that are nested in the phrase. */
  children?(from: Frame, trace: Trace): Promise<Latest | undefined>;
}

export function firstFrame(session: Session, vars: Mapping, abort: AbortScope): Frame {
  const memory = { vars, latest: NOTHING_YET };
  return { session, memory, settings: { values: new Map() }, abort, depth: 0, softErrors: [] };
}

/** The scope for whatever stands at a place, where its warnings will point. */
export function scopeAt(place: Place, { memory, session, parts, trail }: Frame): Scope {
  const warn: Scope["warn"] = (warning) => session.suspicions.add({ warning, place, trail });
  return { vars: memory.vars, host: session.host, parts, warn };
}

/** The same for something that is about to be used, and so to look at the results in its variables. */
export function scopeFor({ compiled, place }: Placed<Compiled>, frame: Frame): Scope {
  frame.session.suspicions.noteReads(compiled.names, frame);
  return scopeAt(place, frame);
}

export function fill<Read = unknown>(value: Value, frame: Frame, read?: (filled: unknown) => Read): Read {
  return at(value.place, () => {
    const filled = value.compiled.render(scopeFor(value, frame));
    return read ? read(filled) : (filled as Read);
  });
}

export function holds(expression: Placed<CompiledExpression>, frame: Frame): boolean {
  return at(expression.place, () => conditionHolds(expression.compiled, scopeFor(expression, frame)));
}

/** The actions behind the results in some variables. */
export function evidenceOf(names: readonly string[], { memory, session }: Frame): readonly Trace[] {
  return [...new Set(names.flatMap((name) => session.evidence.get(memory.vars[name] as object) ?? []))];
}

/** Setting `undefined` forgets the variable. */
export function setVariable({ memory }: Frame, name: string | undefined, value: unknown): void {
  if (name === undefined) return;
  const vars = { ...memory.vars, [name]: value };
  if (value === undefined) delete vars[name];
  memory.vars = vars;
}
