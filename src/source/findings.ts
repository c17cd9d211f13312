import { InvalidInput, type Problem, type Warning } from "../base/errors.ts";
import type { Diagnostic, Mapping, Place, Position, Target, TypedNumber } from "../base/types.ts";
import { asList } from "../base/values.ts";

export function below(place: Place, ...keys: (string | number)[]): Place {
  return { document: place.document, path: place.path.concat(keys) };
}

export function aimed(place: Place, target: Target): Place {
  return { ...place, target };
}

/** The position of a place, or of a problem inside the value that stands there. */
export function positionOf(place: Place, problem?: Problem): Position {
  const path = problem?.path ?? [];
  const inner = place.shorthand !== undefined && path[0] === place.shorthand ? path.slice(1) : path;
  const target = problem?.target ?? (inner.length === 0 ? place.target : undefined);
  return place.document.locate([...place.path, ...inner], target);
}

/** The numbers such as `1.10` at or below a place, with paths that start there. */
export function typedNumbersAt({ document, path: start }: Place): TypedNumber[] {
  return document.typedNumbers
    .filter(({ path }) => start.every((key, index) => path[index] === key))
    .map(({ path, text }) => ({ path: path.slice(start.length), text }));
}

/** Whether the step at a place, or any step, context or scenario around it, has an `allow` that names the rule. */
export function isAllowed({ document, path }: Place, rule: string): boolean {
  let holder = document.data as Mapping | undefined;
  for (const key of [...path, ""]) {
    if (asList(holder?.allow).includes(rule)) return true;
    holder = holder?.[key] as Mapping | undefined;
  }
  return false;
}

export function warningAt(place: Place, warning: Warning): Diagnostic {
  const { message, hint, rule } = warning;
  const meant = `if you mean it, add allow: ${rule}`;
  return {
    severity: "warning",
    message,
    hint: hint ? `${hint}; ${meant}` : meant,
    position: positionOf(place, warning),
    rule,
  };
}

/** Collects everything wrong with a project, so that it can be printed together. */
export class Findings {
  readonly #found = new Map<string, Diagnostic>();
  #errors = 0;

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

  warn(place: Place, message: string, hint?: string): void {
    this.add({ severity: "warning", message, hint, position: positionOf(place) });
  }

  warnings(place: Place, warnings: readonly Warning[]): void {
    for (const warning of warnings) if (!isAllowed(place, warning.rule)) this.add(warningAt(place, warning));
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

  /** Everything found, in the order of the files. Throws all of it when any is an error. */
  settle(): Diagnostic[] {
    const all = [...this.#found.values()].sort(({ position: a }, { position: b }) => {
      if (!a || !b) return Number(Boolean(a)) - Number(Boolean(b));
      return a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1;
    });
    if (this.#errors > 0) throw new InvalidInput(all);
    return all;
  }
}
