import { nearest } from "../../base/suggest.ts";
import type { Place } from "../../base/types.ts";
import type { Diagnostics } from "../../source/diagnostics.ts";
import { GLOBAL_NAMES } from "../../template/globals.ts";
import type { Compiled } from "../../template/types.ts";

/** Names that only some steps have, and Postman's own. */
const WELL_KNOWN: ReadonlyMap<string, string> = new Map([
  ["item", "it exists only in a step with for_each"],
  ["outcome", "it exists only in defer and defer_global"],
  ["attempt", "it exists only in the delay of ensure"],
  ["$guid", "write uuid()"],
  ["$randomUUID", "write uuid()"],
  ["$timestamp", "write now() | epoch"],
  ["$isoTimestamp", "write now()"],
  ["$randomInt", "write range(1001) | random"],
]);

interface Surroundings {
  /** Says whether a name that is not defined here may come from elsewhere. */
  isSupplied?(name: string): boolean;
  /** How to define a name here. */
  advice?: string;
}

/** The variables that exist at one point in a list of steps. */
export class Names {
  readonly #diagnostics: Diagnostics;
  readonly #defined: Set<string>;
  readonly #surroundings: Surroundings;
  /** An action has run, so a bare `expect` has something to check. */
  hasResult = false;

  constructor(diagnostics: Diagnostics, defined: Iterable<string>, surroundings: Surroundings = {}) {
    this.#diagnostics = diagnostics;
    this.#defined = new Set(defined);
    this.#surroundings = surroundings;
  }

  /** A copy with more names. What it defines later stays its own. */
  with(...more: string[]): Names {
    const names = new Names(this.#diagnostics, [...this.#defined, ...more], this.#surroundings);
    names.hasResult = this.hasResult;
    return names;
  }

  define(name: string | undefined): void {
    if (name !== undefined) this.#defined.add(name);
  }

  /** Defines a name for the length of some work only. */
  during<Result>(name: string, work: () => Result): Result {
    const wasDefined = this.#defined.has(name);
    this.#defined.add(name);
    const result = work();
    if (!wasDefined) this.#defined.delete(name);
    return result;
  }

  /** Reports what is wrong with a template, an expression or a matcher, and each variable it lacks. */
  check(compiled: Compiled, place: Place): void {
    const { isSupplied, advice = "set it in vars or params, or with `as` in an earlier step" } = this.#surroundings;
    this.#diagnostics.problems(place, compiled.problems);
    if (compiled.warnings) this.#diagnostics.warnings(place, compiled.warnings);
    for (const { name, guarded, path, span, hint: meant } of compiled.names) {
      if (guarded || this.#defined.has(name) || isSupplied?.(name)) continue;
      const near = nearest(name, [...this.#defined, ...GLOBAL_NAMES]);
      const hint = meant ?? WELL_KNOWN.get(name) ?? (near ? `did you mean "${near}"?` : advice);
      this.#diagnostics.problems(place, [{ message: `undefined variable "${name}"`, hint, path, target: span }]);
    }
  }
}
