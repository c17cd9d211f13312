import { InvalidInput, type Problem, type Warning } from "../base/errors.ts";
import type { Diagnostic, Place, Position } from "../base/types.ts";
import { positionOf } from "./places.ts";
import { isAllowed, positionedWarning, warningAt } from "./warnings.ts";

/** What `--strict` and `--allow` say of warnings. */
export interface WarningPolicy {
  strict: boolean;
  allow: readonly string[];
}

/** Collects everything wrong with a project, so that it can be printed together. */
export class Diagnostics {
  readonly #found = new Map<string, Diagnostic>();
  readonly #policy: WarningPolicy;
  #errors = 0;

  constructor(policy: WarningPolicy = { strict: false, allow: [] }) {
    this.#policy = policy;
  }

  /** Goes up with every error, a repeated one too, so callers can tell whether some work added any. */
  get errorCount(): number {
    return this.#errors;
  }

  add(diagnostic: Diagnostic): void {
    const { position: at, message, severity } = diagnostic;
    if (severity === "error") this.#errors++;
    // An anchor, or a row of params, brings the same mistake up many times.
    this.#found.set(`${at?.file}:${at?.line}:${at?.column} ${message}`, diagnostic);
  }

  error(place: Place, message: string, hint?: string, related: [string, Place][] = []): void {
    const places = related.map(([note, other]) => ({ message: note, position: positionOf(other) }));
    this.add({
      severity: "error",
      message,
      hint,
      position: positionOf(place),
      ...(places.length && { related: places }),
    });
  }

  /** Warns, unless an `allow` around the place accepts the rule. */
  warn(place: Place, warning: Warning): void {
    if (!this.#accepts(place, warning.rule)) this.add(warningAt(place, warning));
  }

  /** Warns of a data file, which can hold no `allow`. One around `user`, the place that reads the file, counts. */
  warnOfData(user: Place, locate: () => Position, warning: Warning): void {
    if (!this.#accepts(user, warning.rule)) this.add(positionedWarning(locate(), warning));
  }

  #accepts(place: Place, rule: string): boolean {
    return this.#policy.allow.includes(rule) || isAllowed(place, rule);
  }

  warnings(place: Place, warnings: readonly Warning[]): void {
    for (const warning of warnings) this.warn(place, warning);
  }

  problems(place: Place, problems: readonly Problem[]): void {
    for (const problem of problems) {
      const { message, hint } = problem;
      this.add({ severity: "error", message, hint, position: positionOf(place, problem) });
    }
  }

  /** Keeps the diagnostics of an `InvalidInput`, pointing those with no position at `place`. Throws anything else on. */
  absorb(error: unknown, place?: Place): undefined {
    if (!InvalidInput.is(error)) throw error;
    for (const each of error.diagnostics)
      this.add({ ...each, position: each.position ?? (place && positionOf(place)) });
  }

  /** Everything found, in the order of the files. Throws all of it when any is an error, or under `--strict` a warning. */
  settle(): Diagnostic[] {
    const all = [...this.#found.values()].sort(({ position: a }, { position: b }) => {
      if (!a || !b) return Number(Boolean(a)) - Number(Boolean(b));
      return a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1;
    });
    if (this.#errors > 0) throw new InvalidInput(all);
    if (!this.#policy.strict || all.length === 0) return all;
    const message = `a strict run allows no warnings, and there ${all.length === 1 ? "is" : "are"} ${all.length}`;
    throw new InvalidInput([...all, { severity: "error", message, hint: "mend each one, or accept it with allow" }]);
  }
}
