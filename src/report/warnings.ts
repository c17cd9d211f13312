import type { Diagnostic } from "../base/types.ts";
import type { CaseResult } from "../plugin/results.ts";
import { formatPosition } from "../source/print.ts";

/** Keeps one warning for each place and rule, however many rows, attempts and shards gave it. */
export class WarningSet {
  readonly #byPlace = new Map<string, Diagnostic>();

  get all(): Diagnostic[] {
    return [...this.#byPlace.values()];
  }

  /** Gives those that are new. */
  add(warnings: readonly Diagnostic[]): Diagnostic[] {
    const added: Diagnostic[] = [];
    for (const warning of warnings) {
      const { position, rule, message } = warning;
      const key = position ? `${formatPosition(position)} ${rule ?? message}` : message;
      if (this.#byPlace.has(key)) continue;
      this.#byPlace.set(key, warning);
      added.push(warning);
    }
    return added;
  }

  addCase({ attempts }: CaseResult): Diagnostic[] {
    return this.add(attempts.flatMap(({ warnings = [] }) => warnings));
  }
}
