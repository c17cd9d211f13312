import { ScenarioMistake } from "../base/errors.ts";
import type { Mapping, Place } from "../base/types.ts";
import { copyData, setKey } from "../base/values.ts";
import type { Compiled, CompiledValue, Host } from "../template/types.ts";

export interface Placed<Thing> {
  compiled: Thing;
  place: Place;
}

/** An error, with the place of the value that the paths of its problems lead into. */
export class PlacedError {
  readonly error: unknown;
  readonly place: Place;

  constructor(error: unknown, place: Place) {
    this.error = error;
    this.place = place;
  }
}

/** Does some work with the value at a place, and blames that place for whatever it throws. */
export function at<Result>(place: Place, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof PlacedError ? error : new PlacedError(error, place);
  }
}

export type Definitions = ReadonlyMap<string, Placed<CompiledValue>>;

/**
 * Variables that may use each other in any order. Each is filled on first use, so one that needs a missing
 * environment variable does no harm to a case that is skipped for that very reason.
 */
export class Variables {
  readonly #base: Readonly<Mapping>;
  readonly #definitions: Definitions;
  readonly #hostFor: (name: string) => Host;
  readonly #filled = new Map<string, unknown>();
  readonly #filling: string[] = [];

  /** A definition hides the variable of the same name in `base`, and is the only one that can still see it. */
  constructor(base: Readonly<Mapping>, definitions: Definitions, hostFor: (name: string) => Host) {
    this.#base = base;
    this.#definitions = definitions;
    this.#hostFor = hostFor;
  }

  /** The variables that a template or expression reads. */
  usedBy(compiled: Compiled, self?: string): Mapping {
    const vars: Mapping = { ...this.#base };
    for (const { name } of compiled.names)
      if (name !== self && this.#definitions.has(name)) setKey(vars, name, this.get(name));
    return vars;
  }

  /** Every variable, in a copy that nothing else shares. */
  all(): Mapping {
    const vars = copyData({ ...this.#base });
    for (const name of this.#definitions.keys()) setKey(vars, name, copyData(this.get(name)));
    return vars;
  }

  get(name: string): unknown {
    const definition = this.#definitions.get(name);
    if (!definition) return this.#base[name];
    if (this.#filled.has(name)) return this.#filled.get(name);
    const { compiled, place } = definition;
    if (this.#filling.includes(name)) {
      const cycle = [...this.#filling.slice(this.#filling.indexOf(name)), name].join(" → ");
      throw new PlacedError(new ScenarioMistake(`these variables need each other: ${cycle}`), place);
    }
    this.#filling.push(name);
    try {
      const value = at(place, () => compiled.render({ vars: this.usedBy(compiled, name), host: this.#hostFor(name) }));
      this.#filled.set(name, value);
      return value;
    } finally {
      this.#filling.pop();
    }
  }
}
