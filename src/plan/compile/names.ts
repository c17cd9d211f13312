import type { Findings } from "../../source/findings.ts";
import { nearest } from "../../source/suggest.ts";
import type { Place } from "../../source/types.ts";
import { GLOBAL_NAMES } from "../../template/globals.ts";
import type { Compiled } from "../../template/types.ts";

const BOUND_BY: ReadonlyMap<string, string> = new Map([
  ["item", "it exists only in a step with for_each"],
  ["outcome", "it exists only in defer and defer_global"],
  ["attempt", "it exists only in the delay of ensure"],
]);

/** The variables that exist at one point in a list of steps. */
export class Names {
  readonly #findings: Findings;
  readonly #defined: Set<string>;
  /** Says whether a name that is not defined here may come from elsewhere. */
  readonly #isSupplied: (name: string) => boolean;
  /** An action has run, so a bare `expect` has something to check. */
  hasResult = false;

  constructor(findings: Findings, defined: Iterable<string>, isSupplied: (name: string) => boolean = () => false) {
    this.#findings = findings;
    this.#defined = new Set(defined);
    this.#isSupplied = isSupplied;
  }

  /** A copy with more names. What it defines later stays its own. */
  with(...more: string[]): Names {
    const names = new Names(this.#findings, [...this.#defined, ...more], this.#isSupplied);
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
    this.#findings.problems(place, compiled.problems);
    for (const { name, guarded, path, span, hint: meant } of compiled.names) {
      if (guarded || this.#defined.has(name) || this.#isSupplied(name)) continue;
      const near = nearest(name, [...this.#defined, ...GLOBAL_NAMES]);
      const hint =
        meant ??
        BOUND_BY.get(name) ??
        (near ? `did you mean "${near}"?` : "set it in vars or params, or with `as` in an earlier step");
      this.#findings.problems(place, [{ message: `undefined variable "${name}"`, hint, path, target: span }]);
    }
  }
}
