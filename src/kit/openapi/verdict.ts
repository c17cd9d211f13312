import type { DataPath, Direction, SchemaProblem } from "runsheet/kit";
import { describeProblem } from "#helpers";
import type { Violation } from "./types.ts";

/** What is found of a request, or of a response. */
export class Verdict {
  readonly direction: Direction;
  readonly violations: Violation[] = [];
  readonly unchecked: string[] = [];

  constructor(direction: Direction) {
    this.direction = direction;
  }

  /** `rest` goes on from the word "request" or "response". */
  add(kind: Violation["kind"], path: DataPath, rest: string, keyword?: string): void {
    this.violations.push({ kind, path, message: `${this.direction} ${rest}`, keyword });
  }

  addProblems(kind: Violation["kind"], subject: DataPath, problems: readonly SchemaProblem[]): void {
    for (const problem of problems)
      this.add(kind, [...subject, ...problem.path], describeProblem(problem, subject), problem.keyword);
  }

  leaveUnchecked(what: string): void {
    this.unchecked.push(`${this.direction} ${what}`);
  }

  take({ violations, unchecked }: Verdict): void {
    for (const violation of violations) this.violations.push(violation);
    this.unchecked.push(...unchecked);
  }
}
