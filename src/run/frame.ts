import type { Mapping, Place } from "../base/types.ts";
import type { Value } from "../plan/types.ts";
import { at } from "../plan/variables.ts";
import type { Scope } from "../template/types.ts";
import type { AbortScope } from "./abort.ts";
import type { Session } from "./session.ts";
import type { Trace } from "./trace.ts";

/** What a step gave. */
export interface Result {
  value: unknown;
  /** The actions whose details explain the value. */
  evidence: readonly Trace[];
}

/** The variables of a scenario, context or pattern. `vars` is replaced and never changed, so a cleanup can keep it. */
export interface Memory {
  vars: Readonly<Mapping>;
  last?: Result;
  /** Set when `last` is not what a step with no action means, since a later action was skipped. */
  stale?: Result;
  /** The latest result of a step that might have been skipped. */
  alternative?: Result;
}

/** The uses of contexts and phrases that led to a step, innermost first. */
export interface Trail {
  kind: "context" | "phrase";
  name: string;
  place: Place;
  outer?: Trail;
}

/** What the phrases in a block see. */
export interface Block {
  ctx: unknown;
  name: unknown;
  modifiers: Mapping;
}

/** Everything around a running step. */
export interface Frame {
  session: Session;
  memory: Memory;
  /** Shared with the contexts that a step uses, and copied by a `within` block. */
  settings: { values: ReadonlyMap<string, unknown> };
  abort: AbortScope;
  depth: number;
  trail?: Trail;
  block?: Block;
  parts?: Scope["parts"];
  /** In a pattern: runs the steps that are nested in the phrase. */
  children?(from: Frame, trace: Trace): Promise<Result | undefined>;
}

export function firstFrame(session: Session, vars: Mapping, abort: AbortScope): Frame {
  return { session, memory: { vars }, settings: { values: new Map() }, abort, depth: 0 };
}

export function scopeOf({ memory, session, parts }: Frame): Scope {
  return { vars: memory.vars, host: session.host, parts };
}

export function fill<Read = unknown>(value: Value, frame: Frame, read?: (filled: unknown) => Read): Read {
  return at(value.place, () => {
    const filled = value.compiled.render(scopeOf(frame));
    return read ? read(filled) : (filled as Read);
  });
}

/** Setting `undefined` forgets the variable. */
export function setVariable({ memory }: Frame, name: string | undefined, value: unknown): void {
  if (name === undefined) return;
  const vars = { ...memory.vars, [name]: value };
  if (value === undefined) delete vars[name];
  memory.vars = vars;
}
