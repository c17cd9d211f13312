import type { Variables } from "../postman/variables.ts";
import { ALWAYS, all, any, type Condition, NEVER, not, sourceOf } from "./conditions.ts";
import { chosen, consequences, mentions, namesSet, type Operation } from "./operations.ts";
import type { Usage } from "./usage.ts";
import { type Data, data, refuse, UNDEFINED, type Value, written } from "./values.ts";

/** Where a script stands, and what it may reach. */
export interface Surroundings {
  event: "prerequest" | "test";
  usage: Usage;
  variables: Variables;
  requestName: string;
  /** Whether a script may have left a global of this name, or reads one. */
  isSharedGlobal(name: string): boolean;
  /** What to keep in `next` for a request's name or id. */
  jumpTarget(name: string): string | null;
  /** Absent where the script may not change the request's headers. */
  editHeader?(edit: "add" | "upsert" | "remove", name: string, value: unknown): void;
  /** A free name for a variable of the script's own. */
  localName(wanted: string): string;
  warn(message: string): void;
  /** The script's variables that are kept in variables of the case. */
  stored: ReadonlySet<string>;
}

/** The names of one JavaScript scope. Each leads to a slot, whose value depends on the branch. */
export interface Bindings {
  slots: Map<string, symbol>;
  outer?: Bindings;
  isFunction: boolean;
}

