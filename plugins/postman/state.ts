import { type Mapping, ScenarioMistake, type StepContext } from "runsheet/kit";
import { placeholder, SCOPES, type Scope } from "runsheet/kit/postman";

/** What one case's scripts leave for the steps after them. */
export interface ScriptState {
  scopes: Record<Scope, Map<string, unknown>>;
  /** In Postman's own form. */
  request?: Mapping;
  last?: { next: string | null | undefined; skip: boolean };
}

export function stateOf(step: StepContext): ScriptState {
  return step.state("scripts", () => ({
    scopes: Object.fromEntries(SCOPES.map((scope) => [scope, new Map()])) as ScriptState["scopes"],
  }));
}

function lastOf({ last }: ScriptState): NonNullable<ScriptState["last"]> {
  if (last) return last;
  throw new ScenarioMistake("no script has run in this case", { hint: "put a postman.script step before this one" });
}

/** The scenario's variables replace what earlier scripts left under the same names. */
export function takeVariables(state: ScriptState, given: Partial<Record<Scope, Mapping>>): void {
  for (const scope of SCOPES) {
    for (const [name, value] of Object.entries(given[scope] ?? {})) {
      if (value === placeholder(name)) state.scopes[scope].delete(name);
      else state.scopes[scope].set(name, typeof value === "bigint" ? Number(value) : value);
    }
  }
}

export function variableOf(args: Partial<Record<Scope, string>>, step: StepContext): unknown {
  const state = stateOf(step);
  lastOf(state);
  const [scope, name] = Object.entries(args)[0] as [Scope, string];
  const values = state.scopes[scope];
  if (!values.has(name)) return placeholder(name);
  return values.get(name) === undefined ? "" : values.get(name);
}

export function flowOf(args: { next?: string | null } | null, step: StepContext): Mapping {
  const { next, skip } = lastOf(stateOf(step));
  return { next: next === undefined ? (args?.next ?? null) : next, skip };
}
