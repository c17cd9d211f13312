import type { DataPath, Direction, SchemaProblem } from "runsheet/kit";
import { describeProblem } from "#helpers";
import { LazyModel } from "./model.ts";
import type { ApiModel, Violation } from "./types.ts";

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

  leaveUnchecked(what: string): void {
    this.unchecked.push(`${this.direction} ${what}`);
  }

  /** Validates a value, and notes what its schema asks for in vain. `isRead` may rule out the problems of a part. */
  validate(
    kind: Violation["kind"],
    subject: DataPath,
    model: ApiModel | undefined,
    value: unknown,
    isRead: (problem: SchemaProblem) => boolean = () => true,
  ): void {
    for (const problem of model?.validate(value).filter(isRead) ?? [])
      this.add(kind, [...subject, ...problem.path], describeProblem(problem, subject), problem.keyword);
    for (const what of model instanceof LazyModel ? model.overlooked : []) this.leaveUnchecked(`schema with ${what}`);
  }

  take({ violations, unchecked }: Verdict): void {
    for (const violation of violations) this.violations.push(violation);
    this.unchecked.push(...unchecked);
  }
}