const MOST_STEPS = 50_000;
const VOLATILE = /\b(uuid|now|dynamic)\(|\| random/;

/** The state of one script's translation. */
export class Machine {
  readonly surroundings: Surroundings;
  readonly globals: Bindings = { slots: new Map(), isFunction: true };
  bindings: Bindings = this.globals;
  store = new Map<symbol, Value>();
  /** The case's variable for each slot that is stored. */
  readonly locals = new Map<symbol, Data>();
  readonly constants = new Set<symbol | undefined>();
  /** For each Postman variable that this script has set, when what it was given was undefined. */
  readonly givenUndefined = new Map<string, Condition>();
  /** The names whose values were needed and not known. */
  readonly lost = new Set<string>();
  block: Operation[] = [];
  /** The code of the conditions that are known to hold here. */
  facts = new Set<string>();
  /** How many tests, branches and loops are around this point. */
  depth = 0;
  /** A callback has been run ahead of the code that follows its call, so that code may do nothing. */
  isWaiting = false;
  /** What each `tests[name]` may have been assigned on the way here. */
  legacyTests = new Map<string, string>();
  isInLoop = false;
  /** How many calls are around this point. */
  calls = 0;
  #steps = 0;

  constructor(surroundings: Surroundings) {
    this.surroundings = surroundings;
  }

  tick(): void {
    this.#steps++;
    if (this.#steps > MOST_STEPS) refuse("it is too long, or calls itself");
  }

  add(operation: Operation): void {
    if (this.isWaiting) refuse("it goes on while a request or a timer is pending");
    this.block.push(operation);
    if (operation.kind === "set") this.#forget(operation.name);
  }

  #forget(name: string): void {
    for (const fact of this.facts) if (mentions(fact, name)) this.facts.delete(fact);
  }

  holds({ code }: Condition): boolean {
    return code === "true" || (code !== undefined && this.facts.has(code));
  }

  assume(condition: Condition): void {
    for (const part of [condition, ...(condition.parts ?? [])])
      for (const fact of consequences(part)) this.facts.add(fact);
  }

  require(condition: Condition): void {
    for (const part of condition.parts ?? [condition]) {
      if (this.holds(part)) continue;
      this.add({ kind: "require", condition: part });
      if (part.code !== "false") this.assume(part);
    }
  }

  /** Like `require`, but writes the condition even if it is known to hold, since the script's author asked for it. */
  check(condition: Condition): void {
    for (const part of condition.parts ?? [condition]) {
      if (part.code !== "true") this.add({ kind: "require", condition: { ...part, isAsked: true } });
      if (part.code !== "false") this.assume(part);
    }
  }

  /** Gives what `work` does as a list of its own. What it learns stays inside. */
  nested(work: () => void, assumed: Condition = ALWAYS): Operation[] {
    const { block, facts } = this;
    const inner: Operation[] = [];
    this.block = inner;
    this.facts = new Set(facts);
    this.assume(assumed);
    this.depth++;
    work();
    this.depth--;
    this.block = block;
    const changed = namesSet(inner);
    this.facts = new Set([...facts].filter((fact) => !changed.some((name) => mentions(fact, name))));
    return inner;
  }

  /** Gives what `work` would do, and leaves no trace of it. */
  tried(work: () => void): Operation[] {
    const { store, legacyTests, isWaiting, facts } = this;
    this.store = new Map(store);
    this.legacyTests = new Map(legacyTests);
    const body = this.nested(work);
    Object.assign(this, { store, legacyTests, isWaiting, facts });
    return body;
  }

  /** Runs a test's or a loop's body, which may end anywhere, so what it assigns is not known afterwards. */
  uncertain(work: () => void, isLoop = false): Operation[] {
    const before = new Map(this.store);
    // What holds of a stored variable before a loop need not hold in its second round.
    if (isLoop) for (const { code } of this.locals.values()) this.#forget(code);
    const body = this.nested(work);
    for (const [slot, value] of this.store) {
      const old = before.get(slot);
      if (old === value) continue;
      if (isLoop && old && old.kind !== "unknown") {
        this.lost.add(slot.description as string);
        refuse("a loop changes a variable outside it");
      }
      this.store.set(slot, { kind: "unknown", why: "a variable that a test or a loop assigns is read after it" });
    }
    return body;
  }

  /** Runs both sides of a choice, and gives the value of whichever is taken. */
  branch(asked: Condition, yes: () => Value, no: () => Value): Value {
    if (this.holds(asked)) return yes();
    if (this.holds(not(asked))) return no();
    let condition = asked;
    const { store: before, isWaiting, legacyTests } = this;
    const side = (work: () => Value, assumed: Condition) => {
      let value = UNDEFINED;
      this.store = new Map(before);
      this.legacyTests = new Map(legacyTests);
      this.isWaiting = isWaiting;
      const body = this.nested(() => {
        value = work();
      }, assumed);
      return { body, value, store: this.store, isWaiting: this.isWaiting, legacyTests: this.legacyTests };
    };
    const [first, second] = [side(yes, condition), side(no, not(condition))];
    this.isWaiting = isWaiting;
    this.legacyTests = new Map([...first.legacyTests, ...second.legacyTests]);
    // A choice that only logs needs no expression.
    const source = first.body.length + second.body.length > 0 ? sourceOf(condition) : (condition.code ?? "");
    if (VOLATILE.test(source) || namesSet([...first.body, ...second.body]).some((name) => mentions(source, name))) {
      const name = this.surroundings.localName("condition");
      this.add({ kind: "set", name, value: () => `{{ true if ${source} else false }}` });
      condition = { code: name };
    }
    this.#addChoice(condition, first.body, second.body);
    this.isWaiting = first.isWaiting || second.isWaiting;
    for (const slot of new Set([...first.store.keys(), ...second.store.keys()]))
      this.store.set(slot, chosen(condition, first.store.get(slot) ?? UNDEFINED, second.store.get(slot) ?? UNDEFINED));
    return chosen(condition, first.value, second.value);
  }

  #addChoice(condition: Condition, body: Operation[], otherwise: Operation[]): void {
    const required = (operations: Operation[]): Condition =>
      all(...operations.map((each) => (each.kind === "require" ? each.condition : NEVER)));
    const isPlain = (each: Operation): boolean => each.kind === "require" && each.condition.code !== undefined;
    if ([...body, ...otherwise].every(isPlain))
      this.require(all(any(not(condition), required(body)), any(condition, required(otherwise))));
    else this.add({ kind: "if", condition, body, otherwise });
  }

  /** A value that could differ by the time it is read is worked out now, and kept in a variable. */
  pinned(value: Value, name: string): Value {
    if (value.kind === "date") value.at = this.pinned(value.at, name) as Data;
    if (value.kind === "list") value.items = value.items.map((each) => this.pinned(each, name));
    if (value.kind === "object")
      for (const [key, each] of value.entries) value.entries.set(key, this.pinned(each, key));
    if (value.kind !== "data" || (value.condition && value.condition.code === undefined)) return value;
    const { usage, variables } = this.surroundings;
    const changing = [...variables.identifiersWritten(usage), ...[...this.locals.values()].map(({ code }) => code)];
    if (!VOLATILE.test(value.code) && !changing.some((each) => mentions(value.code, each))) return value;
    if (value.optional) return { kind: "unknown", why: "a field of a variable is read after the variable changes" };
    const local = this.surroundings.localName(name);
    this.add({ kind: "set", name: local, value: () => written(value) });
    const { type, variable, nullIsUndefined, onAsked, mayBeNaN } = value;
    return data(local, { type, variable, nullIsUndefined, onAsked, mayBeNaN });
  }
}
